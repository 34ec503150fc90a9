"""Allocation: which depot sends how much to which site, and in which loads.

Model. Each kind of goods is a transportation problem of its own, with a nonlinear cost on each
*lane* (one depot to one site), since the load decides both the legal route and the tariff's price.
A *flow* gives the kilograms on every lane. It keeps within stock and orders, delivers as much as
possible at each priority in turn, and then costs least. Loads lie on the *load grid*: they are
multiples of a step, except that one trip to each site may also carry the order's remainder
(`odd_kg`). Vehicles and times are not modelled here.

Steps, which `allocate` runs in order:

1. Price every lane (`goods`, `trip_prices`, `lane_costs`, `problem`).
2. Find the most that can be delivered, and a first flow (`first_plan`, `transport`, `grid`).
3. Run the λ scheme (`maher`).
4. With the method `best`, improve the flow and prove a lower bound (`exact`, `day_search`).
5. Turn the flows into trips, and explain each shortfall (`goods`, `unmet`).

Source of the model and the λ scheme: R. A. Maher and A. F. Alrouby, "An Algorithm for
Cost-Minimizing in Transportation via Road Networks Problem". See also docs/methods/search.md.
"""
