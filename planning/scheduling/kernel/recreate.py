"""Putting unmet lines into tours, each trip in the best place that is found for it."""

from math import inf

from .moves import MOVES, cost_of_rest, note_call_off, screen_tour
from .records import LOAD, Search, below, copy_record, random
from .timetable import leg_between, matrix_of
from .tours import (
    apply_move,
    copy_tour,
    drop_empty_trips,
    free_slot,
    is_available,
    may_drive,
    price_of,
    price_trip,
    replace_tour,
    set_truck,
    start_tour,
    trial_row,
    try_in_place_of,
)

_NEIGHBOURS_TRIED, _NEIGHBOURS_IN_BIN_PACKING = 40, 5
"""A trip is first tried in the tours of so many nearby lines, and only then in all tours."""
_ROUNDS, _THOROUGH_ROUNDS, _SMALL_DAY_ROUNDS = 2, 4, 20
"""How many lists of moves a step tries before it gives a line up."""
AT_RANDOM, HEAVIEST, FARTHEST, NEAREST, FIRST_TO_CLOSE, MOST_TONNES_AN_HOUR = range(6)
"""The orders in which lines can be inserted."""


def add_pending(s: Search, line_index: int) -> None:
    """Have the next recreate step try this line and those that must share its visit."""
    run = s.run[0]
    first = s.lines[line_index].first_sibling
    line = s.lines[first]
    if not line.is_pending:
        line.is_pending = 1
        for share in range(line.first_share, line.first_share + line.shares):
            s.pending[run.pending].share = share
            run.pending += 1


def recreate(s: Search, order: int) -> bool:
    """Insert the pending lines by `order`, and in most steps the most urgent first.

    Returns False if too much finds no place, or if a load that is too small is left without the
    rest of its line.
    """
    run = s.run[0]
    for i in range(run.pending):
        share = s.shares[s.pending[i].share]
        line = s.lines[share.line]
        key = random(s)
        if order == HEAVIEST:
            key -= line.left_kg
        elif order == FARTHEST:
            key -= line.remoteness_m
        elif order == NEAREST:
            key += line.remoteness_m
        elif order == FIRST_TO_CLOSE:
            key += line.earliest_min if line.call_off else line.latest_min
        elif order == MOST_TONNES_AN_HOUR:  # roughly, at a kilometre a minute
            key = -(1 + 0.3 * key) * line.left_kg / (1 + line.service_min + line.remoteness_m / 1e3)
        s.pending[i].key = key + 1e11 * share.level * run.urgent_first
        spare, at = run.pending, i
        copy_record(s.pending, spare, s.pending, i)
        while at > 0 and s.pending[at - 1].key > s.pending[spare].key:
            copy_record(s.pending, at, s.pending, at - 1)
            at -= 1
        copy_record(s.pending, at, s.pending, spare)
    is_lawful = True
    for i in range(run.pending):
        share = s.shares[s.pending[i].share]
        line = s.lines[share.line]
        line.is_pending = 0
        if run.spare_kg < 0:
            is_lawful = False
            continue
        if line.left_kg and not line.split:
            _insert_whole(s, share.line)
        while line.split and line.left_kg > share.after_kg:
            wanted_kg = line.left_kg - (share.after_kg if run.by_priority else 0)
            _set_request(s, share.line, wanted_kg, -1, -1)
            if _insert_best(s) < 0:
                break
        if share.level == 0:
            run.spare_kg -= max(0, line.left_kg - share.after_kg)
    for i in range(run.pending):
        line = s.lines[s.shares[s.pending[i].share].line]
        is_lawful = is_lawful and not (line.left_kg and line.small_trips)
    run.pending = 0
    return is_lawful


def _set_request(s: Search, line: int, wanted_kg: int, only_slot: int, only_visit: int) -> None:
    request = s.request[0]
    request.line, request.wanted_kg = line, wanted_kg
    request.is_whole = 1 - s.lines[line].split
    request.only_slot, request.only_visit = only_slot, only_visit
    request.extra_kg = request.extra_spaces = request.extra_trips = 0


def _insert_whole(s: Search, first: int) -> None:
    """Put all the lines of an unsplit order into one visit, or none of them."""
    request, last = s.request[0], first + s.lines[first].siblings
    slot = visit = -1
    for index in range(first, last):
        line = s.lines[index]
        while line.left_kg:
            _set_request(s, index, line.left_kg, slot, visit)
            for other in range(index + 1, last if slot < 0 else 0):
                request.extra_kg += s.lines[other].quantity_kg
                request.extra_spaces += s.lines[other].spaces
                request.extra_trips += 1
            found = _insert_best(s)
            if found < 0:
                if slot >= 0:  # back to the tour as it was before the first line went in
                    replace_tour(s, slot, trial_row(s) + 2)
                return
            slot = found
            trip = s.trips[slot][s.tours[slot].trips - 1]
            visit = trip.load if line.action == LOAD else trip.unload


