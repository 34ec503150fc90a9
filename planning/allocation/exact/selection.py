"""The MILP that picks one quantity, or none, for each lane of some of the sites."""

from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from ...arrays import sums
from ...control import Control
from ...highs import Model, solve_milp
from ..problem import Haul, Orders
from ..transport import haul_rows
from .incumbent import Incumbent

_CUT_COST = 1e-4
"""For each step by which a load is cut, so that none leaves the grid without need."""
_QUICK: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 1,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
}


@dataclass(frozen=True, eq=False)
class Quantities:
    depot: Ints
    site: Ints
    quantity_kg: Ints
    cost: Floats

    def where(self, kept: Mask) -> "Quantities":
        return Quantities(
            self.depot[kept], self.site[kept], self.quantity_kg[kept], self.cost[kept]
        )

    def joined(self, other: "Quantities") -> "Quantities":
        """With each of the other's that is not among these."""
        both = [np.r_[a, b] for a, b in zip(astuple(self), astuple(other), strict=True)]
        kept = np.zeros(len(both[0]), bool)
        kept[np.unique(both[:3], axis=1, return_index=True)[1]] = True
        return Quantities(*both).where(kept)


@dataclass(frozen=True)
class Selection:
    finished: bool
    bound: float
    """For the flows that differ from the best only by these quantities."""


def select(
    best: Incumbent, sites: Ints, offered: Quantities, control: Control, *, nodes: int, gap: float
) -> Selection:
    """Plan these sites, given in ascending order, afresh, and offer the result to `best`.
    `gap` is in money."""
    haul, flow = best.start.haul, best.flow
    quantities = _with_present(haul, flow, sites, offered)
    places = replace(quantities, site=np.searchsorted(sites, quantities.site))
    milp = _Milp(_part(haul, flow, sites), places, flow[:, sites])
    elsewhere = best.cost - haul.lane_costs(flow)[:, sites].sum()
    options = {**_QUICK, "mip_rel_gap": 0.0, "mip_abs_gap": max(gap, 1e-6)}
    if best.start.on_grid:
        options["objective_target"] = best.bound + best.tolerance - elsewhere
    outcome = solve_milp(
        milp.model, control, nodes=nodes, start=np.concatenate(milp.start), **options
    )
    if outcome.values is not None:
        changed = flow.copy()
        changed[:, sites] = milp.flow(outcome.values)
        best.offer(changed)
    return Selection(outcome.finished, elsewhere + outcome.bound)


