"""Why a truck's route is longer than a light van's."""

from ...config.common.arrays import Ints
from ...config.day import StopKey
from ..legality.judge import UNSIGNED, Obstacle
from ..model.profile import Profile
from ..model.route import Detour, Restriction
from ..paths.legs import Legs
from ..rules.rule import is_timed, passing_minutes
from ..rules.times import minutes_of_day
from .notices import hours_text
from .signs import restrictions

LIGHT_VAN = Profile(gross_t=3.5, plated_t=3.5)

_SAME_KM, _SAME_MIN = 0.001, 0.01  # smaller differences are rounding, not detours


def find_detour(legs: Legs, start: StopKey, end: StopKey, profile: Profile) -> Detour | None:
    """None if the truck's route is no longer than the van's, or if either has none."""
    own, van = legs.leg(start, end, profile), legs.leg(start, end, LIGHT_VAN)
    if own is None or van is None:
        return None
    slower = legs.finder.prefer != "shortest" and own.driving_min > van.driving_min + _SAME_MIN
    if own.distance_km <= van.distance_km + _SAME_KM and not slower:
        return None
    shared = blocking_restrictions(legs, own.arcs, profile)  # timed bans that it passes in time
    causes = tuple(c for c in blocking_restrictions(legs, van.arcs, profile) if c not in shared)
    return Detour(van, causes) if causes else None


def blocking_restrictions(legs: Legs, arcs: Ints, profile: Profile) -> tuple[Restriction, ...]:
    """What keeps the truck off these arcs. Causes without a sign count only if none has one."""
    obstacles = list(legs.finder.judge.obstacles(arcs, profile))
    signed = [_with_hours(legs, o, profile) for o in obstacles if o.sign != UNSIGNED]
    return restrictions(legs.network, signed or obstacles)


def _with_hours(legs: Legs, obstacle: Obstacle, profile: Profile) -> Obstacle:
    """A street that is closed but for some hours has them on its sign."""
    network, arc, (kind, sign) = legs.network, obstacle.arc, obstacle.sign
    number = network.junction_rule[network.head[arc]] if obstacle.at_head else network.rule[arc]
    if kind == "turn" or ":" in sign or not is_timed(rule := network.book.rules[number]):
        return obstacle
    minutes = passing_minutes(rule, profile)[1]
    if (hours := hours_text(minutes)) and ~minutes & minutes_of_day(0):
        return obstacle._replace(sign=(kind, f"{sign} (open {hours})"))
    return obstacle
