"""Scenarios, the table reader and the errors that they raise."""

from typing import TYPE_CHECKING

from .common.exports import lazy

if TYPE_CHECKING:
    from .common.errors import InputError, Problem, RunError
    from .scenario.load import load_scenario
    from .schema.scenario import Scenario

__all__ = ["InputError", "Problem", "RunError", "Scenario", "load_scenario"]
__getattr__ = lazy(
    __name__,
    {
        "InputError": ".common.errors",
        "Problem": ".common.errors",
        "RunError": ".common.errors",
        "Scenario": ".schema.scenario",
        "load_scenario": ".scenario.load",
    },
)
