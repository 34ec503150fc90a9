"""The λ scheme of Maher & Alrouby."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats, Ints
from ...config.common.units import to_t
from ...config.schema.planner import Maher
from ..control import Control
from .first_plan import Start
from .lane_costs import Lanes, TruckLoads
from .problem import Haul
from .transport import Transport

_MOST_PRICES = 5_000_000
"""Up to this many, every assumed load is priced on every lane; beyond, heavy loads are sampled."""
_DENSE_LOADS = 48
_SAMPLE_RATIO = 1.08
_SPLIT_WORK = 200_000_000
_BATCH = 2**20


@dataclass(frozen=True, eq=False)
class Run:
    lambda_t: float
    objectives: tuple[float, ...]
    flow: Ints
    """That of the iteration with the least objective."""


def lambda_runs(start: Start, settings: Maher, control: Control) -> Iterator[Run]:
    """One run for each λ up to the largest stock, or for that stock if it is under a tonne."""
    haul = start.haul
    largest_kg = int(haul.stock_kg.max())
    unit_kg = min(1000, largest_kg)
    multiples = range(1, min(settings.lambdas, largest_kg // unit_kg) + 1)
    transport = Transport(haul)
    for multiple, first in zip(
        multiples, mean_prices(haul, unit_kg, multiples, control), strict=True
    ):
        objectives, flow, prices = _iterate(start, transport, first, settings, control)
        yield Run(to_t(multiple * unit_kg), objectives, start.settle(flow, prices / 1000, control))


def _iterate(
    start: Start, transport: Transport, first: Floats, settings: Maher, control: Control
) -> tuple[tuple[float, ...], Ints, Floats]:
    """Steps 5 to 9: the objectives, and the flow and prices of the least."""
    objectives: list[float] = []
    # A flow decides the next, so once the flows cycle no more LPs need solving.
    successors: dict[bytes, tuple[Ints, Floats]] = {}
    kept = flow, prices = np.zeros_like(start.flow), first
    while len(objectives) < settings.iterations and not has_cycled(objectives, settings):
        used = np.flatnonzero(flow)
        key = used.tobytes() + flow.flat[used].tobytes()
        if key not in successors:
            costs = start.haul.lane_costs(flow)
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
    """The last values are one sequence of V_R values, N_Z times over."""
    length, needed = settings.cycle_length, settings.cycle_length * settings.cycle_repeats
    if len(objectives) < needed:
        return False
    zones = np.reshape(objectives[-needed:], (-1, length))
    return bool(np.allclose(zones, zones[0], rtol=1e-9, atol=0))


def mean_prices(haul: Haul, unit_kg: int, multiples: Sequence[int], control: Control) -> Floats:
    """[λ, depot, site]: each lane's mean price over its legal loads among λ, 2λ, ... up to the
    largest stock. A lane that takes none of them has the price of the most that it does take."""
    depots, sites = np.nonzero(haul.cap_kg)
    lanes = _for_averaging(haul.lanes, len(depots))
    most = int(haul.stock_kg.max()) // unit_kg
    loads = _sample_loads(most, len(depots), lanes.prices.tops_kg // unit_kg)
    weights = np.array([_weights(loads, multiple) for multiple in multiples])
    means = np.zeros((len(multiples), *haul.cap_kg.shape))
    width = max(1, _BATCH // len(loads))
    for first in range(0, len(depots), width):
        lane = depots[first : first + width], sites[first : first + width]
        prices = _prices(lanes, *lane, loads * unit_kg, control)
        legal = np.isfinite(prices)
        totals, counts = weights @ np.where(legal, prices, 0), weights @ legal.astype(float)
        mean = np.divide(totals, counts, out=np.zeros_like(totals), where=counts > 0)
        if (closed := (counts == 0).any(axis=0)).any():
            _, at_most = haul.heaviest_trips(lane[0][closed], lane[1][closed])
            mean[:, closed] = np.where(counts[:, closed] > 0, mean[:, closed], at_most)
        means[:, *lane] = mean
    return means


def _for_averaging(lanes: Lanes, count: int) -> Lanes:
    """On a large day, quantities of many truck loads are mostly made of the best load."""
    if isinstance(lanes, TruckLoads):
        return TruckLoads(
            lanes.prices, lanes.step_kg, min(2000, _SPLIT_WORK // count // lanes.effort)
        )
    return lanes


def _prices(lanes: Lanes, depots: Ints, sites: Ints, loads_kg: Ints, control: Control) -> Floats:
    if isinstance(lanes, TruckLoads):
        units = -(-loads_kg[:, None] // lanes.unit_kg)
        return lanes.costs(depots, sites, units, np.zeros_like(depots), control)
    control.check()
    return lanes.prices.price(depots, sites, loads_kg[:, None])


def _sample_loads(most: int, lane_count: int, tops: Ints) -> Ints:
    """The loads to price. Past a tariff's table, prices between samples are on a straight line."""
    dense = max(_DENSE_LOADS, min(_MOST_PRICES // lane_count, 2000))
    count = int(np.log(max(1, most / dense)) / np.log(_SAMPLE_RATIO)) + 2
    sampled = np.geomspace(dense, max(dense, most), count).astype(np.int64)
    loads = np.r_[np.arange(1, dense + 1), sampled, tops, tops + 1, most]
    return np.unique(np.clip(loads, 1, most))


def _weights(loads: Ints, multiple: int) -> Floats:
    """How much each sampled load counts when every multiple is interpolated between them."""
    low, high = loads[:-1], loads[1:]
    first, last = low // multiple + 1, high // multiple
    counts = (last - first + 1).astype(float)
    upper = counts * ((first + last) * multiple / 2 - low) / (high - low)
    return np.asarray(np.r_[float(multiple == 1), upper] + np.r_[counts - upper, 0])
