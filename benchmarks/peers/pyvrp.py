"""PyVRP on the tables that the tours search is given, as far as it can model them.

It has no stock and cannot split an order. So on a day of whole loads a transport LP picks each
load's depot first, and an order that may be split among drops is cut into pieces of 20, 10, 5 and
1 % of a load. Each truck is routed at its full weight. PyVRP uses one core, so it runs twice at
once, with two seeds, and the better plan counts.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from scipy.optimize import linprog
from scipy.sparse import coo_matrix

from haulplan.planning.scheduling.kernel import records as r
from haulplan.planning.scheduling.kernel.tables import Problem

_MONEY = 10**5
"""PyVRP counts in whole numbers."""
_NO_ROUTE = 10**7


def pyvrp_cost(problem: Problem, limit_s: float) -> float:
    """inf if it finds no plan that serves every order."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        return min(pool.map(_solve, [problem] * 2, [limit_s] * 2, (1, 2)))


def _solve(problem: Problem, limit_s: float, seed: int) -> float:
    has_drops = any(truck.drops > 1 for truck in problem.trucks)
    data = _drops(problem) if has_drops else _whole_loads(problem)
    # Its penalties for broken rules are bounded, and must be able to outweigh these costs.
    penalty = pyvrp.PenaltyParams(max_penalty=1e4 * _MONEY)
    params = pyvrp.SolveParams(penalty=penalty)
    return pyvrp.solve(data, MaxRuntime(limit_s), seed, False, params=params).cost() / _MONEY


def _legs(problem: Problem, truck: r.Truck, load_kg: int, starts, ends) -> np.ndarray:
    """[metres or minutes, ...]"""
    classes = problem.weight_classes[truck.weight_class :]
    first = next(each.legs for each in classes if load_kg <= each.top_kg)
    rows = np.array([stop.row for stop in problem.stops])
    legs = problem.legs[first + rows[starts] + ends]
    return np.minimum([legs["distance_m"], legs["minutes"]], _NO_ROUTE).astype(np.int64)


def _data(problem: Problem, clients, depots, matrices, reloads: bool) -> pyvrp.ProblemData:
    """`matrices` has one for each truck."""
    distinct = {matrix.tobytes(): matrix for matrix in matrices}
    types = [
        pyvrp.VehicleType(
            truck.free,
            [truck.payload_kg],
            truck.start - 1,
            truck.end - 1,
            round(truck.per_day * _MONEY),
            truck.earliest_min,
            truck.latest_min,
            truck.shift_min,
            unit_distance_cost=round(truck.per_m * _MONEY),
            unit_duration_cost=round(truck.per_min * _MONEY),
            profile=list(distinct).index(matrix.tobytes()),
            reload_depots=list(range(len(depots))) if reloads else [],
        )
        for truck, matrix in zip(problem.trucks, matrices, strict=True)
    ]
    distances, durations = zip(*distinct.values(), strict=True)
    places = [pyvrp.Location(0, 0)] * len(distances[0])
    return pyvrp.ProblemData(places, clients, depots, types, list(distances), list(durations))


def _drops(problem: Problem) -> pyvrp.ProblemData:
    stops = np.arange(1, len(problem.stops))
    depots = [
        pyvrp.Depot(k, service_duration=problem.stops[k + 1].loading_min)
        for k in range(problem.rules.depots)
    ]
    clients = [
        pyvrp.Client(line.site - 1, [kg], [], line.service_min, line.earliest_min, line.latest_min)
        for line in problem.lines
        for kg in _pieces(line)
    ]
    matrices = [_legs(problem, t, t.payload_kg, stops[:, None], stops) for t in problem.trucks]
    return _data(problem, clients, depots, matrices, problem.trucks[0].most_depot_visits > 1)


def _pieces(line: r.Line) -> Iterator[int]:
    left_kg = line.quantity_kg
    for share in (0.2, 0.1, 0.05, 0.01) if line.split else ():
        kg = max(1, int(share * line.full_kg))
        yield from [kg] * (left_kg // kg)
        left_kg %= kg
    if left_kg or not line.split:
        yield left_kg


def _whole_loads(problem: Problem) -> pyvrp.ProblemData:
    """A client is a whole trip: the way to it passes its depot, and it ends at its site."""
    count, truck = problem.rules.depots, problem.trucks[0]
    loads = list(_depots_by_transport_lp(problem))
    firsts = np.array([*range(1, count + 1), *(depot for depot, _ in loads)])
    lasts = np.array([*range(1, count + 1), *(line.site for _, line in loads)])
    loaded = _legs(problem, truck, truck.payload_kg, firsts, lasts)
    loaded[1, count:] += [problem.stops[depot].loading_min for depot, _ in loads]
    matrix = _legs(problem, truck, 0, lasts[:, None], firsts) + loaded[:, None]
    matrix[:, np.arange(len(firsts)), np.arange(len(firsts))] = 0
    clients = [
        pyvrp.Client(k, [0], [], line.service_min, line.earliest_min, line.latest_min)
        for k, (_, line) in enumerate(loads, count)
    ]
    depots = [pyvrp.Depot(k) for k in range(count)]
    return _data(problem, clients, depots, [matrix] * len(problem.trucks), False)


def _depots_by_transport_lp(problem: Problem) -> Iterator[tuple[int, r.Line]]:
    truck, lines = problem.trucks[0], problem.lines
    line_of = np.repeat(np.arange(len(lines)), [line.sources for line in lines])
    depots, pools = np.array([(each.depot, each.pool) for each in problem.sources]).T
    sites = np.array([line.site for line in lines])[line_of]
    ones, columns = np.ones(len(depots)), np.arange(len(depots))
    loads = linprog(
        _legs(problem, truck, truck.payload_kg, depots, sites)[0],
        coo_matrix((ones, (pools, columns)), (len(problem.pools), len(depots))),
        [pool.left_kg // truck.payload_kg for pool in problem.pools],
        coo_matrix((ones, (line_of, columns))),
        [math.ceil(line.quantity_kg / truck.payload_kg) for line in lines],
    ).x
    for k in np.repeat(columns, np.rint(loads).astype(int)):
        yield int(depots[k]), lines[line_of[k]]
