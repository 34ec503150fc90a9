"""Changing tours, and keeping the stock, the trucks and the bays in step with them."""

from math import inf

from .records import LOAD, Line, Move, Search, Source, Trip, Truck, copy_record
from .timetable import evaluate


def trial_row(s: Search) -> int:
    """The row in which a change is tried. The next two hold the best trial and a backup."""
    return 3 * s.rules[0].slots


def copy_tour(s: Search, target: int, source: int) -> None:
    copy_record(s.tours, target, s.tours, source)
    to_visits, visits, to_trips, trips = (
        s.visits[target],
        s.visits[source],
        s.trips[target],
        s.trips[source],
    )
    for k in range(s.tours[source].visits):
        copy_record(to_visits, k, visits, k)
    for m in range(s.tours[source].trips):
        copy_record(to_trips, m, trips, m)


def set_truck(s: Search, row: int, truck: int) -> None:
    """Give the tour in this row to a truck. A tour with no visits gets its start and its end."""
    tour, visits = s.tours[row], s.visits[row]
    tour.truck, tour.visits = truck, max(2, tour.visits)
    first, last = visits[0], visits[tour.visits - 1]
    first.stop, last.stop = s.trucks[truck].start, s.trucks[truck].end
    first.action = last.action = 0
    for m in range(tour.trips):
        price_trip(s, s.trucks[truck], s.trips[row][m])


def start_tour(s: Search, row: int, truck: int) -> None:
    s.tours[row].visits = s.tours[row].trips = 0
    set_truck(s, row, truck)


def price_of(s: Search, truck: Truck, line: Line, source: Source, load_kg: int) -> float:
    """What a trip costs besides the truck's running: the tariff's price and the goods."""
    cost = s.rules[0].per_trip + (s.pools[source.pool].per_kg + truck.per_kg) * load_kg
    if load_kg < line.remnant_kg and truck.drops == 1:
        cost += line.remnant_cost
    if truck.offer < 0:
        return cost
    low_kg = 0
    for j in range(line.knots):
        high_kg = s.knots[line.first_knot + j]
        if load_kg <= high_kg:
            at = source.first_price + 2 * (truck.offer * line.knots + j)
            low, high = s.prices[at], s.prices[at + 1]
            if load_kg == high_kg:
                return cost + high
            if low == inf or high == inf:
                return inf
            return cost + low + (high - low) * (load_kg - low_kg - 1) / (high_kg - low_kg - 1)
        low_kg = high_kg
    return inf


def spaces_of(line: Line, load_kg: int) -> int:
    return int(line.spaces * (load_kg / line.quantity_kg) + 0.5)


def price_trip(s: Search, truck: Truck, trip: Trip) -> None:
    line = s.lines[trip.line]
    trip.spaces = spaces_of(line, trip.load_kg)
    trip.cost = price_of(s, truck, line, s.sources[trip.source], trip.load_kg)


def apply_move(s: Search, row: int, line_index: int, move: Move) -> None:
    """Add the move's trip to the tour in this row, or its load to an equal trip there."""
    tour, trips, line = s.tours[row], s.trips[row], s.lines[line_index]
    load, load_is_new, load_stop = move.depot_at, move.depot_is_new, s.sources[move.source].depot
    unload, unload_is_new, unload_stop = move.site_at, move.site_is_new, line.site
    if line.action == LOAD:
        load, unload, load_stop, unload_stop = unload, load, unload_stop, load_stop
        load_is_new, unload_is_new = unload_is_new, load_is_new
    if unload_is_new:
        _insert_visit(s, row, unload, unload_stop, -LOAD)
    if load_is_new:
        _insert_visit(s, row, load, load_stop, LOAD)
        unload += 1
    m = 0 if not (load_is_new or unload_is_new) else tour.trips
    while m < tour.trips and not (
        trips[m].line == line_index and trips[m].load == load and trips[m].unload == unload
    ):
        m += 1
    trip = trips[m]
    if m == tour.trips:
        tour.trips += 1
        trip.line, trip.source, trip.load_kg = line_index, move.source, 0
        trip.load, trip.unload = load, unload
    trip.load_kg += move.load_kg
    price_trip(s, s.trucks[tour.truck], trip)


def _insert_visit(s: Search, row: int, at: int, stop: int, action: int) -> None:
    tour, visits = s.tours[row], s.visits[row]
    for k in range(tour.visits, at, -1):
        visits[k].stop, visits[k].action = visits[k - 1].stop, visits[k - 1].action
    visits[at].stop, visits[at].action = stop, action
    tour.visits += 1
    for m in range(tour.trips):
        trip = s.trips[row][m]
        trip.load += trip.load >= at
        trip.unload += trip.unload >= at


