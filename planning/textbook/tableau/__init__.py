"""The transportation problem, by the textbook methods and by a network simplex.

Model
    Minimise Σ cost[i, j] · x[i, j] over x ≥ 0, where row i sums to supply[i], column j sums to
    demand[j], and x is 0 in forbidden cells. A dummy row or column at no cost takes up any
    difference between supply and demand.

Steps
    1. `reading` (a file) or `api` (Python) builds a `table.Tableau`. `table` balances it and
       scales it to integers, so that comparisons are exact.
    2. `starts` finds a first basic solution by one of seven rules; `basis` holds it as a tree.
    3. `methods` empties the forbidden cells (phase one), or has `impossible` say why it cannot.
    4. `improve` pivots to the optimum by MODI or stepping stone. If no method is asked for,
       `simplex` does, which is faster.
    5. `solution` and `sensitivity` give the duals, another optimum and the cost ranges.

Sources (docs/papers/papers.md has the titles)
    Akhtar for the WOC and SUWOC rules; Ali and Mustapha for the other five and for maximising;
    Akpan and Abraham for the dummy, stepping stone and other optima; Amoako, Frimpong and Sarpong
    for MODI.
"""
