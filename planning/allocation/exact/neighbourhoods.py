"""Large neighbourhood search: which sites to re-plan, and which quantities they may choose from."""

from dataclasses import dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from .incumbent import Incumbent
from .patterns import Choices
from .quantities import PortionTable
from .selection import Quantities

MANY_STEPS = 150
"""Above this many steps, a neighbourhood holds too few of an order's quantities, so `shifts` adds
some."""
_AMOUNTS = 4
"""Amounts that `shifts` tries; each adds two variables a lane to the MILP."""


@dataclass(frozen=True, eq=False)
class Pool:
    """Candidate portions on lanes, sorted by reduced cost."""

    portion_table: PortionTable
    depot: Ints
    portion: Ints
    reduced_cost: Floats
    max_reduced_cost: float
    """Every candidate left out has at least this reduced cost."""

    @property
    def site(self) -> Ints:
        return self.portion_table.site[self.portion]

    def quantities(self, best: Incumbent, picked: Ints) -> Quantities:
        """The quantities and costs of the `picked` candidates, for the MILP."""
        portion_table, problem = self.portion_table, best.start.problem
        depot, portion = self.depot[picked], self.portion[picked]
        if best.start.on_grid:
            return _from_table(portion_table, depot, portion)
        # Loads leave the grid by being cut, so the next one up and the lane's cap are offered too.
        site = portion_table.site[portion]
        next_up = portion + (
            (portion_table.count[portion] < portion_table.units[site])
            & problem.off_grid_allowed[site]
        )
        pairs = np.unique([np.r_[depot, depot], np.r_[portion, next_up]], axis=1)
        listed = _from_table(portion_table, *pairs)
        lanes = np.zeros(problem.cap_kg.shape, bool)
        lanes[depot, site] = True
        cap_kg = np.minimum(problem.cap_kg, problem.stock_kg[:, None])
        capped = (lanes | (best.flow > 0)) & (cap_kg < problem.wanted_kg) & problem.off_grid_allowed
        extra = [np.array([*np.nonzero(capped), cap_kg[capped]])]
        # So is the nearest number of full loads, if it is within a step for each load.
        near = np.c_[[listed.depot, listed.site, listed.quantity_kg], _in_use(best.flow)]
        for size_kg in problem.cost_model.full_kg[:, near[0], near[1]]:
            count = np.rint(near[2] / np.maximum(size_kg, 1)).astype(np.int64) * (size_kg > 0)
            is_near = np.abs(count * size_kg - near[2]) < count * problem.step_kg
            is_near &= problem.off_grid_allowed[near[1]]
            extra.append(np.array([near[0], near[1], count * size_kg])[:, is_near])
        depots, sites, kg = np.unique(np.hstack(extra), axis=1)
        return listed.joined(
            Quantities(depots, sites, kg, problem.cost_model.cost(depots, sites, kg))
        )


def _in_use(flow: Ints) -> Ints:
    """The depot, the site and the quantity of each lane that carries something."""
    return np.array([*np.nonzero(flow), flow[flow > 0]])


def make_pool(
    portion_table: PortionTable, choices: Choices, max_reduced_cost: float, rng: np.random.Generator
) -> Pool:
    """Sort `choices` by reduced cost, breaking ties at random."""
    # In a tie, two portions that add up to an order stay together: neither is of use alone.
    site = portion_table.site[choices.portion]
    place = np.minimum(
        choices.portion - portion_table.first[site],
        portion_table.first[site + 1] - 1 - choices.portion,
    )
    noise = rng.random(len(portion_table.site))[portion_table.first[site] + place] * (place > 0)
    order = np.lexsort((noise, choices.reduced_cost.round(6)))
    return Pool(
        portion_table,
        choices.depot[order],
        choices.portion[order],
        choices.reduced_cost[order],
        max_reduced_cost,
    )


def all_portions(portion_table: PortionTable) -> Pool:
    """A pool of every portion that has a price, on every lane."""
    depot, portion = np.nonzero(np.isfinite(portion_table.cost) & (portion_table.quantity_kg > 0))
    return Pool(portion_table, depot, portion, np.zeros(len(depot)), np.inf)


def _from_table(portion_table: PortionTable, depot: Ints, portion: Ints) -> Quantities:
    return Quantities(
        depot,
        portion_table.site[portion],
        portion_table.quantity_kg[portion],
        portion_table.cost[depot, portion],
    )


