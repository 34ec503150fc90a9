"""The weights and dimensions of a truck, which decide the roads that it may use."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # pydantic is slow to import, and `route` has no scenario
    from ...config.schema.scenario import Scenario


@dataclass(frozen=True)
class Profile:
    """A truck's weights and dimensions, to compare with the limits on roads.

    Parameters
    ----------
    gross_t : float
        The weight of the truck and its load, in tonnes.
    plated_t : float, optional
        The maximum authorised weight. If it is None, the gross weight is used.
    height_m, width_m, length_m, axle_load_t : float, optional
        Limits on a measure that is None are not checked.
    hazardous : bool, default False
        Whether bans on hazardous goods apply.
    axles : int, optional
        The number of axles, with the trailer's. If it is None, the fewest that can carry the truck.
    trailer : bool, optional
        Whether it pulls a trailer or a semi-trailer. If it is None, a lorry may have one unless
        it is known to be 12 m or shorter.

    Examples
    --------
    >>> Profile(gross_t=18, plated_t=26, height_m=3.6).height_m
    3.6
    """

    gross_t: float
    plated_t: float | None = None
    height_m: float | None = None
    width_m: float | None = None
    length_m: float | None = None
    axle_load_t: float | None = None
    hazardous: bool = False
    axles: int | None = None
    trailer: bool | None = None


def profile_of(scenario: "Scenario", truck_type: str | None, goods: str, load_t: float) -> Profile:
    """A load on a truck type, or with none, a consignment. The empty return has a load of 0."""
    hazardous = load_t > 0 and scenario.is_hazardous(goods)
    if truck_type is None:
        return Profile(gross_t=load_t, hazardous=hazardous)
    return truck_profile(scenario, truck_type, load_t, hazardous)


def truck_profile(
    scenario: "Scenario", truck_type: str, load_t: float, hazardous: bool, payload_t: float = 0
) -> Profile:
    """A truck with this much on board. A vehicle's own `payload_t` may raise its plated weight.

    A smaller payload does not lower it: such a vehicle is usually heavier empty than its type.
    """
    truck = scenario.trucks[truck_type]
    return Profile(
        gross_t=round(truck.tare_t + load_t, 6),  # so that a sum exactly at a limit passes
        plated_t=round(truck.tare_t + max(truck.payload_t, payload_t, load_t), 6),
        height_m=truck.height_m,
        width_m=truck.width_m,
        length_m=truck.length_m,
        axle_load_t=truck.axle_load_t,
        hazardous=hazardous,
        axles=truck.axles,
        trailer=truck.trailer,
    )
