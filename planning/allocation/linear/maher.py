"""The λ scheme of Maher & Alrouby: a heuristic that re-prices lanes and re-solves a transport LP.

docs/methods/search.md lists its steps, and the choices made where the paper is silent.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints
from ....config.common.units import to_t
from ....config.schema.planner import Maher
from ...common.control import Control
from ..lane_costs import CostModel
from ..problem import Problem
from ..truck_loads import TruckLoads
from .first_plan import Start
from .transport import Transport

_MOST_PRICES = 5_000_000
"""Budget of prices for the means. Beyond it heavy loads are sampled, to save time."""
_DENSE_LOADS = 48
"""The lightest loads are never sampled, since tariffs and weight limits vary most there."""
_SAMPLE_RATIO = 1.08
"""Sampled loads are 8 % apart: prices of heavy loads are nearly linear."""
_SPLIT_WORK = 200_000_000
"""Budget of knapsack operations for the means, which need not be exact."""
_BATCH = 2**20
"""Prices computed at once, to limit memory."""


@dataclass(frozen=True, eq=False)
class LambdaResult:
    """The result at one λ: the LP's objective at each iteration, and the flow kept."""

    lambda_t: float
    objectives: tuple[float, ...]
    flow: Ints
    """From the iteration with the least objective."""


def lambda_runs(start: Start, settings: Maher, control: Control) -> Iterator[LambdaResult]:
    """Run the scheme for λ = 1 t, 2 t, ... up to `settings.lambdas` or the largest stock. If that
    stock is under a tonne, it is the only λ."""
    problem = start.problem
    largest_kg = int(problem.stock_kg.max())
    unit_kg = min(1000, largest_kg)
    multiples = range(1, min(settings.lambdas, largest_kg // unit_kg) + 1)
    transport = Transport(problem)
    for multiple, first in zip(
        multiples, mean_prices(problem, unit_kg, multiples, control), strict=True
    ):
        objectives, flow, prices = _iterate(start, transport, first, settings, control)
        yield LambdaResult(
            to_t(multiple * unit_kg), objectives, start.make_feasible(flow, prices / 1000, control)
        )


def _iterate(
    start: Start, transport: Transport, first: Floats, settings: Maher, control: Control
) -> tuple[tuple[float, ...], Ints, Floats]:
    """The paper's steps 5 to 9. Returns all objectives, and the flow and prices of the least."""
    objectives: list[float] = []
    # A flow decides the next, so once the flows cycle no more LPs need solving.
    successors: dict[bytes, tuple[Ints, Floats]] = {}
    kept = flow, prices = np.zeros_like(start.flow), first
    while len(objectives) < settings.iterations and not has_cycled(objectives, settings):
        used = np.flatnonzero(flow)
        key = used.tobytes() + flow.flat[used].tobytes()
        if key not in successors:
            costs = start.problem.lane_costs(flow)
            prices = np.where((flow > 0) & np.isfinite(costs), costs, first)
            solved = transport.solve(prices / 1000, control)
            successors[key] = start.flow if solved is None else solved, prices
        flow, prices = successors[key]
        objective = float((prices * flow).sum()) / 1000
        if objective < min(objectives, default=np.inf):
            kept = flow, prices
        objectives.append(objective)
    return tuple(objectives), *kept


def has_cycled(objectives: Sequence[float], settings: Maher) -> bool:
    """Whether the last objectives are one sequence of `cycle_length` values (the paper's V_R),
    repeated `cycle_repeats` times (N_Z)."""
    length, needed = settings.cycle_length, settings.cycle_length * settings.cycle_repeats
    if len(objectives) < needed:
        return False
    zones = np.reshape(objectives[-needed:], (-1, length))
    return bool(np.allclose(zones, zones[0], rtol=1e-9, atol=0))


def mean_prices(
    problem: Problem, unit_kg: int, multiples: Sequence[int], control: Control
) -> Floats:
    """[λ, depot, site]: each lane's mean price over its legal loads among λ, 2λ, ... up to the
    largest stock. If none is legal, the price of its heaviest legal load."""
    depots, sites = np.nonzero(problem.cap_kg)
    cost_model = _for_averaging(problem.cost_model, len(depots))
    most = int(problem.stock_kg.max()) // unit_kg
    loads = _sample_loads(most, len(depots), cost_model.prices.tops_kg // unit_kg)
    weights = np.array([_weights(loads, multiple) for multiple in multiples])
    means = np.zeros((len(multiples), *problem.cap_kg.shape))
    width = max(1, _BATCH // len(loads))
    for first in range(0, len(depots), width):
        lane = depots[first : first + width], sites[first : first + width]
        prices = _prices(cost_model, *lane, loads * unit_kg, control)
        legal = np.isfinite(prices)
        totals, counts = weights @ np.where(legal, prices, 0), weights @ legal.astype(float)
        mean = np.divide(totals, counts, out=np.zeros_like(totals), where=counts > 0)
        if (closed := (counts == 0).any(axis=0)).any():
            _, at_most = problem.heaviest_trips(lane[0][closed], lane[1][closed])
            mean[:, closed] = np.where(counts[:, closed] > 0, mean[:, closed], at_most)
        means[:, *lane] = mean
    return means


def _for_averaging(cost_model: CostModel, count: int) -> CostModel:
    """A faster cost model with a shorter knapsack table. It loses little, since a large quantity
    goes mostly in the load with the least price per tonne."""
    if isinstance(cost_model, TruckLoads):
        return TruckLoads(
            cost_model.prices,
            cost_model.step_kg,
            min(2000, _SPLIT_WORK // count // cost_model.effort),
        )
    return cost_model


def _prices(
    cost_model: CostModel, depots: Ints, sites: Ints, loads_kg: Ints, control: Control
) -> Floats:
    if isinstance(cost_model, TruckLoads):
        units = -(-loads_kg[:, None] // cost_model.unit_kg)
        return cost_model.costs(depots, sites, units, np.zeros_like(depots), control)
    control.check()
    return cost_model.prices.price(depots, sites, loads_kg[:, None])


def _sample_loads(most: int, lane_count: int, tops: Ints) -> Ints:
    """The loads to price. Past a tariff's table, prices between samples are on a straight line."""
    dense = max(_DENSE_LOADS, min(_MOST_PRICES // lane_count, 2000))
    count = int(np.log(max(1, most / dense)) / np.log(_SAMPLE_RATIO)) + 2
    sampled = np.geomspace(dense, max(dense, most), count).astype(np.int64)
    loads = np.r_[np.arange(1, dense + 1), sampled, tops, tops + 1, most]
    return np.unique(np.clip(loads, 1, most))


def _weights(loads: Ints, multiple: int) -> Floats:
    """The weight of each sampled load in a sum over all multiples, interpolated linearly."""
    low, high = loads[:-1], loads[1:]
    first, last = low // multiple + 1, high // multiple
    counts = (last - first + 1).astype(float)
    upper = counts * ((first + last) * multiple / 2 - low) / (high - low)
    return np.asarray(np.r_[float(multiple == 1), upper] + np.r_[counts - upper, 0])
