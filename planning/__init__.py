"""What to send from where, on which truck, and the audit of it."""

from typing import TYPE_CHECKING

from ..config.common.exports import lazy

if TYPE_CHECKING:
    from .model.plan import Plan, Trip
    from .textbook.tableau.api import solve_tableau

__all__ = ["Plan", "Trip", "solve_tableau"]
__getattr__ = lazy(
    __name__,
    {"Plan": ".model.plan", "Trip": ".model.plan", "solve_tableau": ".textbook.tableau.api"},
)
