"""What the dispatcher should know of a plan's roads, with one warning for each cause."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ...config.common.text import join_names
from ...config.common.units import clock
from ...config.day import Day
from ...routing.explain.unchecked import unchecked_limits
from ...routing.router import Router
from ..model.plan import VehicleDay
from ..model.planned_day import Leg

_NAMED = 3
_UNREAD_NAMED = 12
_KEYS = {"axle load": "axle_load_t"}
_SENTENCES = {
    "unread tag": "Routes pass tags that look like a limit or a ban but are not understood: {}."
    " Check them, and add a row to roads.restrictions for any that binds.",
    "timed": "Routes use roads that are open only at some hours: {}.",
    "caution": "Routes use roads whose state should be checked before the trip: {}.",
    "low-emission zone": "Routes enter a low-emission zone, whose rules are not checked: {}.",
    "ferry": "Routes take a ferry or a vehicle train, whose timetable and fare are not known: {}.",
    "toll": "Routes use toll roads, and no cost includes the toll: {}.",
    "hairpin": "Routes have hairpin turns, which a long truck may not manage: {}.",
    "narrow": "Routes pass narrow places: {}.",
}


def road_warnings(
    day: Day, router: Router, legs: Sequence[tuple[str | None, Leg]]
) -> Iterator[str]:
    """Each leg comes with its truck type, or with None for a consignment."""
    legs = list(dict.fromkeys(legs))
    yield from _unchecked_sizes(router, legs)
    places: dict[str, dict[str, None]] = defaultdict(dict)
    for _, leg in legs:
        for notice in router.notices(leg.route, leg.profile):
            place = f"{notice.road} ({notice.detail})" if notice.detail else notice.road
            is_named_zone = notice.kind == "low-emission zone" and "=" not in (notice.detail or "=")
            places[notice.kind][(notice.detail or "") if is_named_zone else place] = None
    for kind, sentence in _SENTENCES.items():
        if kind not in places:
            continue
        text = sentence.format(
            join_names(places[kind], _UNREAD_NAMED if kind == "unread tag" else _NAMED)
        )
        if kind == "timed" and not day.scenario.trucks:
            text += " A consignment has no timetable, so tell its carrier."
        if kind == "hairpin" and router.finder.prefer != "practical":
            text += " `prefer: practical` under `roads` avoids them where it can."
        yield text


def standing_warning(
    router: Router, tours: Iterable[tuple[VehicleDay, Sequence[Leg | None]]]
) -> Iterator[str]:
    """A truck drives in and out while a road is open, but may be at its stop through a ban."""
    stays = [
        f"{vehicle.id} at {visit.at} on {road}, {clock(stay[0])}-{clock(stay[1])}"
        for vehicle, legs in tours
        for visit, leg in zip(vehicle.visits, legs, strict=True)
        if leg and visit.action != "end"
        for stay in [(visit.arrive_min, visit.leave_min)]
        if (road := router.closed_at_end(leg.route, leg.profile, stay))
    ]
    if stays:
        yield (
            "Trucks are at a stop while its road is closed to them: "
            f"{join_names(stays, _NAMED, '; ')}."
            " If they cannot stand off the road, give the stop opening hours."
        )


def _unchecked_sizes(router: Router, legs: Sequence[tuple[str | None, Leg]]) -> Iterator[str]:
    by_type: dict[str | None, list[Leg]] = defaultdict(list)
    for truck_type, leg in legs:
        by_type[truck_type].append(leg)
    for truck_type, own in by_type.items():
        heaviest = max((leg.profile for leg in own), key=lambda profile: profile.gross_t)
        if not (limits := unchecked_limits(router.network, [leg.route for leg in own], heaviest)):
            continue
        named = join_names((limit.text for limit in limits), _NAMED, "; ")
        keys = " and ".join(sorted({_KEYS.get(limit.kind, f"{limit.kind}_m") for limit in limits}))
        whose, remedy = (
            ("the consignments", f"Describe the trucks under `trucks`, with their {keys}")
            if truck_type is None
            else (f"the truck type {truck_type}", f"Give its {keys}")
        )
        yield f"The routes of {whose} pass limits that were not checked: {named}. {remedy}."