def drop_empty_trips(s: Search, row: int) -> None:
    """Remove the trips whose load is 0 and the visits that this leaves without work.

    Two visits that then do the same at the same depot become one.
    """
    tour, visits, trips = s.tours[row], s.visits[row], s.trips[row]
    for k in range(tour.visits):
        visits[k].on_board = 0  # borrowed, first as a count and then for the new index
    count = 0
    for m in range(tour.trips):
        if trips[m].load_kg:
            visits[trips[m].load].on_board = visits[trips[m].unload].on_board = 1
            copy_record(trips, count, trips, m)
            count += 1
    tour.trips, last = count, 0
    for k in range(1, tour.visits):
        stop, action = visits[k].stop, visits[k].action
        if action == 0 or visits[k].on_board:
            repeats = visits[last].stop == stop and visits[last].action == action
            if not (repeats and action and stop <= s.rules[0].depots):
                last += 1
                visits[last].stop, visits[last].action = stop, action
            visits[k].on_board = last
    tour.visits = last + 1
    for m in range(count):
        trip = trips[m]
        trip.load, trip.unload = visits[trip.load].on_board, visits[trip.unload].on_board


def hold_resources(s: Search, row: int, sign: int) -> None:
    """Take the tour's bays and call-off times or, with a sign of -1, give them back."""
    if not s.rules[0].has_resources:
        return
    s.run[0].work += s.tours[row].visits
    for k in range(1, s.tours[row].visits - 1):
        visit = s.visits[row][k]
        call_off = s.resources[visit.call_off]
        for resource, length_min in (
            (s.stops[visit.stop].resource, visit.service_min),
            (visit.call_off, call_off.every_min),
        ):
            if resource:
                busy = s.busy[resource]
                for minute in range(visit.start_min, visit.start_min + length_min):
                    busy[minute] += sign
        if visit.call_off and call_off.due_min >= 0:
            # The tours count lateness from the first due time; the k-th visit is due later.
            earlier = call_off.visits if sign > 0 else call_off.visits - 1
            s.run[0].cost -= sign * s.rules[0].late_per_min * call_off.every_min * earlier
            call_off.visits += sign


def book(s: Search, slot: int, sign: int) -> None:
    """Count the slot's tour in the plan or, with a sign of -1, take it out of the count."""
    tour, run = s.tours[slot], s.run[0]
    if tour.trips == 0:
        return
    truck = s.trucks[tour.truck]
    truck.free -= sign
    s.carriers_free[truck.carrier] -= sign
    run.cost += sign * tour.cost
    run.packing += sign * tour.packing
    for m in range(tour.trips):
        trip = s.trips[slot][m]
        line = s.lines[trip.line]
        s.pools[s.sources[trip.source].pool].left_kg -= sign * trip.load_kg
        left_kg = line.left_kg - sign * trip.load_kg
        for j in range(line.first_share, line.first_share + line.shares):
            share = s.shares[j]
            s.levels[share.level].unmet_kg += min(
                max(left_kg - share.after_kg, 0), share.quantity_kg
            ) - min(max(line.left_kg - share.after_kg, 0), share.quantity_kg)
        line.left_kg = left_kg
        line.small_trips += sign * (trip.load_kg < truck.least_kg)
        last = line.first_holder + line.trips
        if sign > 0:
            s.holders[last] = slot
        else:
            j = line.first_holder
            while s.holders[j] != slot:
                j += 1
            s.holders[j] = s.holders[last - 1]
        line.trips += sign
    hold_resources(s, slot, sign)


def touch(s: Search, slot: int) -> None:
    """Save the slot's tour before this step first changes it."""
    run = s.run[0]
    if not s.slots[slot].is_touched:
        s.slots[slot].is_touched = s.slots[slot].differs_from_best = 1
        s.touched[run.touched] = slot
        run.touched += 1
        run.slots_used = max(run.slots_used, slot + 1)
        copy_tour(s, s.rules[0].slots + slot, slot)


def try_in_place_of(s: Search, slot: int, row: int, ceiling: float) -> float:
    """How much dearer the tour in this row is than the slot's, which may be -1.

    It is inf if the tour is unlawful, and may be if the difference is above `ceiling`.
    """
    cost = 0.0
    if slot >= 0:
        cost = s.tours[slot].cost
        hold_resources(s, slot, -1)
    is_lawful = evaluate(s, row, cost + ceiling)
    if slot >= 0:
        hold_resources(s, slot, 1)
    return s.tours[row].cost - cost if is_lawful else inf


def replace_tour(s: Search, slot: int, row: int) -> None:
    touch(s, slot)
    book(s, slot, -1)
    copy_tour(s, slot, row)
    book(s, slot, 1)


def free_slot(s: Search) -> int:
    """A slot with no tour, or -1."""
    parity = s.run[0].slot_parity
    for slot in range(max(parity, 0), s.rules[0].slots, 1 if parity < 0 else 2):
        if s.tours[slot].trips == 0 and not s.slots[slot].is_locked:
            return slot
    return -1


def is_available(s: Search, truck: Truck) -> bool:
    return truck.free > 0 and s.carriers_free[truck.carrier] > 0


def may_drive(s: Search, row: int, truck: int) -> bool:
    """Whether the orders and the depots of the tour in this row allow this truck."""
    for m in range(s.tours[row].trips):
        trip = s.trips[row][m]
        depot = s.sources[trip.source].depot
        if not (s.may_carry[trip.line][truck] and s.may_enter[truck][depot]):
            return False
    return True
