"""The `trucks` and `driving` sections."""

from pydantic import PositiveInt

from .base import Positive, Section
from .measures import (
    HoursLong,
    LitresPer100Km,
    Metres,
    Minutes,
    PerDay,
    PerHour,
    PerKm,
    Tonnes,
    TonnesOrZero,
)


class Fuel(Section):
    """Litres per 100 km; in between, use grows in step with the load."""

    empty: LitresPer100Km
    """With no load."""
    full: LitresPer100Km
    """At the full payload."""


class RunningCost(Section):
    """What an own truck costs on a day that it works. Format 2 only."""

    per_day: PerDay | None = None
    """For going out at all."""
    per_h: PerHour | None = None
    """For each hour of its tour, waits and breaks included."""
    per_km: PerKm | None = None
    """For each kilometre, loaded or empty."""


class TruckType(Section):
    """A kind of truck. A dimension that is left out is not checked against the roads."""

    payload_t: Tonnes
    """The heaviest load."""
    tare_t: TonnesOrZero
    """The empty weight."""
    height_m: Metres | None = None
    """Overall height."""
    width_m: Metres | None = None
    """Overall width."""
    length_m: Metres | None = None
    """Overall length."""
    axle_load_t: Tonnes | None = None
    """The load on the heaviest axle."""
    fuel_l_100km: Fuel | None = None
    """Fuel use, empty and full."""
    hire: bool = True
    """Whether trucks of this type can be hired."""
    drops: PositiveInt = 1
    """How many trips an own truck may have on board at once. Format 2 only."""
    spaces: Positive | None = None
    """Its floor spaces, such as pallet places. Default: not counted."""
    goods: tuple[str, ...] | None = None
    """The only goods that it may carry. Default: all."""
    axles: PositiveInt | None = None
    """The number of axles, with the trailer's."""
    trailer: bool | None = None
    """Whether it pulls a trailer or a semi-trailer."""
    cost: RunningCost = RunningCost()
    """The running cost of an own truck of this type."""


class Driving(Section):
    """How long the work takes, and when drivers rest."""

    loading_min: Minutes = 20
    """Time to load at a depot."""
    unloading_min: Minutes = 15
    """Time to unload at a site."""
    break_after_h: HoursLong = 4.5
    """Driving time after which a break is due."""
    break_min: Minutes = 45
    """The length of that break; 0 switches breaks off."""
    max_driving_h: HoursLong = 9
    """The most driving in a day. Format 1 only warns of more, unless this is given."""
    work_break_after_h: HoursLong = 6
    """Working time after which a break is due. Format 1 only warns, unless this is given."""
