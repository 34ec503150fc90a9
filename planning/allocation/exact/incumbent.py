"""The best flow and the best lower bound found so far for one kind of goods."""

import math
from dataclasses import dataclass, field

from ....config.common.arrays import Floats, Ints
from ..linear.first_plan import Start


@dataclass(eq=False)
class Incumbent:
    """Holds a feasible flow and a valid bound at all times, so the search can stop anywhere."""

    start: Start
    gap: float = 0
    margin: float = 0
    """Money taken off the tolerance, so that the gap holds after rounding to cents."""
    patience: int = 1
    """The search ends after this many rounds in a row that close little of the gap."""
    most_rounds: int = 1000
    flow: Ints = field(init=False)
    cost: float = field(init=False)
    bound: float = 0
    """No flow on the grid that delivers as much costs less."""
    stock_value: Floats | None = None
    """An estimate of what a kilogram more at each depot would save."""

    def __post_init__(self) -> None:
        self.flow = self.start.flow
        self.cost = self.start.problem.cost(self.flow)

    @property
    def tolerance(self) -> float:
        """How far the cost may be above the bound."""
        return max(self.gap * min(self.cost, self.bound) - self.margin, 1e-9 * self.cost)

    @property
    def is_within_gap(self) -> bool:
        return self.cost - self.bound <= self.tolerance

    def offer(self, flow: Ints) -> bool:
        """Keep the flow if it is valid and cheaper."""
        cost = self.start.problem.cost(flow) if self.start.problem.accepts(flow) else math.inf
        if cheaper := cost < self.cost * (1 - 1e-11):
            self.flow, self.cost = flow, cost
        return cheaper

    def raise_bound(self, bound: float) -> None:
        """Keep this proved lower bound if it is higher."""
        self.bound = max(self.bound, bound)
