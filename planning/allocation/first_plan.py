"""How much can be delivered, and a first flow that does so."""

from dataclasses import dataclass, replace

import numpy as np

from ...config.common.arrays import Floats, Ints
from ..arrays import sums
from ..control import NO_LIMIT, Control
from .grid import reroute_on_grid, round_to_grid
from .grid_milp import find_on_grid
from .problem import Haul
from .transport import Transport

_GRACE_S = 1.0
"""However little time there is, this much may go into keeping the plan on the grid."""
_RETRIES = 5
_FEW_GRAINS = 4
_FEW_LANES = 20


@dataclass(frozen=True, eq=False)
class Start:
    haul: Haul
    """It allows as much to go short as this flow leaves."""
    flow: Ints
    is_held_back: bool = False
    """Gaps in the tariff keep it from delivering all that stock and roads allow."""

    @property
    def on_grid(self) -> bool:
        return not self.haul.loose.any()

    def settle(self, flow: Ints, rates: Floats, control: Control) -> Ints:
        """An acceptable flow near one that the transport LP gave at these rates."""
        capped = self.haul
        for _ in range(_RETRIES):
            if (settled := round_to_grid(capped, flow, rates, control)) is not None:
                return settled
            if np.isfinite(capped.cost(flow)):
                break
            capped = _below_gaps(capped, flow)
            if (rerouted := Transport(capped).solve(rates, control)) is None:
                break
            flow = rerouted
        settled = reroute_on_grid(self.haul, self.flow, rates, control)
        return self.flow if settled is None else settled


def first_flow(haul: Haul, control: Control) -> Start:
    """The most that stock and roads allow, by priority; on the grid if a way is found."""
    rates = _full_load_rates(haul)
    haul, flow = _most(haul, rates)
    if not _is_a_puzzle(haul, flow):
        rounded = round_to_grid(haul, flow, rates, NO_LIMIT)
        if rounded is None:
            rounded = find_on_grid(haul, flow, rates, control.at_least(_GRACE_S))
        if rounded is not None:
            return Start(haul, rounded)
    if np.isinf(haul.cost(flow)):
        flow = _most_with_gaps(haul, flow, rates, control.at_least(_GRACE_S))
    start = _loosened(replace(haul, allowed_short_kg=haul.short_kg(flow)), flow, rates)
    return replace(start, is_held_back=not haul.delivers(flow))


def start_near(haul: Haul, flow: Ints) -> Start | None:
    """A start that may leave as much short as this flow does, which may use closed lanes."""
    haul, rates = replace(haul, allowed_short_kg=haul.short_kg(flow)), _full_load_rates(haul)
    if (flow > haul.cap_kg).any() or not haul.delivers(flow):
        if (other := Transport(haul).solve(rates, NO_LIMIT)) is None:
            return None
        flow = other
    return _loosened(haul, flow, rates) if np.isfinite(haul.cost(flow)) else None


def _is_a_puzzle(haul: Haul, flow: Ints) -> bool:
    """Finely odd stock has to go to the last kilogram, on more than a handful of lanes.

    On the grid, only remainders that happen to add up to it could take it away. Such plans leave
    many sites a few kilograms short, and cost several per cent more than cutting a few loads.
    """
    grain_kg = np.gcd.reduce(np.r_[haul.step_kg, haul.stock_kg, haul.odd_kg])
    return bool(
        (haul.stock_kg % haul.step_kg).any()
        and haul.step_kg > _FEW_GRAINS * grain_kg
        and haul.stock_kg.sum() < haul.wanted_kg.sum()
        and flow.sum() == haul.stock_kg.sum()
        and np.count_nonzero(haul.cap_kg) > _FEW_LANES
    )


def _loosened(haul: Haul, flow: Ints, rates: Floats) -> Start:
    """Let loads leave the grid only where the roads force them to, or failing that, anywhere."""
    if haul.accepts(flow):
        return Start(haul, flow)
    is_full = (flow == haul.cap_kg) & (flow < haul.stock_kg[:, None]) & (flow > 0)
    is_narrow = (flow > 0) & (haul.lanes.prices.routed_kg < haul.step_kg)
    forced = replace(haul, loose=haul.is_odd(flow) & (is_full | is_narrow).any(axis=0))
    if forced.loose.any() and (rounded := round_to_grid(forced, flow, rates, NO_LIMIT)) is not None:
        return Start(forced, rounded)
    return Start(replace(haul, loose=np.ones_like(haul.loose)), flow)


def _full_load_rates(haul: Haul) -> Floats:
    depots, sites = np.nonzero(haul.cap_kg)
    load_kg, price = haul.heaviest_trips(depots, sites)
    rates = np.zeros(haul.cap_kg.shape)
    rates[depots, sites] = price / load_kg
    return rates


def _most(haul: Haul, rates: Floats) -> tuple[Haul, Ints]:
    """The haul with the shortfall that cannot be helped, and a cheap flow for it."""
    haul = replace(haul, allowed_short_kg=np.zeros_like(haul.allowed_short_kg))
    enough = haul.stock_kg.sum() >= haul.wanted_kg.sum()
    flow = Transport(haul).solve(rates, NO_LIMIT) if enough else None
    if flow is None:
        # What sites can receive is a polymatroid, so weights that merely fall with the level
        # give the most at the first level, then the most at the second, and so on.
        weights = len(haul.allowed_short_kg) - haul.orders.level.astype(float)
        fullest = Transport(_all_may_go_short(haul), weights).solve(0 * rates, NO_LIMIT)
        assert fullest is not None  # sending nothing is a solution
        haul = replace(haul, allowed_short_kg=haul.short_kg(fullest))
        flow = Transport(haul).solve(rates, NO_LIMIT)
        return haul, fullest if flow is None else flow
    return haul, flow


def _most_with_gaps(haul: Haul, flow: Ints, rates: Floats, control: Control) -> Ints:
    """When the tariff has no price for some quantities, the most is no longer a flow problem."""
    capped = haul
    while np.isinf(haul.cost(flow)):
        capped, flow = _most(_below_gaps(capped, flow), rates)
    open_ended, fullest = _all_may_go_short(haul), np.zeros_like(flow)
    for level in range(len(haul.allowed_short_kg)):
        found = find_on_grid(open_ended, flow, rates, control, fullest_level=level)
        fullest = fullest if found is None else found
        allowed_kg = open_ended.allowed_short_kg.copy()
        allowed_kg[level] = haul.short_kg(fullest)[level]
        open_ended = replace(open_ended, allowed_short_kg=allowed_kg)
    return min(fullest, flow, key=lambda each: haul.short_kg(each).tolist())


def _below_gaps(haul: Haul, flow: Ints) -> Haul:
    """Cap each lane whose quantity has no price at the next one down that has."""
    cap_kg, step_kg = haul.cap_kg.copy(), haul.step_kg
    depots, sites = np.nonzero(np.isinf(haul.lane_costs(flow)))
    lower_kg = (flow[depots, sites] - 1) // step_kg * step_kg
    cap_kg[depots, sites] = haul.lanes.most_kg(depots, sites, lower_kg, haul.odd_kg[sites])
    return replace(haul, cap_kg=cap_kg)


def _all_may_go_short(haul: Haul) -> Haul:
    ordered_kg = sums(haul.orders.level, haul.orders.quantity_kg, len(haul.allowed_short_kg))
    return replace(haul, allowed_short_kg=ordered_kg)
