"""The transportation problem of one kind of goods, as arrays of kilograms.

A *flow* is a solution: the kilograms on each lane, indexed [depot, site]. A *site* here is one
order's column, and several may be at one place. A *level* is the rank of a priority, 0 for the
highest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..common.arrays import sums
from .lane_costs import CostModel


@dataclass(frozen=True, eq=False)
class Orders:
    """Parallel arrays with one entry for each order, sorted by site and then by level."""

    site: Ints
    level: Ints
    """0 for the highest priority."""
    quantity_kg: Ints

    @cached_property
    def ahead_kg(self) -> Ints:
        """What the same site wants at higher priorities."""
        before_kg = np.cumsum(self.quantity_kg) - self.quantity_kg
        return before_kg - before_kg[np.searchsorted(self.site, self.site)]

    def short_kg(self, received_kg: Ints) -> Ints:
        """Each order's shortfall, when each site receives `received_kg`."""
        got_kg = np.clip(received_kg[self.site] - self.ahead_kg, 0, self.quantity_kg)
        return np.asarray(self.quantity_kg - got_kg)


@dataclass(frozen=True, eq=False)
class Problem:
    """The costs and constraints of one kind of goods."""

    cost_model: CostModel
    stock_kg: Ints
    orders: Orders
    """Reduced to what each site's lanes can carry."""
    odd_kg: Ints
    """The remainder that one trip to each site may carry."""
    cap_kg: Ints
    """[depot, site]: the most that the lane can carry."""
    allowed_short_kg: Ints
    """The shortfall allowed at each level."""
    off_grid_allowed: Mask
    """By site: whether its loads may leave the load grid."""

    @property
    def step_kg(self) -> int:
        return self.cost_model.step_kg

    @cached_property
    def wanted_kg(self) -> Ints:
        """The total of each site's orders."""
        return sums(self.orders.site, self.orders.quantity_kg, len(self.odd_kg))

    @cached_property
    def is_whole(self) -> Mask:
        """By site: whether its order may not be split."""
        return np.asarray(self.cost_model.prices.truck_options[0].least_kg[0] > 0)

    def short_kg(self, flow: Ints) -> Ints:
        """The flow's shortfall at each level."""
        short_kg = self.orders.short_kg(flow.sum(axis=0))
        return sums(self.orders.level, short_kg, len(self.allowed_short_kg))

    def heaviest_trips(self, depots: Ints, sites: Ints) -> tuple[Ints, Floats]:
        """The load and the price of the heaviest trip on each of these lanes, which are open."""
        prices, cap_kg = self.cost_model.prices, self.cap_kg[depots, sites]
        load_kg = prices.heaviest_kg(depots, sites, cap_kg, self.odd_kg[sites], self.step_kg)
        return load_kg, prices.price(depots, sites, load_kg[None, :])[0]

    def lane_costs(self, flow: Ints) -> Floats:
        """[depot, site]: the cost of each lane's quantity; inf if it has no price."""
        depots, sites = np.nonzero(flow)
        costs = np.zeros(flow.shape)
        costs[depots, sites] = self.cost_model.cost(depots, sites, flow[depots, sites])
        return costs

    def cost(self, flow: Ints) -> float:
        return float(self.lane_costs(flow).sum())

    def delivers(self, flow: Ints) -> bool:
        """Whether the flow keeps within stock, orders and the allowed shortfall."""
        return bool(
            (flow >= 0).all()
            and (flow.sum(axis=1) <= self.stock_kg).all()
            and (flow.sum(axis=0) <= self.wanted_kg).all()
            and (self.short_kg(flow) <= self.allowed_short_kg).all()
        )

    def is_off_grid(self, flow: Ints) -> Mask:
        """By site: whether it has a load that is off the grid or has no price."""
        rest_kg, (depots, sites) = flow % self.step_kg, np.nonzero(flow)
        odd: Mask = ((rest_kg > 0) * np.where(rest_kg == self.odd_kg, 1, 2)).sum(axis=0) > 1
        odd[sites[np.isinf(self.cost_model.grid_cost(depots, sites, flow[depots, sites]))]] = True
        return odd

    def accepts(self, flow: Ints) -> bool:
        """Whether the flow is feasible: it delivers enough, has a price, and is off the grid only
        where that is allowed."""
        if not self.delivers(flow) or (self.is_off_grid(flow) & ~self.off_grid_allowed).any():
            return False
        return not self.off_grid_allowed.any() or bool(np.isfinite(self.cost(flow)))


def make_problem(cost_model: CostModel, stock_kg: Ints, orders: Orders) -> Problem:
    """Compute the lanes' capacities and build the problem, with no shortfall allowed yet."""
    demand_kg = sums(orders.site, orders.quantity_kg, int(orders.site.max()) + 1)
    limit_kg = np.minimum(stock_kg[:, None], demand_kg)
    depots, sites = np.nonzero(limit_kg)
    cap_kg = np.zeros_like(limit_kg)
    odd_kg = demand_kg % cost_model.step_kg
    cap_kg[depots, sites] = cost_model.most_kg(
        depots, sites, limit_kg[depots, sites], odd_kg[sites]
    )
    reached_kg = orders.quantity_kg - orders.short_kg(cap_kg.sum(axis=0))
    reached = Orders(orders.site, orders.level, reached_kg)
    nothing_short = np.zeros(orders.level.max() + 1, np.int64)
    return Problem(
        cost_model, stock_kg, reached, odd_kg, cap_kg, nothing_short, np.zeros(len(odd_kg), bool)
    )
