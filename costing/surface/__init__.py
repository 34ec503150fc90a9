"""The price surface: a piecewise polynomial fitted to a rate table.

Model
    price(d, l) = max(1, d / d_max) · max(1, l / l_max) · f(min(d, d_max), min(l, l_max)), where
    d is the distance, l the load, and f a polynomial in both on each of a few ranges of load.

Steps
    1. `fitting` chooses the loads at which pieces end, by greedy splitting, and whether to use
       the distance or its square root.
    2. `pieces` fits each piece by least squares on relative errors, and chooses its degrees by
       leave-one-out cross-validation.
    3. `fitting` joins the pieces by linear interpolation in load, into a `surface.Surface`.
    4. `warnings` reports negative prices, large errors and oscillation.

    `given` builds a surface from coefficients in the scenario instead.

Source
    R. A. Maher and A. F. Alrouby, "An Algorithm for Cost-Minimizing in Transportation via Road
    Networks Problem", gives the model. docs/papers/papers.md explains how its equation 10 is read.
"""
