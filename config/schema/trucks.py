"""The `trucks` and `driving` sections."""

from pydantic import PositiveInt

from .base import NotNegative, Positive, Section


class Fuel(Section):
    """Litres per 100 km; in between, use grows in step with the load."""

    empty: NotNegative
    """With no load."""
    full: NotNegative
    """At the full payload."""


class RunningCost(Section):
    """What an own truck costs on a day that it works. Format 2 only."""

    per_day: NotNegative | None = None
    """For going out at all."""
    per_h: NotNegative | None = None
    """For each hour of its tour, waits and breaks included."""
    per_km: NotNegative | None = None
    """For each kilometre, loaded or empty."""


class TruckType(Section):
    """A kind of truck. A dimension that is left out is not checked against the roads."""

    payload_t: Positive
    """The heaviest load."""
    tare_t: NotNegative
    """The empty weight."""
    height_m: Positive | None = None
    """Overall height."""
    width_m: Positive | None = None
    """Overall width."""
    length_m: Positive | None = None
    """Overall length."""
    axle_load_t: Positive | None = None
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

    loading_min: NotNegative = 20
    """Time to load at a depot."""
    unloading_min: NotNegative = 15
    """Time to unload at a site."""
    break_after_h: Positive = 4.5
    """Driving time after which a break is due."""
    break_min: NotNegative = 45
    """The length of that break; 0 switches breaks off."""
    max_driving_h: Positive = 9
    """The most driving in a day. Format 1 only warns of more, unless this is given."""
    work_break_after_h: Positive = 6
    """Working time after which a break is due. Format 1 only warns, unless this is given."""
