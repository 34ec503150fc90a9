"""Scheduling: which truck does what, from which depot, and when.

Model. A *tour* is one truck's visits in order, and a *trip* is a load that one visit puts on board
and a later one takes off. The search moves as much as it can, priority by priority, and then seeks
the least cost. Stock, trucks, bays and call-offs are counters that the tours share.

Steps, which `schedule` runs:

1. Group the trucks that are alike (`trucks`), and look up their legs by weight (`legs`).
2. Turn these, the demands and their prices into tables (`sources`, `problem`).
3. Search by ruin and recreate, with simulated annealing, on two threads (`search`, `kernel`).
4. Read the best plan back as visits and breaks (`tours`), and explain what is unmet (`reasons`).

Source: J. Christiaens and G. Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing
Problems", Transportation Science 54 (2020). See also docs/methods/tours.md.
"""