def _insert_best(s: Search) -> int:
    """Insert one trip for the request. Returns its slot, or -1 if it has no place."""
    request, run, rules = s.request[0], s.run[0], s.rules[0]
    line, trial = s.lines[request.line], trial_row(s)
    run.stamp += 1
    has_stock = False
    for index in range(line.first_source, line.first_source + line.sources):
        if s.pools[s.sources[index].pool].left_kg > 0:
            s.stops[s.sources[index].depot].source, has_stock = index, True
    if line.call_off and not rules.is_small:
        note_call_off(s, line)
    best, best_slot, everywhere = inf, -1, False
    request.floor = -inf
    rounds = _THOROUGH_ROUNDS if run.thorough else _ROUNDS
    if rules.is_small:
        rounds = _SMALL_DAY_ROUNDS
    for _ in range(rounds if has_stock else 0):
        run.moves, request.ceiling = 0, inf
        everywhere = _screen(s, everywhere)
        trials = 0
        for i in range(run.moves):
            move = s.moves[i]
            if move.score >= best or trials >= (MOVES if run.thorough else 3):
                break
            if move.slot < 0:
                start_tour(s, trial, move.truck)
            else:
                copy_tour(s, trial, move.slot)
            apply_move(s, trial, request.line, move)
            packing = run.packing_weight * (s.tours[move.slot].packing if move.slot >= 0 else 0.0)
            ceiling = inf if rules.unused_credit else best - move.score + move.cost + packing
            cost = try_in_place_of(s, move.slot, trial, ceiling)
            if cost < inf:
                cost += run.packing_weight * s.tours[trial].packing - packing
            if cost < inf and cost + move.score - move.cost < best:
                best, best_slot = cost + move.score - move.cost, move.slot
                copy_tour(s, trial + 1, trial)
            trials += best < inf
        if best < inf or (everywhere and run.moves < MOVES):
            break
        if everywhere:
            request.floor = s.moves[MOVES - 1].score
        everywhere = True
    for index in range(line.first_source, line.first_source + line.sources):
        s.stops[s.sources[index].depot].source = -1
    if best < inf and best_slot < 0:
        best_slot = free_slot(s)
    if best_slot >= 0:
        added_kg = s.trips[trial + 1][s.tours[trial + 1].trips - 1].load_kg
        is_first = request.is_whole and request.only_slot < 0
        if is_first and (request.extra_trips or added_kg < line.left_kg):
            copy_tour(s, trial + 2, best_slot)
        replace_tour(s, best_slot, trial + 1)
    return best_slot


def _screen(s: Search, everywhere: bool) -> bool:
    """List the best moves. Returns whether every tour was screened, and not just those nearby."""
    request, run, rules = s.request[0], s.run[0], s.rules[0]
    if request.only_slot >= 0:
        screen_tour(s, request.only_slot, request.only_slot, 0.0, 0.0)
        return True
    run.stamp += 1
    everywhere = everywhere or run.slots_used <= 8 or rules.is_small > 0
    if not everywhere:
        for i in range(run.touched):
            _screen_slot(s, s.touched[i])
        most = _NEIGHBOURS_IN_BIN_PACKING if rules.is_bin_packing else _NEIGHBOURS_TRIED
        for i in range(min(rules.neighbours, most)):
            near = s.lines[s.neighbours[request.line][i]]
            for j in range(near.first_holder, near.first_holder + near.trips):
                if s.slots[s.holders[j]].stamp != run.stamp:
                    _screen_slot(s, s.holders[j])
        everywhere = run.moves == 0
    if everywhere:
        for slot in range(run.slots_used):
            _screen_slot(s, slot)
    line, trial = s.lines[request.line], trial_row(s)
    least = cost_of_rest(s, line, request.wanted_kg)
    for index in range(rules.trucks):
        truck = s.trucks[index]
        if not (is_available(s, truck) and s.may_carry[request.line][index]):
            continue
        discount = run.discount if run.favoured < 0 or run.favoured == index else 0.0
        credit = discount + run.packing_weight * rules.unused_credit
        if least + truck.per_day * (1 - credit) - 2 * rules.per_change >= request.ceiling:
            continue
        start_tour(s, trial, index)
        tour, start, end = s.tours[trial], s.visits[trial][0], s.visits[trial][1]
        home = leg_between(s, matrix_of(s, truck, 0, 0), start.stop, end.stop)
        start.load_kg = start.spaces = start.on_board = start.hazardous = start.work_min = 0
        start.ready_min, end.due_min = truck.earliest_min, truck.latest_min
        end.distance_m, end.leg_min, end.call_offs = home.distance_m, home.minutes, 0
        end.ready_min = truck.earliest_min + home.minutes
        tour.driving_min = tour.work_min = tour.span_min = home.minutes
        tour.wait_min = tour.depot_visits = tour.is_unchanged = 0
        tour.packing = 0.0
        screen_tour(s, trial, -1, truck.per_day, discount)
    if not everywhere and run.moves and s.moves[0].slot < 0:
        for slot in range(run.slots_used):  # before a truck is added
            _screen_slot(s, slot)
        return True
    return everywhere


