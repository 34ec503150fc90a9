"""The assignment problem: one truck to each route.

Model
    Match trucks to routes, one to one and avoiding forbidden pairs. First cover as many routes as
    possible, then minimise the total cost, then hire as few trucks as possible.

Steps
    1. `reading` reads and checks the table of trucks by routes.
    2. `munkres` makes a row for each own or hired truck, and finds a minimum-cost maximum
       matching with SciPy's `linear_sum_assignment`.
    3. It bisects on the number of hired trucks for the fewest that give the same result.

Source
    S. Amoako, F. O. Frimpong and P. K. Sarpong, "Assignment of Vehicles to Routes by Latex Foam
    Rubber Products Limited", which solves the same model by Munkres' algorithm.
"""