def core(pool: Pool, count: int) -> tuple[Ints, float]:
    """About `count` candidates of least reduced cost, and the least reduced cost of the rest."""
    picked = _spread_over_sites(pool, np.arange(len(pool.reduced_cost)), count)
    others = np.delete(pool.reduced_cost, picked)
    return picked, min(pool.max_reduced_cost, float(others.min(initial=np.inf)))


def neighbourhood(
    best: Incumbent, pool: Pool, depot_gaps: Floats, count: int, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Draw a few depots that could exchange sites. Return their sites, with any that are short, and
    up to `count` candidates. The first depot is drawn in proportion to `depot_gaps`."""
    used, site = best.flow > 0, pool.site
    affinity = np.zeros(used.shape)
    np.maximum.at(
        affinity,
        (pool.depot, site),
        np.exp(-3 * pool.reduced_cost / max(pool.reduced_cost.max(), 1e-9)),
    )
    ties = used.astype(float) @ np.maximum(affinity, used).T
    ties += ties.T
    inside = np.zeros(len(used), bool)
    inside[_draw(depot_gaps, rng)] = True
    for _ in range(min(len(used) - 1, int(rng.integers(2, 5 + count // 150)))):
        inside[_draw(np.where(inside, 0, ties[inside].sum(axis=0) ** 2 + 1e-6), rng)] = True

    has_spare: Mask = (
        best.start.problem.stock_kg - best.flow.sum(axis=1) >= best.start.problem.step_kg
    )
    free = used[inside].any(axis=0) | (best.flow.sum(axis=0) < best.start.problem.wanted_kg)
    open_to = np.flatnonzero(
        free[site] & ((inside | has_spare)[pool.depot] | used[pool.depot, site])
    )
    noise = rng.lognormal(0, 0.7, len(free))
    noisy = (pool.reduced_cost[open_to] + 0.02 * pool.reduced_cost.max()) * noise[site[open_to]]
    picked = _spread_over_sites(pool, open_to[np.argsort(noisy, kind="stable")], count)
    return np.flatnonzero(free), picked


def shifts(
    best: Incumbent, offered: Quantities, sites: Ints, rng: np.random.Generator
) -> Quantities:
    """Add quantities for orders of very many steps: each lane's current quantity plus or minus a
    few amounts. All lanes get the same amounts, so that one can move round a cycle of lanes."""
    problem, flow, step_kg = best.start.problem, best.flow, best.start.problem.step_kg
    sites = sites[problem.wanted_kg[sites] > MANY_STEPS * step_kg]
    tried = flow > 0
    tried[offered.depot, offered.site] = True
    depot, place = np.nonzero(tried[:, sites])
    site = sites[place]
    now_kg, full_kg = flow[depot, site], problem.heaviest_trips(depot, site)[0]
    spare_kg = problem.stock_kg - flow.sum(axis=1)
    split = (now_kg > 0) & (now_kg < problem.wanted_kg[site])
    likely_kg = np.r_[
        now_kg[split],
        now_kg[split] % full_kg[split],
        -now_kg[split] % full_kg[split],
        spare_kg[depot],
        full_kg[split],
    ]
    amounts_kg = np.unique(likely_kg // step_kg * step_kg)
    amounts_kg = rng.permutation(amounts_kg[amounts_kg > 0])[:_AMOUNTS]
    quantity_kg = now_kg + np.r_[amounts_kg, -amounts_kg][:, None]
    rows, lanes = np.nonzero((quantity_kg > 0) & (quantity_kg <= problem.cap_kg[depot, site]))
    shifted = depot[lanes], site[lanes], quantity_kg[rows, lanes]
    return offered.joined(Quantities(*shifted, problem.cost_model.grid_cost(*shifted)))


def _spread_over_sites(pool: Pool, ranked: Ints, count: int) -> Ints:
    """The first `count` of `ranked`, with a cap on how many belong to any one site."""
    if len(ranked) <= count:
        return ranked
    sites = pool.site[ranked]
    order = np.argsort(sites, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - np.searchsorted(sites[order], sites[order])
    share = max(count // 8, 2 * count // len(np.unique(sites)))
    return ranked[place < share][:count]


def _draw(weights: Floats, rng: np.random.Generator) -> int:
    return int(rng.choice(len(weights), p=weights / weights.sum()))
