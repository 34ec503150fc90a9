"""Of equally cheap flows, find one with the fewest trips, and then the fewest kilometres.

A *move* takes some kilograms off one lane and puts them on another: from another depot to the same
order, or from the same depot to an order that is as urgent and goes short. A small MILP chooses
moves that fit the stock together. Prices that differ by less than the tariff's own rounding and
error count as equal.
"""

from dataclasses import astuple, dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from ...common.control import Control
from ...common.highs import NO_SUB_MILPS, Model, solve_milp
from ..problem import Problem
from ..trip_prices import Loads
from .small_loads import forbidden, loads_of

_ROUNDS = 6
"""A lane takes part in one move a round, so a few rounds let moves follow one another."""
_NEAREST = 6
"""The lanes tried as the new place of each lane's loads."""
_KM_WEIGHT = 0.4
"""What the day's longest lane counts, where a trip counts 1: under half, so trips come first."""
_NODES = 30


@dataclass(frozen=True, eq=False)
class _Moves:
    """Parallel arrays. Lanes are indices into the flattened flow."""

    source: Ints
    target: Ints
    amount_kg: Ints

    def where(self, kept: Mask | Ints) -> "_Moves":
        return _Moves(self.source[kept], self.target[kept], self.amount_kg[kept])


def break_ties(problem: Problem, flow: Ints, most_cost: float, control: Control) -> Ints:
    """A flow that delivers as much with fewer trips or kilometres, and costs at most `most_cost`.

    It is the same array if none is found. Each load keeps to the rule on small loads.
    """
    flow = _gathered(problem, flow, most_cost)
    loads = loads_of(problem, flow)
    for _ in range(_ROUNDS if flow.any() else 0):
        allowance = max(0, most_cost - loads.price.sum()) + 1e-6
        moves = _nearly_free(problem, flow, _candidates(problem, flow, loads))
        if not len(moves.source) or control.left_s <= 0:
            break
        price, score = _changes(problem, flow, moves)
        if not (score < -1e-9).any():
            break
        usable = np.isfinite(score)
        moves, price, score = moves.where(usable), price[usable], score[usable]
        chosen = moves.where(_choose(problem, flow, moves, price, score, allowance, control))
        moved = flow.copy()
        np.subtract.at(moved.ravel(), chosen.source, chosen.amount_kg)
        np.add.at(moved.ravel(), chosen.target, chosen.amount_kg)
        if not len(chosen.source) or not _is_as_valid(problem, moved, flow):
            break
        loads = loads_of(problem, moved)
        if forbidden(problem, moved, loads).any():
            break
        flow = moved
    return flow


def _gathered(problem: Problem, flow: Ints, most_cost: float) -> Ints:
    """The flow in which orders from several depots come from one, where that saves trips at no
    cost. Single moves miss this if the one depot is a further one."""
    cost_model, received_kg = problem.cost_model, flow.sum(axis=0)
    is_shared = ((flow > 0).sum(axis=0) > 1) & (received_kg == cost_model.prices.wanted_kg)
    depots, sites = np.nonzero(is_shared & (problem.cap_kg >= received_kg))
    if not len(depots):
        return flow
    extra = cost_model.cost(depots, sites, received_kg[sites])
    extra -= problem.lane_costs(flow).sum(axis=0)[sites]
    is_tie = extra <= cost_model.prices.least_saving[depots, sites]
    depots, sites, extra = depots[is_tie], sites[is_tie], extra[is_tie]
    now, then = loads_of(problem, flow), cost_model.loads(depots, sites, received_kg[sites])
    saves = np.bincount(then.lane, minlength=len(sites)) < np.bincount(now.site)[sites]
    allowance, gathered = max(0, most_cost - now.price.sum()) + 1e-6, flow
    for k in sorted(np.flatnonzero(saves), key=lambda k: extra[k]):
        trial = gathered.copy()
        trial[:, sites[k]] = received_kg[sites[k]] * (np.arange(len(flow)) == depots[k])
        if is_shared[sites[k]] and extra[k] <= allowance and _is_as_valid(problem, trial, flow):
            gathered, allowance, is_shared[sites[k]] = trial, allowance - extra[k], False
    return gathered


