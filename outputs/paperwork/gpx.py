"""A GPX file for each duty: its stops, and a track for each leg."""

from collections.abc import Sequence

from ...planning.model.itinerary import Step
from ...planning.model.planned_day import PlannedDay
from ..formatting import UNITS, Units, stop_label
from ..pages import render
from .coordinates import points_text
from .duties import Duty

_POINTS = "<points/>"  # users' text is escaped, so it cannot contain this


def has_track(duty: Duty, planned: PlannedDay) -> bool:
    """Whether any of the duty's routes has coordinates."""
    routes = [leg.route for leg in planned.legs.get(duty.id, ()) if leg]
    routes += [planned.journeys[trip.id].out for trip in duty.trips if trip.id in planned.journeys]
    return any(route.line is not None for route in routes)


def gpx_file(duty: Duty, steps: Sequence[Step], planned: PlannedDay) -> bytes:
    day, units = planned.day, UNITS[planned.day.scenario.units]
    labels = {step.visit.stop: stop_label(day, step.visit.stop) for step in steps}
    snapped = [(key, planned.router.snapped.get(key)) for key in labels]
    drawn = [step for step in steps if step.line is not None]
    text = render(
        "paperwork/track.gpx",
        plan=planned.plan,
        duty=duty,
        stops=[(key, labels[key], *at.position) for key, at in snapped if at and at.position],
        legs=[(_name(step, labels[step.visit.stop]), _load(step, units)) for step in drawn],
        from_osm=day.scenario.roads.edges is None,
    )
    # The points are put in afterwards: as text they would be searched and encoded for nothing.
    parts = [part.encode() for part in text.split(_POINTS)]
    lines = [step.line for step in drawn if step.line is not None]
    points = [points_text(line, b'<trkpt lat="', b'" lon="', b'"/>\n') for line in lines]
    return b"".join(part for pair in zip(parts, [*points, b""], strict=True) for part in pair)


def _name(step: Step, destination: str) -> str:
    """`T4 to North site`; an empty leg is named after the trip that it fetches."""
    trips = " ".join(trip.id for trip in step.handled)
    if step.on_board:
        return f"{trips} to {destination}".lstrip()
    return f"Empty to {destination}" + (f" for {trips}" if trips else "")


def _load(step: Step, units: Units) -> str:
    goods = ", ".join(dict.fromkeys(trip.goods for trip in step.on_board))
    return f"{units.weight(step.load_t)} {goods}" if goods else "empty"
