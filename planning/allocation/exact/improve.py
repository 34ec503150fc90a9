"""The search for one haul, as steps that can be dropped at any point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from ....config.common.arrays import Floats
from ...control import Control
from ..transport import Transport
from .bound import Master, Relaxation, generate_patterns, least_rates, linear_least, relax
from .incumbent import Incumbent
from .neighbourhoods import MANY_STEPS, Pool, core, make_pool, neighbourhood, shifts, whole_menu
from .patterns import Pricer
from .quantities import make_menu
from .selection import select

_SMALL_MENU = 1500
_CORE = 700
_NEIGHBOURHOOD = 200


def improve(best: Incumbent, control: Control) -> Iterator[None]:
    """The first step is quick and gives a first bound. It ends when the flow is close enough to
    the bound, or when there is nothing left to try."""
    haul = best.start.haul
    rates = least_rates(haul, control)
    # A lane with no load on the grid may be the only one: any finite rate will do for it.
    rates[np.isinf(rates) & (haul.cap_kg > 0)] = rates[np.isfinite(rates)].max(initial=0)
    transport = Transport(haul)
    linear = transport.solve(rates, control)
    duals = transport.duals()
    best.prove(relax(haul, duals, linear_least(haul, rates, duals)).bound)
    if linear is not None:
        best.offer(best.start.settle(linear, rates, control))
    best.worth = _worth(best, rates, control)
    yield
    if best.start.on_grid and best.is_close:
        return

    pricer = Pricer(haul, make_menu(haul, control), rates)
    master = Master(haul, best.flow)
    for relaxation in generate_patterns(master, pricer, duals, max(best.gap / 50, 1e-7), control):
        best.prove(relaxation.bound)
        yield
    _round(best, master.mixed_flow(), rates, control)
    yield
    yield from _branch(best, pricer, relaxation, control)


def _worth(best: Incumbent, rates: Floats, control: Control) -> Floats | None:
    """The LP's duals with a kilogram more everywhere: what more would save, not less would cost."""
    haul = best.start.haul
    cap_kg = haul.cap_kg + (haul.cap_kg == haul.stock_kg[:, None])
    transport = Transport(replace(haul, stock_kg=haul.stock_kg + 1, cap_kg=cap_kg))
    return None if transport.solve(rates, control) is None else transport.duals().stock


def _round(best: Incumbent, mixed_kg: Floats, rates: Floats, control: Control) -> None:
    """Offer a flow that stays within the LP's mix, each lane rounded up."""
    haul = best.start.haul
    steps = np.ceil(mixed_kg / haul.step_kg - 1e-6).astype(np.int64)
    cap_kg = np.minimum(haul.cap_kg, steps * haul.step_kg)
    if (flow := Transport(replace(haul, cap_kg=cap_kg)).solve(rates, control)) is not None:
        best.offer(best.start.settle(flow, np.where(cap_kg > 0, rates, 2 * rates), control))


def _branch(
    best: Incumbent, pricer: Pricer, relaxation: Relaxation, control: Control
) -> Iterator[None]:
    """Rounds of growing effort: small MILPs over neighbourhoods until they stop paying, and then
    one over all sites, which also raises the bound."""
    rng = np.random.default_rng(0)
    sites = np.arange(best.flow.shape[1])
    for effort in (2 ** min(k, 16) for k in count()):
        if best.is_close and (best.start.on_grid or effort > 1):
            return
        pool = _pool(best, pricer, relaxation, effort, rng, control)
        if len(pool.regret) > _CORE or (len(pool.regret) and not pricer.menu.exact.all()):
            yield from _explore(best, pool, relaxation, effort, rng, control)
            if best.is_close:
                return
        picked, regret = core(pool, (_CORE + len(sites)) * effort)
        offered = pool.quantities(best, picked)
        nodes = min(20 * effort**3, 2**30)
        selection = select(best, sites, offered, control, nodes=nodes, gap=0.9 * best.tolerance)
        if pricer.menu.exact.all():
            best.prove(min(selection.bound, relaxation.bound + regret))
        yield
        control.check()
        if selection.finished and relaxation.bound + regret >= best.cost:
            return


def _pool(
    best: Incumbent,
    pricer: Pricer,
    relaxation: Relaxation,
    effort: int,
    rng: np.random.Generator,
    control: Control,
) -> Pool:
    menu, gap = pricer.menu, max(0, best.cost - relaxation.bound)
    if not best.start.on_grid:
        if menu.cost.size <= _SMALL_MENU:
            return whole_menu(menu)
        gap = max(gap, 0.02 * best.cost / len(menu.units))
    # The gap is shared among the depots, so one choice seldom takes much of it.
    most_regret = gap * min(1, 3 * effort / len(menu.cost)) * (1 + 1e-6) + 1e-9
    choices = pricer.choices(relaxation.duals, relaxation.least, most_regret, control)
    return make_pool(menu, choices, most_regret, rng)


def _explore(
    best: Incumbent,
    pool: Pool,
    relaxation: Relaxation,
    effort: int,
    rng: np.random.Generator,
    control: Control,
) -> Iterator[None]:
    failures = 0
    while failures < 3 + len(best.flow) // 2:
        size = int(_NEIGHBOURHOOD * effort**0.5)
        sites, picked = neighbourhood(best, pool, _losses(best, relaxation), size, rng)
        before = best.cost
        offered = pool.quantities(best, picked)
        if best.start.haul.wanted_kg[sites].max(initial=0) > MANY_STEPS * best.start.haul.step_kg:
            offered = shifts(best, offered, sites, rng)
        if len(offered.cost):
            select(best, sites, offered, control, nodes=10 * effort, gap=best.tolerance / 100)
        failures = 0 if before - best.cost > 0.01 * (before - best.bound) else failures + 1
        yield
        control.check()
        if best.is_close:
            return


def _losses(best: Incumbent, relaxation: Relaxation) -> Floats:
    """The gap, by depot: the worth of its unused stock, and what its sites pay over their least."""
    haul, flow, duals = best.start.haul, best.flow, relaxation.duals
    short = duals.short[haul.orders.level] * haul.orders.short_kg(flow.sum(axis=0))
    prices = haul.lane_costs(flow).sum(axis=0) + duals.stock @ flow
    regrets = prices + np.bincount(haul.orders.site, short) - relaxation.least
    shares = (flow > 0) / np.maximum(1, (flow > 0).sum(axis=0))
    losses = shares @ np.maximum(0, regrets) + duals.stock * (haul.stock_kg - flow.sum(axis=1))
    return np.asarray(losses + 0.2 * losses.mean() + 1e-9)
