"""A GPX file for each duty: its stops, and a track for each leg."""

from markupsafe import Markup

from ...planning.planned_day import PlannedDay
from ...routing.route import Line
from ..formatting import label_of
from ..pages import render
from .duties import Duty


def has_track(duty: Duty, planned: PlannedDay) -> bool:
    """Whether any of the duty's routes has coordinates."""
    journeys = (planned.journeys.get(trip.id) for trip in duty.trips)
    return any(journey and journey.out.line is not None for journey in journeys)


def gpx_file(duty: Duty, planned: PlannedDay) -> str:
    day, router = planned.day, planned.router
    stops, legs = {}, []
    for trip in duty.trips:
        if not (journey := planned.journeys.get(trip.id)):
            continue
        depot, site = label_of(day.depots, trip.depot), label_of(day.sites, trip.site)
        stops["depot", depot] = router.position(trip.depot, depot=True)
        stops["site", site] = router.position(trip.site, depot=False)
        for route, loaded in ((journey.out, True), (journey.back, False)):
            if route and route.line is not None:
                legs.append((trip, loaded, site if loaded else depot, _track_points(route.line)))
    return render(
        "paperwork/track.gpx",
        plan=planned.plan,
        duty=duty,
        stops=[(*stop, *position) for stop, position in stops.items() if position],
        legs=legs,
        from_osm=day.scenario.roads.edges is None,
    )


def _track_points(line: Line) -> Markup:
    # One format call: a day has hundreds of thousands of points, too many for a template's loop.
    return Markup('<trkpt lat="%.6f" lon="%.6f"/>\n' * len(line) % tuple(line.ravel().tolist()))
