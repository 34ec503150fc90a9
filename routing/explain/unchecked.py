"""Limits that a truck passes only because its size is not known."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..legality.judge import Obstacle
from ..model.profile import Profile
from ..model.route import Restriction, Route
from ..network.network import Network
from ..rules.rule import judge
from .signs import restrictions

_FULL_AXLE_LOAD_T = 11.5


def unchecked_limits(
    network: Network, routes: Iterable[Route], profile: Profile
) -> tuple[Restriction, ...]:
    """Those on the routes that would stop a full-size lorry, where the profile gives no figure."""
    sizes_m = {"height": profile.height_m, "width": profile.width_m, "length": profile.length_m}
    sizes = {**sizes_m, "axle load": profile.axle_load_t}
    unknown = {kind for kind, size in sizes.items() if size is None}
    if not unknown or not (runs := [route.arcs for route in routes]):
        return ()
    largest = replace(profile, height_m=4, width_m=2.55, length_m=18.75)  # as usual in Europe
    largest = replace(largest, axle_load_t=min(_FULL_AXLE_LOAD_T, profile.gross_t * 2 / 3))
    driven = np.unique(np.concatenate(runs))
    passing = np.unique(np.concatenate([arcs[:-1] for arcs in runs]))
    obstacles = [
        Obstacle(arc, sign, at_head)
        for arcs, rules, at_head in (
            (driven, network.rule[driven], False),
            (passing, network.junction_rule[network.head[passing]], True),
        )
        for rule in np.unique(rules)
        for sign in judge(network.book.rules[rule], largest, network.book.workday.minutes).signs
        if sign[0] in unknown
        for arc in arcs[rules == rule].tolist()
    ]
    return restrictions(network, obstacles)
