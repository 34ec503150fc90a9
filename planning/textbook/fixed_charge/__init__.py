"""The fixed-charge transportation problem.

Model
    Minimise Σ (unit[i, j] · x[i, j] + fixed[i, j] · y[i, j]) subject to the supplies and demands,
    with 0 ≤ x[i, j] ≤ min(supply[i], demand[j]) · y[i, j] and y binary. The cost is concave in x,
    so some basic solution of the transportation problem is optimal.

Steps (`solve` runs them)
    1. `problem` solves the LP relaxation, which gives a first incumbent and a lower bound.
    2. A small table gets a short MILP search, which may already prove the optimum.
    3. `annealing` improves the incumbent by simulated annealing over bases, restarting until the
       run ends. Meanwhile HiGHS solves the MILP to raise the bound.
    4. The run ends when the bound meets the incumbent, at the time limit, or on request.

Sources
    These are standard methods; none of the five papers covers this problem.
"""
