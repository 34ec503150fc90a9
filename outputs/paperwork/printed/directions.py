"""The directions for a route: its turns and roads, the limits on it and the notices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from markupsafe import Markup

from ....routing.model.profile import Profile
from ....routing.model.route import Notice, Restriction, Route, Stretch
from ....routing.router import Router
from ...pages import render
from .wording import Wording


@dataclass
class RouteUse:
    """A route on one sheet, with every weight at which it is driven."""

    name: str
    origin: str
    destination: str
    route: Route
    profiles: dict[Profile, None] = field(default_factory=dict)
    avoid: dict[Restriction, None] = field(default_factory=dict)
    """The limits that close a shorter way. Both are ordered sets."""


class Directions:
    """Writes directions as HTML, once for all the sheets that share a route."""

    def __init__(self, router: Router, wording: Wording) -> None:
        self._router, self._wording = router, wording
        self._written: dict[object, Markup] = {}

    def html(self, use: RouteUse) -> Markup:
        key = use.route.arcs.tobytes(), frozenset(use.profiles), frozenset(use.avoid)
        if key not in self._written:
            self._written[key] = self._write(use)
        return self._written[key]

    def _write(self, use: RouteUse) -> Markup:
        router, wording = self._router, self._wording
        # A route has the same stretches for every truck, but the signs that apply may differ.
        by_weight = [router.stretches(use.route, profile) for profile in use.profiles]
        notices = [n for profile in use.profiles for n in router.notices(use.route, profile)]
        avoid = ((wording.sign(limit), wording.road(limit.road)) for limit in use.avoid)
        text = render(
            "paperwork/directions.html",
            words=wording.words,
            roads=[self._road(stretches) for stretches in _joined(zip(*by_weight, strict=True))],
            notices=self._notices(notices),
            avoid=dict.fromkeys(avoid),
        )
        return Markup(text)

    def _road(self, stretches: Sequence[Stretch]) -> tuple[str, str, str, Iterable[str]]:
        """The turn into a road, its number and name, its length and its signs."""
        wording, stretch = self._wording, stretches[0]
        turn = wording.term("turns", stretch.turn) if stretch.turn else ""
        if stretch.exit:
            turn = wording.say("exit", stretch.exit)
        name = wording.road(stretch.road)
        if stretch.ref:
            name = (
                stretch.ref
                if name != stretch.road or name == stretch.ref
                else f"{stretch.ref} {name}"
            )
        signs = {wording.sign(limit): None for each in stretches for limit in each.limits}
        return turn, name, wording.units.length(stretch.distance_km), signs

    def _notices(self, notices: Iterable[Notice]) -> list[tuple[str, str]]:
        """Each kind of notice, with the roads that it is on."""
        wording = self._wording
        roads: dict[str, dict[str, None]] = {}
        for notice in notices:
            detail = notice.detail
            detail = wording.figures(detail) if detail and notice.kind == "narrow" else detail
            road = wording.road(notice.road) + (f" ({detail})" if detail else "")
            roads.setdefault(wording.term("notices", notice.kind), {})[road] = None
        return [(kind, ", ".join(names)) for kind, names in roads.items()]


def _joined(roads: Iterable[Sequence[Stretch]]) -> list[Sequence[Stretch]]:
    """A numbered road is one line until a turn or a sign, however often its name changes.

    Each road is given as its stretch at each weight.
    """
    lines: list[Sequence[Stretch]] = []
    for road in roads:
        stretch, last = road[0], lines[-1][0] if lines else None
        has_signs = any(each.limits for each in (*road, *(lines[-1] if lines else ())))
        if last and stretch.ref and stretch.ref == last.ref and not (stretch.turn or has_signs):
            distance_km = last.distance_km + stretch.distance_km
            lines[-1] = [replace(last, distance_km=distance_km)]
        else:
            lines.append(road)
    return lines
