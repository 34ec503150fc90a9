"""The search that improves the flow of one kind of goods and proves a lower bound on its cost.

Model. Each site takes one *pattern*: a split of its order over the depots and a shortfall. Only the
stock and shortfall constraints link the sites, so their Lagrangian relaxation gives one subproblem
per site.

Steps, which `improve` runs in order, keeping the best flow and bound in an `Incumbent`:

1. Bound the cost by a transport LP with each lane at its least price per kilogram (`bound`).
2. List every quantity that each lane may carry, with its cost (`quantities`).
3. Find good multipliers by column generation (`bound`), solving the subproblems by dynamic
   programming (`patterns`).
4. Improve the flow by large neighbourhood search (`neighbourhoods`): a MILP re-plans some sites,
   choosing among the quantities of least reduced cost (`selection`).
5. Solve that MILP for all sites, which also raises the bound. Repeat from 4 with twice the effort.

These are standard methods of integer programming, and are not in Maher & Alrouby's paper.
docs/methods/search.md says what the bound covers.
"""