class _Milp:
    """`start` holds each block of columns' values in the present flow."""

    def __init__(self, haul: Haul, quantities: Quantities, present: Ints) -> None:
        self.haul, self.quantities, self.present = haul, quantities, present
        self.model = model = Model()
        self.rows = haul_rows(model, haul)
        depot, site, quantity_kg, cost = astuple(quantities)
        self.chosen = model.columns(cost, 1, whole=True)
        short = haul.orders.short_kg(present.sum(axis=0)) / haul.step_kg
        self.start = [short, 1.0 * (present[depot, site] == quantity_kg)]
        lanes, self.lane = np.unique(depot * present.shape[1] + site, return_inverse=True)
        self.lane_depot, self.lane_site = np.divmod(lanes, present.shape[1])
        model.put(model.rows(0, np.ones(len(lanes)))[self.lane], self.chosen)
        model.put(self.rows.depot[depot], self.chosen, quantity_kg / haul.step_kg)
        model.put(self.rows.site[site], self.chosen, quantity_kg / haul.step_kg)
        odd = (quantity_kg % haul.step_kg > 0) & ~haul.loose[site]
        model.put(model.rows(0, np.ones(present.shape[1]))[site], self.chosen, odd)
        self.cut = self._add_cuts()
        spare_kg = haul.stock_kg.sum() - present.sum()
        if odd.any() and spare_kg < haul.step_kg and not haul.loose.any():
            self._add_exact_fit(odd)

    def _add_cuts(self) -> Ints:
        """At a loose site a quantity may be cut by up to a step. It is priced as if it were not."""
        model, haul = self.model, self.haul
        cut = model.columns(_CUT_COST, haul.loose[self.lane_site])
        self.start.append(np.zeros(len(cut)))
        if haul.loose.any():
            link = model.rows(-np.inf, np.zeros(len(cut)))
            model.put(link, cut)
            model.put(
                link[self.lane],
                self.chosen,
                -np.minimum(1, self.quantities.quantity_kg / haul.step_kg),
            )
            model.put(self.rows.depot[self.lane_depot], cut, -1)
            model.put(self.rows.site[self.lane_site], cut, -1)
        return cut

    def _add_exact_fit(self, odd: Mask) -> None:
        """When all stock must go, each depot's remainders have to add up to its odd stock and some
        whole steps. The other rows imply that, but HiGHS needs these columns to branch on it."""
        model, haul, step_kg = self.model, self.haul, self.haul.step_kg
        lanes, lane = np.unique(self.lane[odd], return_inverse=True)
        depot, site = self.lane_depot[lanes], self.lane_site[lanes]
        carries = model.columns(0, np.ones(len(lanes)), whole=True)
        link = model.rows(0, np.zeros(len(lanes)))
        model.put(link, carries, -1)
        model.put(link[lane], self.chosen[odd])
        steps, rest_kg = np.divmod(haul.stock_kg, step_kg)
        taken = model.columns(0, np.full(len(steps), len(haul.odd_kg)), whole=True)
        spare_kg = haul.stock_kg.sum() - haul.wanted_kg.sum() + haul.allowed_short_kg.sum()
        fit = model.rows((rest_kg - min(spare_kg, step_kg - 1)) / step_kg, rest_kg / step_kg)
        model.put(fit[depot], carries, haul.odd_kg[site] / step_kg)
        model.put(fit, taken, -1)
        stock = model.rows(-np.inf, steps)
        model.put(stock, taken)
        model.put(stock[self.quantities.depot], self.chosen, self.quantities.quantity_kg // step_kg)
        odd_kg = self.present % step_kg
        self.start += [
            1.0 * (odd_kg[depot, site] > 0),
            -1.0 * ((rest_kg - odd_kg.sum(axis=1)) // step_kg),
        ]

    def flow(self, values: Floats) -> Ints:
        chosen_kg = (values[self.chosen] > 0.5) * self.quantities.quantity_kg
        cut_kg = np.rint(values[self.cut] * self.haul.step_kg).astype(np.int64)
        flow = np.zeros_like(self.present)
        flow[self.lane_depot, self.lane_site] = sums(self.lane, chosen_kg, len(cut_kg)) - cut_kg
        return flow


def _with_present(haul: Haul, flow: Ints, sites: Ints, offered: Quantities) -> Quantities:
    """What the lanes carry now is always among the choices."""
    depot, place = np.nonzero(flow[:, sites])
    site = sites[place]
    quantity_kg = flow[depot, site]
    present = Quantities(depot, site, quantity_kg, haul.lanes.cost(depot, site, quantity_kg))
    return present.joined(offered.where(np.isin(offered.site, sites) & np.isfinite(offered.cost)))


def _part(haul: Haul, flow: Ints, sites: Ints) -> Haul:
    """The limits on these sites when all others keep what they have. `lanes` is not renumbered."""
    orders, mine = haul.orders, np.isin(haul.orders.site, sites)
    short_kg = orders.short_kg(flow.sum(axis=0))
    short_elsewhere_kg = sums(orders.level[~mine], short_kg[~mine], len(haul.allowed_short_kg))
    return replace(
        haul,
        stock_kg=haul.stock_kg - flow.sum(axis=1) + flow[:, sites].sum(axis=1),
        orders=Orders(
            np.searchsorted(sites, orders.site[mine]), orders.level[mine], orders.quantity_kg[mine]
        ),
        odd_kg=haul.odd_kg[sites],
        loose=haul.loose[sites],
        allowed_short_kg=haul.allowed_short_kg - short_elsewhere_kg,
    )
