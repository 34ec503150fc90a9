"""The search for one kind of goods, as a generator that can be stopped after any step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....config.common.arrays import Floats
from ...common.control import Control
from ..linear.transport import Transport
from .bound import Master, Relaxation, generate_patterns, least_rates, linear_least, relax
from .incumbent import Incumbent
from .neighbourhoods import MANY_STEPS, Pool, all_portions, core, make_pool, neighbourhood, shifts
from .patterns import Pricer
from .quantities import make_portion_table
from .selection import select

_SMALL_TABLE = 1500
"""Up to this many quantities, an off-grid search can afford to try them all."""
_CORE = 700
"""Quantities in the first MILP over all sites, besides one a site: few, so that it is quick."""
_NEIGHBOURHOOD = 200
"""Quantities in a neighbourhood's MILP at first: fewer, since many are solved."""
_PROGRESS = 0.15
"""A round that closes less than this share of the gap has stalled. The next would take several
times as long."""


def improve(best: Incumbent, control: Control) -> Iterator[None]:
    """Improve the flow and the bound in `best`, yielding after each step.

    The first step is quick and gives a first bound. The search ends when the flow is within the
    gap, when it has stalled, or when nothing is left to try.
    """
    problem = best.start.problem
    rates = least_rates(problem, control)
    # A lane with no load on the grid may be the only one: any finite rate will do for it.
    rates[np.isinf(rates) & (problem.cap_kg > 0)] = rates[np.isfinite(rates)].max(initial=0)
    transport = Transport(problem)
    linear = transport.solve(rates, control)
    duals = transport.duals()
    best.raise_bound(relax(problem, duals, linear_least(problem, rates, duals)).bound)
    if linear is not None:
        best.offer(best.start.make_feasible(linear, rates, control))
    best.stock_value = _stock_value(best, rates, control)
    yield
    if best.start.on_grid and best.is_within_gap:
        return

    pricer = Pricer(problem, make_portion_table(problem, control), rates)
    master = Master(problem, best.flow)
    for relaxation in generate_patterns(master, pricer, duals, max(best.gap / 50, 1e-7), control):
        best.raise_bound(relaxation.bound)
        yield
    _round(best, master.mixed_flow(), rates, control)
    yield
    yield from _branch(best, pricer, relaxation, control)


def _stock_value(best: Incumbent, rates: Floats, control: Control) -> Floats | None:
    """What one more kilogram at each depot would save. The LP is solved with that kilogram added,
    since at a degenerate optimum the duals could give the cost of one less instead."""
    problem = best.start.problem
    cap_kg = problem.cap_kg + (problem.cap_kg == problem.stock_kg[:, None])
    transport = Transport(replace(problem, stock_kg=problem.stock_kg + 1, cap_kg=cap_kg))
    return None if transport.solve(rates, control) is None else transport.duals().stock


def _round(best: Incumbent, mixed_kg: Floats, rates: Floats, control: Control) -> None:
    """Offer `best` a flow within the master LP's fractional flow, rounded up on each lane."""
    problem = best.start.problem
    steps = np.ceil(mixed_kg / problem.step_kg - 1e-6).astype(np.int64)
    cap_kg = np.minimum(problem.cap_kg, steps * problem.step_kg)
    if (flow := Transport(replace(problem, cap_kg=cap_kg)).solve(rates, control)) is not None:
        best.offer(best.start.make_feasible(flow, np.where(cap_kg > 0, rates, 2 * rates), control))


def _branch(
    best: Incumbent, pricer: Pricer, relaxation: Relaxation, control: Control
) -> Iterator[None]:
    """Run rounds of doubling effort: large neighbourhood search until it stalls, then one MILP over
    all sites, which also raises the bound."""
    rng = np.random.default_rng(0)
    sites = np.arange(best.flow.shape[1])
    stalled = 0
    for effort in (2 ** min(k, 16) for k in range(best.most_rounds)):
        if best.is_within_gap and (best.start.on_grid or effort > 1):
            return
        gap_before = best.cost - best.bound
        pool = _pool(best, pricer, relaxation, effort, rng, control)
        if len(pool.reduced_cost) > _CORE or (
            len(pool.reduced_cost) and not pricer.portion_table.exact.all()
        ):
            yield from _search_neighbourhoods(best, pool, relaxation, effort, rng, control)
            if best.is_within_gap:
                return
        picked, reduced_cost = core(pool, (_CORE + len(sites)) * effort)
        offered = pool.quantities(best, picked)
        nodes = min(20 * effort**3, 2**30)
        selection = select(best, sites, offered, control, nodes=nodes, gap=0.9 * best.tolerance)
        if pricer.portion_table.exact.all():
            best.raise_bound(min(selection.bound, relaxation.bound + reduced_cost))
        yield
        control.check()
        if selection.finished and relaxation.bound + reduced_cost >= best.cost:
            return
        # A MILP that ends before its node limit was cheap, so more effort is affordable.
        is_cheap = selection.finished and pricer.portion_table.exact.all() and effort < 64
        has_stalled = best.cost - best.bound >= (1 - _PROGRESS) * gap_before
        stalled = stalled + (not is_cheap) if has_stalled else 0
        if stalled >= best.patience and effort > 1:
            return


def _pool(
    best: Incumbent,
    pricer: Pricer,
    relaxation: Relaxation,
    effort: int,
    rng: np.random.Generator,
    control: Control,
) -> Pool:
    portion_table, gap = pricer.portion_table, max(0, best.cost - relaxation.bound)
    if not best.start.on_grid:
        if portion_table.cost.size <= _SMALL_TABLE:
            return all_portions(portion_table)
        gap = max(gap, 0.02 * best.cost / len(portion_table.units))
    # The gap is spread over the depots, so a useful reduced cost is seldom a large part of it.
    max_reduced_cost = gap * min(1, 3 * effort / len(portion_table.cost)) * (1 + 1e-6) + 1e-9
    choices = pricer.choices(relaxation.duals, relaxation.least, max_reduced_cost, control)
    return make_pool(portion_table, choices, max_reduced_cost, rng)


def _search_neighbourhoods(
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
        sites, picked = neighbourhood(best, pool, _gap_by_depot(best, relaxation), size, rng)
        before = best.cost
        offered = pool.quantities(best, picked)
        if (
            best.start.problem.wanted_kg[sites].max(initial=0)
            > MANY_STEPS * best.start.problem.step_kg
        ):
            offered = shifts(best, offered, sites, rng)
        if len(offered.cost):
            select(best, sites, offered, control, nodes=10 * effort, gap=best.tolerance / 100)
        failures = 0 if before - best.cost > 0.01 * (before - best.bound) else failures + 1
        yield
        control.check()
        if best.is_within_gap:
            return


def _gap_by_depot(best: Incumbent, relaxation: Relaxation) -> Floats:
    """Each depot's share of the gap: its unused stock's value and its sites' reduced costs."""
    problem, flow, duals = best.start.problem, best.flow, relaxation.duals
    short = duals.short[problem.orders.level] * problem.orders.short_kg(flow.sum(axis=0))
    prices = problem.lane_costs(flow).sum(axis=0) + duals.stock @ flow
    reduced_costs = prices + np.bincount(problem.orders.site, short) - relaxation.least
    shares = (flow > 0) / np.maximum(1, (flow > 0).sum(axis=0))
    depot_gaps = shares @ np.maximum(0, reduced_costs) + duals.stock * (
        problem.stock_kg - flow.sum(axis=1)
    )
    return np.asarray(depot_gaps + 0.2 * depot_gaps.mean() + 1e-9)
