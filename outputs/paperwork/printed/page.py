"""Rendering the printed pages in a scenario's language."""

from collections.abc import Sequence

from markupsafe import Markup

from ....planning.model.planned_day import PlannedDay
from ...pages import render
from .details import dial, work_end_min
from .wording import Wording, wording_of


def wording_for(planned: PlannedDay) -> Wording:
    return wording_of(planned.day.scenario.language, planned.day.scenario.units)


def article(template: str, planned: PlannedDay, **values: object) -> Markup:
    """A sheet or a list, as an HTML fragment for `page`."""
    wording = wording_for(planned)
    shared = {"wording": wording, "words": wording.words, "say": wording.say}
    shared |= {"dial": dial, "work_end_min": work_end_min}
    return Markup(
        render(f"paperwork/{template}", plan=planned.plan, units=wording.units, **shared, **values)
    )


def page(planned: PlannedDay, title: str, articles: Sequence[Markup]) -> str:
    """A whole HTML page, on which each article begins a new sheet of paper."""
    title = f"{title}, {planned.plan.date}"
    empty = render(
        "paperwork/page.html", title=title, wording=wording_for(planned), empty=not articles
    )
    # The articles are finished text, which rendering would only search again.
    return empty.replace("<articles/>", "".join(articles))