def _is_as_valid(problem: Problem, moved: Ints, flow: Ints) -> bool:
    may_leave_grid = problem.is_off_grid(flow).any() or problem.cost_model.full_kg.any()
    return bool(
        (moved.sum(axis=1) <= problem.stock_kg).all()
        and (problem.short_kg(moved) <= problem.short_kg(flow)).all()
        and (may_leave_grid or not problem.is_off_grid(moved).any())
    )


def _candidates(problem: Problem, flow: Ints, loads: Loads) -> _Moves:
    """For each lane in use and its likely targets: all of it, whole trips, and all that fits."""
    width, spare_kg = flow.shape[1], problem.stock_kg - flow.sum(axis=1)
    short_kg = problem.wanted_kg - flow.sum(axis=0)
    distance_km = np.where(problem.cap_kg > 0, problem.cost_model.prices.nearest_km, np.inf)
    level = _only_level(problem)
    by_distance = distance_km.argsort(axis=0, kind="stable")
    short = [np.flatnonzero((short_kg > 0) & (row < np.inf)) for row in distance_km]
    short = [
        each[row[each].argsort(kind="stable")] for each, row in zip(short, distance_km, strict=True)
    ]
    rows = set()
    sizes_kg = np.split(loads.load_kg, np.flatnonzero(np.diff(loads.lane)) + 1)
    for depot, site, own_kg in zip(*np.nonzero(flow), sizes_kg, strict=True):
        total_kg = int(flow[depot, site])
        # The first and the last few trips, of which there may be very many.
        amounts_kg = {total_kg, *own_kg.cumsum()[:8].tolist(), *own_kg[::-1].cumsum()[:8].tolist()}
        others = {*by_distance[:_NEAREST, site].tolist(), *np.flatnonzero(flow[:, site]).tolist()}
        targets = [(d, site, spare_kg[d]) for d in others if distance_km[d, site] < np.inf]
        rivals = short[depot][level[short[depot]] == level[site]] if level[site] >= 0 else []
        targets += [(depot, rival, short_kg[rival]) for rival in rivals[:_NEAREST]]
        for to_depot, to_site, room_kg in targets:
            most_kg = min(total_kg, problem.cap_kg[to_depot, to_site] - flow[to_depot, to_site])
            fitting_kg = room_kg if to_site != site else room_kg - room_kg % problem.step_kg
            rows |= {
                (depot * width + site, to_depot * width + to_site, kg)
                for kg in (*amounts_kg, fitting_kg)
                if 0 < kg <= most_kg and (to_site == site or kg <= room_kg)
            }
    moves = _Moves(*np.array(sorted(rows), np.int64).reshape(-1, 3).T)
    moves = moves.where(moves.source != moves.target)
    if problem.cost_model.full_kg.any():
        return moves
    # A move keeps to the grid if it takes whole steps, or the lane's remainder to another depot.
    rest_kg = moves.amount_kg % problem.step_kg
    takes_rest = rest_kg == flow.ravel()[moves.source] % problem.step_kg
    to_rest_kg = (flow.ravel()[moves.target] + rest_kg) % problem.step_kg
    is_same_order = moves.source % width == moves.target % width
    fits = is_same_order | (to_rest_kg == problem.odd_kg[moves.target % width])
    return moves.where((rest_kg == 0) | (takes_rest & fits))


def _only_level(problem: Problem) -> Ints:
    """By site: its orders' level, or −1 if they have several."""
    orders = problem.orders
    first, last = np.zeros((2, len(problem.odd_kg)), np.int64)
    first[orders.site[::-1]], last[orders.site] = orders.level[::-1], orders.level
    return np.where(first == last, first, -1)


