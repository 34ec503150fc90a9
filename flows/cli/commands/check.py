"""`haulplan check`."""

from ...console import progress_display, show, warn
from .options import Date, ScenarioFile


def check(scenario: ScenarioFile, date: Date = None) -> None:
    """Report every problem of a scenario's input, without planning."""
    from ....config.common.errors import raise_if_any
    from ....outputs.terminal.input_summary import input_summary
    from ...pipeline import read_inputs
    from ...request import Request

    with progress_display() as progress:
        instance, matches = read_inputs(Request(scenario, date), progress=progress)
    day, router = instance.day, instance.router
    warn([*day.warnings, *router.warnings])
    for tariff in instance.tariffs.values():
        warn(tariff.warnings)
    show(input_summary(day, router, matches))
    raise_if_any([*day.unread, *router.off_map.values()])
    show("No errors.")
