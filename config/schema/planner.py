"""The `planner` section."""

from typing import Literal

from pydantic import PositiveInt, field_validator

from ..common.units import to_kg
from .base import NotNegative, Positive, Section
from .measures import Tonnes


class Maher(Section):
    """The four parameters of Maher & Alrouby's λ scheme."""

    lambdas: PositiveInt = 15
    """The paper's r: λ runs from 1 to this many tonnes."""
    iterations: PositiveInt = 50
    """The paper's I_N: the most iterations for one λ."""
    cycle_length: PositiveInt = 5
    """The paper's V_R: the number of objective values in a repeating sequence."""
    cycle_repeats: PositiveInt = 2
    """The paper's N_Z: how often that sequence must appear."""


class Planner(Section):
    """How the plan is searched for."""

    method: Literal["best", "maher"] = "best"
    """`best` searches and proves a bound; `maher` is the paper's λ scheme."""
    time_limit_s: Positive = 60
    """Planning stops after this many seconds. If it is not given, the exact search has a minute,
    and the effort of the tours search follows the size of the day."""
    gap: NotNegative = 0.001
    """The search stops once the plan is proved to be within this fraction of the cheapest."""
    load_step_t: Tonnes | None = None
    """Loads are multiples of this. Default: the largest of 1, 0.5 and 0.25 that divides every
    payload, else 0.1."""
    late_per_h: NotNegative = 60
    """What the search counts for each hour that a call-off's load is late. It is not a cost."""
    move_saving: NotNegative = 50
    """With `--keep`, the least saving for which a trip is moved or a driver's day is changed."""
    maher: Maher = Maher()
    """The λ scheme's parameters."""

    @property
    def has_time_limit(self) -> bool:
        """Whether the user gave `time_limit_s`. If not, the effort follows the day's size."""
        return "time_limit_s" in self.model_fields_set

    @field_validator("load_step_t")
    @classmethod
    def _in_whole_kilograms(cls, step_t: float | None) -> float | None:
        if step_t is not None and (step_t < 0.001 or abs(step_t * 1000 - to_kg(step_t)) > 1e-6):
            raise ValueError(f"{step_t:g} t is not a whole number of kilograms; use 0.1 or 1, say")
        return step_t
