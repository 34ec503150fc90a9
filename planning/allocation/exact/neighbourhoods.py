"""Which sites to plan afresh, and which quantities to offer them."""

from dataclasses import dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from .incumbent import Incumbent
from .patterns import Choices
from .quantities import Menu
from .selection import Quantities

MANY_STEPS = 150
_AMOUNTS = 4


@dataclass(frozen=True, eq=False)
class Pool:
    """The choices worth trying, by rising regret."""

    menu: Menu
    depot: Ints
    portion: Ints
    regret: Floats
    most_regret: float
    """Every choice that is left out has at least this."""

    @property
    def site(self) -> Ints:
        return self.menu.site[self.portion]

    def quantities(self, best: Incumbent, picked: Ints) -> Quantities:
        menu, haul = self.menu, best.start.haul
        depot, portion = self.depot[picked], self.portion[picked]
        if best.start.on_grid:
            return _on_menu(menu, depot, portion)
        # Loads leave the grid by being cut, so the next one up and the lane's cap are offered too.
        site = menu.site[portion]
        next_up = portion + ((menu.count[portion] < menu.units[site]) & haul.loose[site])
        pairs = np.unique([np.r_[depot, depot], np.r_[portion, next_up]], axis=1)
        listed = _on_menu(menu, *pairs)
        lanes = np.zeros(haul.cap_kg.shape, bool)
        lanes[depot, site] = True
        capped = (lanes | (best.flow > 0)) & (haul.cap_kg < haul.wanted_kg) & haul.loose
        depots, sites = np.nonzero(capped)
        cap_kg = haul.cap_kg[depots, sites]
        return listed.joined(
            Quantities(depots, sites, cap_kg, haul.lanes.cost(depots, sites, cap_kg))
        )


def make_pool(menu: Menu, choices: Choices, most_regret: float, rng: np.random.Generator) -> Pool:
    # Of equal regrets, two portions that make up an order stay together: neither is of use alone.
    site = menu.site[choices.portion]
    place = np.minimum(
        choices.portion - menu.first[site], menu.first[site + 1] - 1 - choices.portion
    )
    luck = rng.random(len(menu.site))[menu.first[site] + place] * (place > 0)
    order = np.lexsort((luck, choices.regret.round(6)))
    return Pool(
        menu, choices.depot[order], choices.portion[order], choices.regret[order], most_regret
    )


def whole_menu(menu: Menu) -> Pool:
    depot, portion = np.nonzero(np.isfinite(menu.cost) & (menu.quantity_kg > 0))
    return Pool(menu, depot, portion, np.zeros(len(depot)), np.inf)


def _on_menu(menu: Menu, depot: Ints, portion: Ints) -> Quantities:
    return Quantities(
        depot, menu.site[portion], menu.quantity_kg[portion], menu.cost[depot, portion]
    )


def core(pool: Pool, count: int) -> tuple[Ints, float]:
    """The choices of least regret, and the least regret among the others."""
    picked = _spread_over_sites(pool, np.arange(len(pool.regret)), count)
    others = np.delete(pool.regret, picked)
    return picked, min(pool.most_regret, float(others.min(initial=np.inf)))


def neighbourhood(
    best: Incumbent, pool: Pool, losses: Floats, count: int, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The sites of a few depots that could trade with one another, and choices for them.
    `losses` is how much of the gap lies at each depot; the first is drawn by it."""
    used, site = best.flow > 0, pool.site
    ease = np.zeros(used.shape)
    np.maximum.at(ease, (pool.depot, site), np.exp(-3 * pool.regret / max(pool.regret.max(), 1e-9)))
    ties = used.astype(float) @ np.maximum(ease, used).T
    ties += ties.T
    inside = np.zeros(len(used), bool)
    inside[_draw(losses, rng)] = True
    for _ in range(min(len(used) - 1, int(rng.integers(2, 5 + count // 150)))):
        inside[_draw(np.where(inside, 0, ties[inside].sum(axis=0) ** 2 + 1e-6), rng)] = True

    has_spare: Mask = best.start.haul.stock_kg - best.flow.sum(axis=1) >= best.start.haul.step_kg
    free = used[inside].any(axis=0) | (best.flow.sum(axis=0) < best.start.haul.wanted_kg)
    open_to = np.flatnonzero(
        free[site] & ((inside | has_spare)[pool.depot] | used[pool.depot, site])
    )
    luck = rng.lognormal(0, 0.7, len(free))
    noisy = (pool.regret[open_to] + 0.02 * pool.regret.max()) * luck[site[open_to]]
    picked = _spread_over_sites(pool, open_to[np.argsort(noisy, kind="stable")], count)
    return np.flatnonzero(free), picked


def shifts(
    best: Incumbent, offered: Quantities, sites: Ints, rng: np.random.Generator
) -> Quantities:
    """An order of thousands of steps has too many quantities to offer. It is offered those that
    come of moving a few likely amounts, so that one such amount can go all round a cycle."""
    haul, flow, step_kg = best.start.haul, best.flow, best.start.haul.step_kg
    sites = sites[haul.wanted_kg[sites] > MANY_STEPS * step_kg]
    tried = flow > 0
    tried[offered.depot, offered.site] = True
    depot, place = np.nonzero(tried[:, sites])
    site = sites[place]
    now_kg, full_kg = flow[depot, site], haul.heaviest_trips(depot, site)[0]
    spare_kg = haul.stock_kg - flow.sum(axis=1)
    split = (now_kg > 0) & (now_kg < haul.wanted_kg[site])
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
    rows, lanes = np.nonzero((quantity_kg > 0) & (quantity_kg <= haul.cap_kg[depot, site]))
    shifted = depot[lanes], site[lanes], quantity_kg[rows, lanes]
    return offered.joined(Quantities(*shifted, haul.lanes.grid_cost(*shifted)))


def _spread_over_sites(pool: Pool, ranked: Ints, count: int) -> Ints:
    """The first so many, but no site takes more than a good share of them."""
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
