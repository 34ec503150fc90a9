"""Why no legal route reaches a stop: which restrictions block it, and what load would pass."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...config.common.arrays import Ints
from ...config.common.text import join_names
from ...config.common.units import tonnes
from ...config.day import StopKey
from ..legality.judge import THROUGH, UNSIGNED, Legality, Obstacle
from ..model.profile import Profile
from ..network.arrays import adjacency
from ..network.network import Network
from ..paths.legs import Legs
from ..paths.trees import walk
from .detours import blocking_restrictions
from .signs import restriction

NO_ROAD = "no road on the map joins the two places"
_NO_TIME = "the route would meet a timed ban, whenever the truck set out"

# Penalties for breaking a rule on one arc, in centimetres. Each far outweighs the one before, so a
# local-only road is blamed before a closed one, and a closed one before a one-way street.
_LOCAL_CM, _CLOSED_CM, _WRONG_WAY_CM = 1e7, 1e9, 1e11
_NAMED_CAUSES = 3  # more would not fit a line of the summary
_CACHED_SEARCHES = 8  # each is as large as the network


class NoRouteExplainer:
    def __init__(self, legs: Legs) -> None:
        self._legs = legs
        self._searches: dict[tuple[Legality, tuple[StopKey, ...], bool], _PenaltySearch] = {}

    def reason(
        self, starts: Sequence[StopKey], end: StopKey, profile: Profile, tare_t: float
    ) -> str:
        """Why the truck cannot drive from any of the starts to the end, and return empty."""
        legs = self._legs
        if reaching := [start for start in starts if legs.leg(start, end, profile)]:
            empty = replace(profile, gross_t=tare_t, hazardous=False)
            if any(legs.leg(end, start, empty) for start in reaching):
                return f"A route is open at {tonnes(profile.gross_t)}"
            causes = self._blockage(reaching, end, empty, back=True)
            return f"The empty truck has no legal route back: {causes}"
        opening = f"No legal route at {tonnes(profile.gross_t)}"
        breaks_t = legs.finder.judge.weight_breaks_t
        for gross_t in (t for t in reversed(breaks_t) if tare_t < t < profile.gross_t):
            lighter = replace(profile, gross_t=gross_t)
            if routes := [route for start in starts if (route := legs.leg(start, end, lighter))]:
                arcs = min(routes, key=lambda route: route.distance_km).arcs
                # The binding limits are those that stop a truck one kilogram heavier.
                causes = self._causes(arcs, replace(profile, gross_t=gross_t + 0.001))
                load = tonnes(gross_t - tare_t) + f" ({tonnes(gross_t)} gross)" * bool(tare_t)
                return f"{opening}: {causes}. The heaviest load that gets through is {load}"
        causes = self._blockage(starts, end, profile, back=False)
        return f"{opening}: {causes}. No load gets through"

    def leg_reason(self, start: StopKey, end: StopKey, profile: Profile) -> str:
        """What stops the truck between the start and the end."""
        if self._legs.leg_arcs(start, end, profile) is not None:
            return f"a route is open at {tonnes(profile.gross_t)}"
        back = end.is_depot and not start.is_depot  # one search from a depot serves all its sites
        root, other = (end, start) if back else (start, end)
        return self._blockage([root], other, profile, back)

    def nearest_obstacle(
        self, depot: StopKey, site: StopKey, profile: Profile, back: bool
    ) -> tuple[str, float]:
        """The one nearest to the depot, and the share of the way that lies before it."""
        network = self._legs.network
        if (arcs := self._least_illegal([depot], site, profile, back)) is None:
            return NO_ROAD, 0
        length_cm = network.length_cm[arcs]
        head_cm = dict(zip(arcs.tolist(), np.cumsum(length_cm).tolist(), strict=True))

        def share(obstacle: Obstacle) -> float:
            at_cm = head_cm[obstacle.arc]
            if not (obstacle.at_head or back):
                at_cm -= network.length_cm[obstacle.arc]
            from_start = float(at_cm / max(1, length_cm.sum()))
            return 1 - from_start if back else from_start

        obstacles = self._legs.finder.judge.obstacles(arcs, profile)
        first = min(obstacles, key=lambda o: (o.sign == UNSIGNED, share(o)), default=None)
        return (restriction(network, first).text, share(first)) if first else (_NO_TIME, 1)

    def _blockage(
        self, starts: Sequence[StopKey], end: StopKey, profile: Profile, back: bool
    ) -> str:
        """The restrictions on the route that breaks the fewest rules."""
        arcs = self._least_illegal(starts, end, profile, back)
        return NO_ROAD if arcs is None else self._causes(arcs, profile) or _NO_TIME

    def _least_illegal(
        self, starts: Sequence[StopKey], end: StopKey, profile: Profile, back: bool
    ) -> Ints | None:
        legs = self._legs
        legality = legs.finder.judge.legality(profile)
        key = legality, tuple(starts), back
        if key not in self._searches:
            if len(self._searches) >= _CACHED_SEARCHES:
                self._searches.clear()
            roots = legs.junctions(starts)
            self._searches[key] = _PenaltySearch(legs.network, legality, roots, back)
        junction = legs.snapped[end].junction
        return None if junction is None else self._searches[key].arcs(junction)

    def _causes(self, arcs: Ints, profile: Profile) -> str:
        causes = blocking_restrictions(self._legs, arcs, profile)
        return join_names((cause.text for cause in causes), _NAMED_CAUSES, "; ")


class _PenaltySearch:
    """Shortest paths from the nearest root (with `back`, to it) that may break rules at a cost."""

    def __init__(self, network: Network, legality: Legality, roots: Ints, back: bool) -> None:
        self._network, self._back = network, back
        wrong_way = np.array(
            [any(kind == "one-way" for kind, _ in v.signs) for v in legality.verdicts]
        )
        self._cost = (
            network.length_cm
            + 1.0
            + _LOCAL_CM * (legality.phases & THROUGH == 0)
            + _CLOSED_CM * ((legality.phases == 0) | legality.closed[network.head])
            + _WRONG_WAY_CM * (wrong_way[network.rule] | ~network.drivable)
        )
        tail, head = (network.head, network.tail) if back else (network.tail, network.head)
        graph = adjacency(tail, head, network.size, self._cost)
        self._total, self._before, _ = dijkstra(
            graph, indices=roots, return_predecessors=True, min_only=True
        )

    def arcs(self, junction: int) -> Ints | None:
        """None if no road of any kind leads there."""
        if np.isinf(self._total[junction]):
            return None
        path = walk(self._before, junction)[:: 1 if self._back else -1]
        order, starts = self._network.arcs_out
        arcs = []
        for tail, head in pairwise(path):
            out = order[starts[tail] : starts[tail + 1]]
            out = out[self._network.head[out] == head]
            arcs.append(out[self._cost[out].argmin()])
        return np.array(arcs, dtype=np.int64)