def _states(flow: Ints, moves: _Moves) -> tuple[tuple[Ints, Ints, Ints], Ints]:
    """The distinct (depot, site, quantity) of the moves' lanes, and their indices as [4, move]:
    source and target after the move, and then before it."""
    source, target, amount_kg = astuple(moves)
    lanes = np.r_[source, target, source, target]
    quantity_kg = flow.ravel()[lanes] + np.r_[-amount_kg, amount_kg, 0 * source, 0 * source]
    (lanes, quantity_kg), index = np.unique([lanes, quantity_kg], axis=1, return_inverse=True)
    depots, sites = np.divmod(lanes, flow.shape[1])
    return (depots, sites, quantity_kg), index.reshape(4, -1)


def _difference(values: Floats, index: Ints) -> Floats:
    return np.asarray(values[index[:2]].sum(axis=0) - values[index[2:]].sum(axis=0))


def _nearly_free(problem: Problem, flow: Ints, moves: _Moves) -> _Moves:
    """The moves that cost little enough to be ties."""
    if not len(moves.source):
        return moves
    (depots, sites, quantity_kg), index = _states(flow, moves)
    cost = np.zeros(len(depots))
    used = quantity_kg > 0
    cost[used] = problem.cost_model.cost(depots[used], sites[used], quantity_kg[used])
    least_saving = problem.cost_model.prices.least_saving.ravel()[moves.source]
    return moves.where(_difference(cost, index) <= 2 * least_saving)


def _changes(problem: Problem, flow: Ints, moves: _Moves) -> tuple[Floats, Floats]:
    """Each move's change in price, and in score: trips, kilometres and price in one number."""
    (depots, sites, quantity_kg), index = _states(flow, moves)
    prices, used = problem.cost_model.prices, np.flatnonzero(quantity_kg)
    loads = problem.cost_model.loads(depots[used], sites[used], quantity_kg[used])

    def total(values: Floats) -> Floats:
        return np.bincount(used[loads.lane], values, len(depots)).astype(float)

    price = _difference(total(loads.price), index)
    longest_km = max(loads.distance_km.max(), 1e-3)
    score = _difference(total(1 + _KM_WEIGHT * loads.distance_km / longest_km), index)
    score += price / np.median(prices.least_saving[flow > 0])
    # No move may bring a small load to an order that is short, or leave such an order short.
    has_small = total(prices.are_small(loads).astype(float)) > 0
    source, target = moves.source % flow.shape[1], moves.target % flow.shape[1]
    is_short = flow.sum(axis=0) < prices.wanted_kg
    ends_short = np.array([is_short[source] | (source != target), is_short[target]])
    score[(has_small[index[:2]] & ends_short).any(axis=0)] = np.inf
    return price, score


def _choose(
    problem: Problem,
    flow: Ints,
    moves: _Moves,
    price: Floats,
    score: Floats,
    allowance: float,
    control: Control,
) -> Mask:
    """The moves of least total score that fit the stock and the orders, one on each lane."""
    model, steps = Model(), moves.amount_kg / problem.step_kg
    # Scaled so that a metre is above the solver's tolerance, and no move is made for nothing.
    chosen = model.columns(1000 * score + 1e-4, 1, whole=True)
    lanes, lane = np.unique([moves.source, moves.target], return_inverse=True)
    model.put(model.rows(0, np.ones(len(lanes)))[lane.reshape(2, -1)], chosen)
    stock = model.rows(-np.inf, (problem.stock_kg - flow.sum(axis=1)) / problem.step_kg)
    wanted = model.rows(-np.inf, (problem.wanted_kg - flow.sum(axis=0)) / problem.step_kg)
    for ends, sign in (moves.source, -1), (moves.target, 1):
        model.put(stock[ends // flow.shape[1]], chosen, sign * steps)
        model.put(wanted[ends % flow.shape[1]], chosen, sign * steps)
    model.put(model.rows(-np.inf, [allowance]), chosen, price * (np.abs(price) > 1e-7))
    start = np.zeros(len(chosen))
    options = {**NO_SUB_MILPS, "mip_rel_gap": 0.01}
    values = solve_milp(model, control, nodes=_NODES, start=start, on_bound=None, **options).values
    return (start if values is None else values) > 0.5
