"""The best that is known of one haul."""

import math
from dataclasses import dataclass, field

from ....config.common.arrays import Floats, Ints
from ..first_plan import Start


@dataclass(eq=False)
class Incumbent:
    """It holds a valid flow and a true bound at every moment."""

    start: Start
    gap: float = 0
    margin: float = 0
    """Money kept in hand, so that the gap still holds once prices are rounded."""
    flow: Ints = field(init=False)
    cost: float = field(init=False)
    bound: float = 0
    """No flow on the grid that delivers as much costs less."""
    worth: Floats | None = None
    """An estimate of what a kilogram more at each depot would save."""

    def __post_init__(self) -> None:
        self.flow = self.start.flow
        self.cost = self.start.haul.cost(self.flow)

    @property
    def tolerance(self) -> float:
        """How far the cost may be above the bound."""
        return max(self.gap * min(self.cost, self.bound) - self.margin, 1e-9 * self.cost)

    @property
    def is_close(self) -> bool:
        return self.cost - self.bound <= self.tolerance

    def offer(self, flow: Ints) -> bool:
        """Keep the flow if it is valid and cheaper."""
        cost = self.start.haul.cost(flow) if self.start.haul.accepts(flow) else math.inf
        if cheaper := cost < self.cost * (1 - 1e-11):
            self.flow, self.cost = flow, cost
        return cheaper

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
