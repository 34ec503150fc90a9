"""Why a truck's route is longer than a light van's."""

from ...config.common.arrays import Ints
from ...config.day import StopKey
from ..legality.judge import UNSIGNED
from ..paths.legs import Legs
from ..profile import Profile
from ..route import Detour, Restriction
from .signs import restrictions

LIGHT_VAN = Profile(gross_t=3.5, plated_t=3.5)

_SAME_KM, _SAME_MIN = 0.001, 0.01  # smaller differences are rounding, not detours


def find_detour(legs: Legs, start: StopKey, end: StopKey, profile: Profile) -> Detour | None:
    """None if the truck's route is no longer than the van's, or if either has none."""
    own, van = legs.leg(start, end, profile), legs.leg(start, end, LIGHT_VAN)
    if own is None or van is None:
        return None
    slower = legs.finder.prefer == "fastest" and own.driving_min > van.driving_min + _SAME_MIN
    if own.distance_km <= van.distance_km + _SAME_KM and not slower:
        return None
    causes = blocking_restrictions(legs, van.arcs, profile)
    return Detour(van, causes) if causes else None


def blocking_restrictions(legs: Legs, arcs: Ints, profile: Profile) -> tuple[Restriction, ...]:
    """What keeps the truck off these arcs. Causes without a sign count only if none has one."""
    obstacles = list(legs.finder.judge.obstacles(arcs, profile))
    signed = [obstacle for obstacle in obstacles if obstacle.sign != UNSIGNED]
    return restrictions(legs.network, signed or obstacles)
