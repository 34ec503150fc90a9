"""A MILP for a flow on the load grid, for when rounding finds none."""

from typing import Any

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..arrays import spread
from ..control import Control
from ..highs import Model, solve_milp
from .problem import Haul
from .transport import haul_rows

_ALL_LANES_UP_TO = 300
_MOST_LANES = 600
_MOST_PROBED_STEPS = 2000
_WORK = 20_000
"""It sets the nodes: a small day is searched in full, a large one hardly at all."""
_NO_SUB_MILPS: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}


def find_on_grid(
    haul: Haul, near: Ints, rates: Floats, control: Control, *, fullest_level: int | None = None
) -> Ints | None:
    """Any flow on the grid, or the one that leaves least short at a level, by a short MILP.

    Fitting remainders into odd stock is bin packing, so on a large day None proves nothing.
    """
    step_kg, model = haul.step_kg, Model()
    rows = haul_rows(model, haul, 1.0 * (haul.orders.level == fullest_level))
    if (tried := _lanes_to_try(haul, near, rates)).sum() > _MOST_LANES:
        return None
    depots, sites, odd_kg, first, last = _priced_runs(haul, tried)
    if not len(depots):
        return None
    # Each run of priced quantities is chosen or not, and then has a number of further steps.
    cost = rates[depots, sites] * step_kg * (fullest_level is None)
    least = first + odd_kg / step_kg
    chosen = model.columns(cost * least, 1, whole=True)
    further = model.columns(cost, last - first, whole=True)
    lanes, lane = np.unique(depots * len(haul.odd_kg) + sites, return_inverse=True)
    for each in rows.depot[depots], rows.site[sites]:
        model.put(each, chosen, least)
        model.put(each, further)
    model.put(model.rows(0, np.ones(len(lanes)))[lane], chosen)
    model.put(model.rows(0, np.ones(len(haul.odd_kg)))[sites], chosen, odd_kg > 0)
    link = model.rows(-np.inf, np.zeros(len(chosen)))
    model.put(link, further)
    model.put(link, chosen, first - last)
    gap = 1.0 if fullest_level is None else 0.0
    nodes = _WORK // len(lanes) ** 2 * 10 + 1
    values = solve_milp(model, control, nodes=nodes, mip_rel_gap=gap, **_NO_SUB_MILPS).values
    if values is None:
        return None
    counts, flow = np.rint(values).astype(np.int64), np.zeros_like(near)
    quantity_kg = counts[chosen] * (first * step_kg + odd_kg) + counts[further] * step_kg
    np.add.at(flow, (depots, sites), quantity_kg)
    return flow if haul.accepts(flow) else None


def _lanes_to_try(haul: Haul, near: Ints, rates: Floats) -> Mask:
    """All on a small day; else those of the flow, and the cheapest others of its split sites."""
    is_open = haul.cap_kg > 0
    if is_open.sum() <= _ALL_LANES_UP_TO:
        return is_open
    rank = np.where(is_open, rates, np.inf).argsort(axis=0, kind="stable").argsort(axis=0)
    split = ((near > 0).sum(axis=0) > 1) | (near.sum(axis=0) < haul.wanted_kg)
    return np.asarray(
        (near > 0) | (is_open & (rank < np.where(split, 4, _ALL_LANES_UP_TO // len(split))))
    )


def _priced_runs(haul: Haul, tried: Mask) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The depot, site, remainder, and first and last count of steps of each unbroken run of
    quantities that have a price."""
    whole, odd = np.nonzero(tried), np.nonzero(tried & (haul.odd_kg > 0))
    depots, sites = np.r_[whole[0], odd[0]], np.r_[whole[1], odd[1]]
    odd_kg = np.r_[np.zeros_like(whole[1]), haul.odd_kg[odd[1]]]
    most = (haul.cap_kg[depots, sites] - odd_kg) // haul.step_kg
    lane, steps = spread(np.minimum(most, _MOST_PROBED_STEPS) + 1)
    priced = np.ones(len(lane), bool)
    if haul.lanes.unit_kg == haul.step_kg:
        probed = np.arange(steps.max(initial=0) + 1)[:, None]
        priced = np.isfinite(haul.lanes.costs(depots, sites, probed, odd_kg))[steps, lane]
    lane, steps = lane[priced], steps[priced]
    starts = (np.diff(lane, prepend=-1) != 0) | (np.diff(steps, prepend=-2) != 1)
    lane, first, last = lane[starts], steps[starts], steps[np.roll(starts, -1)]
    last = np.where(last == _MOST_PROBED_STEPS, most[lane], last)
    return depots[lane], sites[lane], odd_kg[lane], first, last