def _screen_slot(s: Search, slot: int) -> None:
    if s.slots[slot].stamp != s.run[0].stamp:
        s.slots[slot].stamp = s.run[0].stamp
        if s.tours[slot].trips and not s.slots[slot].is_locked:
            screen_tour(s, slot, slot, 0.0, 0.0)


def improve_truck(s: Search, slot: int) -> None:
    """Give the tour to an idle truck that does it for less, if one of a few at random does."""
    tour, rules, trial = s.tours[slot], s.rules[0], trial_row(s)
    first = below(s, rules.trucks)
    for i in range(min(rules.trucks, 12)):
        index = (first + i) % rules.trucks
        truck, now = s.trucks[index], s.trucks[tour.truck]
        if index == tour.truck or tour.peak_kg > truck.payload_kg or truck.free <= 0:
            continue
        if s.carriers_free[truck.carrier] <= 0 and truck.carrier != now.carrier:
            continue
        if truck.offer == now.offer and truck.per_kg == now.per_kg and not rules.is_small:
            empty, visits = matrix_of(s, truck, 0, 0), s.visits[slot]
            distance_m = tour.distance_m - visits[1].distance_m - visits[tour.visits - 1].distance_m
            distance_m += leg_between(s, empty, truck.start, visits[1].stop).distance_m
            distance_m += leg_between(s, empty, visits[tour.visits - 2].stop, truck.end).distance_m
            saving = now.per_day - truck.per_day + now.per_m * tour.distance_m
            saving += (now.per_min - truck.per_min) * tour.work_min - truck.per_m * distance_m
            if saving <= 0:
                continue
        if may_drive(s, slot, index):
            copy_tour(s, trial, slot)
            set_truck(s, trial, index)
            if keeps_least_loads(s, trial) and try_in_place_of(s, slot, trial, 0.0) < -1e-9:
                replace_tour(s, slot, trial)


def keeps_least_loads(s: Search, row: int) -> bool:
    """Whether each load that is too small for the tour's truck completes its line."""
    least_kg = s.trucks[s.tours[row].truck].least_kg
    for m in range(s.tours[row].trips):
        if s.trips[row][m].load_kg < least_kg and s.lines[s.trips[row][m].line].left_kg:
            return False
    return True


def improve_depots(s: Search, slot: int) -> None:
    """Move one of the tour's depot visits, with all its trips, to a depot that suits it better."""
    tour, visits, trips = s.tours[slot], s.visits[slot], s.trips[slot]
    truck, trial = s.trucks[tour.truck], trial_row(s)
    best, best_at, best_depot, seen = -1e-9, 0, 0, 0
    for m in range(tour.trips):
        trip = trips[m]
        line = s.lines[trip.line]
        k = trip.unload if line.action == LOAD else trip.load
        if line.sources < 2 or k >= 62 or seen >> k & 1:
            continue
        seen |= 1 << k
        before, visit, after = visits[k - 1], visits[k], visits[k + 1]
        arriving = matrix_of(s, truck, before.load_kg, before.hazardous)
        leaving = matrix_of(s, truck, visit.load_kg, visit.hazardous)
        for index in range(line.first_source, line.first_source + min(line.sources, 8)):
            source = s.sources[index]
            if source.depot == visit.stop or not s.may_enter[tour.truck][source.depot]:
                continue
            if s.pools[source.pool].left_kg < trip.load_kg:
                continue
            there = leg_between(s, arriving, before.stop, source.depot)
            on = leg_between(s, leaving, source.depot, after.stop)
            distance_m = there.distance_m - visit.distance_m - after.distance_m + on.distance_m
            minutes = there.minutes - visit.leg_min - after.leg_min + on.minutes
            cost = truck.per_m * distance_m + truck.per_min * minutes
            cost += price_of(s, truck, line, source, trip.load_kg) - trip.cost
            if cost < best:
                best, best_at, best_depot = cost, k, source.depot
    if best_at == 0:
        return
    copy_tour(s, trial, slot)
    s.visits[trial][best_at].stop = best_depot
    for m in range(tour.trips):
        trip = s.trips[trial][m]
        if best_at != trip.load and best_at != trip.unload:
            continue
        line = s.lines[trip.line]
        index = line.first_source
        while index < line.first_source + line.sources and s.sources[index].depot != best_depot:
            index += 1
        if index == line.first_source + line.sources:
            return
        trip.source, taken_kg = index, 0
        price_trip(s, truck, trip)
        for j in range(m + 1):
            other = s.trips[trial][j]
            if (best_at == other.load or best_at == other.unload) and (
                s.sources[other.source].pool == s.sources[index].pool
            ):
                taken_kg += other.load_kg
        if taken_kg > s.pools[s.sources[index].pool].left_kg:
            return
    drop_empty_trips(s, trial)
    if try_in_place_of(s, slot, trial, 0.0) < -1e-9:
        replace_tour(s, slot, trial)
