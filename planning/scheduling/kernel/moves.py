"""Screening: the most promising places for a trip, by estimates that take constant time each."""

from math import ceil, inf

from .records import LOAD, NEVER, Line, Quote, Search, Stop, Tour, Truck, Visit, copy_record, random
from .timetable import least_break_min, leg_between, matrix_of, packing_of
from .tours import price_of, spaces_of

MOVES = 10
"""How many moves are listed at a time. If none is lawful, the next best are listed."""
QUOTES = 16
_USUAL_QUOTES = 5
"""The sources tried in most steps. Farther ones seldom win, and every step would pay for them."""


def cost_of_rest(s: Search, line: Line, load_kg: int) -> float:
    """An estimate of the cost of what a load leaves of the line."""
    rest_kg, run = line.left_kg - load_kg, s.run[0]
    if rest_kg <= 0:
        return 0.0
    loads = rest_kg / line.full_kg
    trips = run.whole_trips * ceil(loads) + (1 - run.whole_trips) * loads
    goods = s.pools[s.sources[line.first_source].pool].per_kg * rest_kg
    return run.rest_factor * line.full_cost * trips + goods


def _load_within(s: Search, truck: Truck, room_kg: int, room_spaces: int, stock_kg: int) -> int:
    """The load for so much room and stock, or 0 if there is none."""
    request = s.request[0]
    line = s.lines[request.line]
    room_kg -= request.extra_kg
    room_spaces -= request.extra_spaces
    if spaces_of(line, request.wanted_kg) > room_spaces:
        room_kg = min(room_kg, int(line.quantity_kg * (room_spaces / max(line.spaces, 1))))
    load_kg = min(request.wanted_kg, room_kg, stock_kg)
    if load_kg == line.left_kg:
        return load_kg
    if request.is_whole:  # two depots may each give a part, if both parts can be on board
        fits = room_kg >= line.left_kg and truck.drops > 1
        return load_kg if fits and load_kg > 0 else 0
    if load_kg < stock_kg:
        load_kg -= load_kg % s.rules[0].step_kg
    return load_kg if load_kg >= truck.least_kg and load_kg > 0 else 0


def _quote(s: Search, truck_index: int) -> None:
    """Cache the truck's best load from each of the first few sources, going straight."""
    truck, request, run = s.trucks[truck_index], s.request[0], s.run[0]
    line = s.lines[request.line]
    truck.stamp, truck.quotes = run.stamp, 0
    most = QUOTES - 1 if run.thorough else _USUAL_QUOTES
    for index in range(line.first_source, line.first_source + line.sources):
        source = s.sources[index]
        if truck.quotes >= most or (run.first_source_only and index > line.first_source):
            break
        stock_kg = s.pools[source.pool].left_kg
        if stock_kg <= 0 or not s.may_enter[truck_index][source.depot]:
            continue
        start, end = source.depot, line.site
        if line.action == LOAD:
            start, end = end, start
        quote, best = s.quotes[truck_index][truck.quotes], inf
        quickest = s.quotes[truck_index][truck.quotes + 1]
        quickest.minutes = NEVER
        # The fullest load, and then those at which the route or the price changes.
        room_kg, knot = truck.payload_kg, line.knots - 1
        while room_kg > 0:
            load_kg = _load_within(s, truck, room_kg, truck.spaces, stock_kg)
            if load_kg == 0:
                break
            matrix = matrix_of(s, truck, load_kg + request.extra_kg, line.hazardous)
            leg = leg_between(s, matrix, start, end)
            price = price_of(s, truck, line, source, load_kg)
            score = price + truck.per_m * leg.distance_m + truck.per_min * leg.minutes
            rest = cost_of_rest(s, line, load_kg)
            score += rest
            if leg.distance_m < NEVER and score < best:
                best, quote.source, quote.load_kg, quote.price = score, index, load_kg, price
                quote.distance_m, quote.minutes, quote.rest = leg.distance_m, leg.minutes, rest
            if leg.minutes < quickest.minutes and price < inf:
                quickest.source, quickest.load_kg, quickest.price = index, load_kg, price
                quickest.distance_m, quickest.minutes = leg.distance_m, leg.minutes
                quickest.rest = rest
            if request.is_whole or (best < inf and not run.thorough and truck.offer < 0):
                break
            room_kg, k = 0, truck.weight_class
            while s.weight_classes[k].top_kg < load_kg:
                room_kg, k = s.weight_classes[k].top_kg, k + 1
            while truck.offer >= 0 and knot >= 0:
                if s.knots[line.first_knot + knot] < load_kg:
                    room_kg = max(room_kg, s.knots[line.first_knot + knot])
                    break
                knot -= 1
        if best < inf:  # a lighter load on a quicker road may be all that there is time for
            truck.quotes += 2 if quickest.minutes < quote.minutes else 1


def _add(
    s: Search,
    slot: int,
    truck: int,
    source: int,
    load_kg: int,
    depot_at: int,
    depot_is_new: int,
    site_at: int,
    site_is_new: int,
    cost: float,
    score: float,
) -> None:
    """Put a move into the list, which is ordered by score."""
    run, request = s.run[0], s.request[0]
    if score <= request.floor:
        return
    run.blink -= 1
    if run.blink == 0:  # passing over a move now and then gives the greedy insertion its variety
        run.blink = 1 + int(random(s) * (8 if s.rules[0].is_small else 40))
        return
    at = min(run.moves, MOVES - 1)
    while at > 0 and s.moves[at - 1].score > score:
        copy_record(s.moves, at, s.moves, at - 1)
        at -= 1
    move = s.moves[at]
    move.slot, move.truck, move.source, move.load_kg = slot, truck, source, load_kg
    move.depot_at, move.depot_is_new = depot_at, depot_is_new
    move.site_at, move.site_is_new = site_at, site_is_new
    move.cost, move.score = cost, score
    run.moves = min(run.moves + 1, MOVES)
    if run.moves == MOVES:
        request.ceiling = s.moves[MOVES - 1].score


def _least_span(s: Search, row: int, k: int, latest_min: int, on_min: int) -> int:
    """The least time from the tour's start to its end, with new visits before visit k.

    For their sake the truck must leave visit k - 1 by `latest_min`, and cannot reach visit k
    before `on_min`.
    """
    if s.rules[0].is_small:
        return 0
    tour, visits = s.tours[row], s.visits[row]
    work_min = visits[k - 1].work_min
    begin_min = min(visits[1].due_min - visits[1].leg_min, latest_min - work_min)
    end_min = on_min + tour.work_min - work_min - visits[k].leg_min
    return max(end_min, visits[tour.visits - 1].ready_min) - begin_min


def _time_cost(
    s: Search, tour: Tour, truck: Truck, driving_min: int, service_min: int, span_min: int
) -> float:
    """The least that so much more driving and handling adds; inf if the day cannot hold it."""
    rules = s.rules[0]
    driving, work = tour.driving_min + driving_min, tour.work_min + driving_min + service_min
    if rules.has_special_legs:  # some of it may be on a ferry
        driving = tour.driving_min
    breaks_min = least_break_min(rules, driving, work)
    if driving > truck.most_driving_min or max(work + breaks_min, span_min) > truck.shift_min:
        return inf
    added_min = work - tour.work_min
    if breaks_min:
        added_min += breaks_min - least_break_min(rules, tour.driving_min, tour.work_min)
    added_min -= min(max(added_min, 0), tour.wait_min)
    cost = truck.per_min * (max(added_min, span_min - tour.span_min) if span_min else added_min)
    if s.run[0].packing_weight:
        cost += s.run[0].packing_weight * (packing_of(rules, truck, work) - tour.packing)
    return cost


def note_call_off(s: Search, line: Line) -> None:
    """Fill `call_off_starts` for the line that is being inserted."""
    busy, every_min = s.busy[line.call_off], s.resources[line.call_off].every_min
    free_min, start_min = every_min, len(busy)
    s.run[0].work += len(busy) // 8
    for minute in range(len(busy) - 1, min(line.earliest_min, len(busy)) - 1, -1):
        free_min = 0 if busy[minute] else free_min + 1
        start_min = minute if free_min >= every_min else start_min
        s.call_off_starts[minute] = start_min


def _when_called_off(s: Search, line: Line, minute: int) -> int:
    """The first time from then on that keeps its distance from the order's other visits."""
    if line.call_off == 0 or s.rules[0].is_small or minute >= len(s.call_off_starts):
        return minute
    return s.call_off_starts[minute]


def _can_share(visit: Visit, line: Line) -> bool:
    """Whether the line can be handled in this visit."""
    return (
        visit.stop == line.site
        and visit.action == line.action
        and (visit.call_off == 0 or line.call_off == 0 or visit.call_off == line.call_off)
        and (visit.periods == 0 or line.periods == 0 or visit.periods == line.periods)
        and max(visit.earliest_min, line.earliest_min) <= min(visit.due_min, line.latest_min)
    )


def screen_tour(s: Search, row: int, slot: int, fixed_cost: float, discount: float) -> None:
    """List the promising moves into the tour in this row."""
    tour, request, rules = s.tours[row], s.request[0], s.rules[0]
    truck, line = s.trucks[tour.truck], s.lines[request.line]
    if not s.may_carry[request.line][tour.truck] or truck.drops <= request.extra_trips:
        return
    s.run[0].work += tour.visits
    if rules.per_change:
        fixed_cost += rules.per_change if tour.is_unchanged or slot < 0 else 0.0
        for j in range(truck.first_planned, truck.first_planned + truck.planned):
            if s.planned[j].line == request.line:
                fixed_cost -= 3 * rules.per_change
                break
    if line.split and line.trips and slot >= 0:
        _screen_top_ups(s, slot, fixed_cost)
    if tour.visits + 2 > rules.most_visits or tour.trips >= rules.most_visits:
        return
    if line.trips >= line.most_trips:
        return
    if truck.drops > 1 and slot >= 0:
        _screen_shared_loads(s, slot, fixed_cost)
    may_add_run = tour.depot_visits < truck.most_depot_visits and request.only_slot < 0
    if may_add_run and tour.work_min + line.service_min <= truck.shift_min:
        _screen_direct_trips(s, row, slot, fixed_cost, discount)


def _screen_top_ups(s: Search, slot: int, fixed_cost: float) -> None:
    """Add to a trip that the line already has."""
    tour, request = s.tours[slot], s.request[0]
    truck, line = s.trucks[tour.truck], s.lines[request.line]
    for m in range(tour.trips):
        trip = s.trips[slot][m]
        if trip.line != request.line:
            continue
        source = s.sources[trip.source]
        room_kg, room_spaces = NEVER, NEVER
        for k in range(trip.load, trip.unload):
            room_kg = min(room_kg, truck.payload_kg - s.visits[slot][k].load_kg)
            room_spaces = min(room_spaces, truck.spaces - s.visits[slot][k].spaces)
        peak_kg, k = truck.payload_kg - room_kg, truck.weight_class
        if line.spaces:
            room_kg = min(room_kg, int(line.quantity_kg * (room_spaces / line.spaces)))
        most_kg, load_kg = min(request.wanted_kg, room_kg, s.pools[source.pool].left_kg), 0
        depot, site = trip.load, trip.unload
        if line.action == LOAD:
            depot, site = site, depot
        while load_kg < most_kg:  # up to each weight at which the route changes
            load_kg = added_kg = min(most_kg, s.weight_classes[k].top_kg - peak_kg)
            k += 1
            if added_kg < line.left_kg:
                added_kg -= (trip.load_kg + added_kg) % s.rules[0].step_kg
            if added_kg <= 0:
                continue
            price = price_of(s, truck, line, source, trip.load_kg + added_kg)
            cost = fixed_cost + price - trip.cost
            score = cost + cost_of_rest(s, line, added_kg)
            if score < request.ceiling:
                _add(s, slot, tour.truck, trip.source, added_kg, depot, 0, site, 0, cost, score)


def _screen_direct_trips(
    s: Search, row: int, slot: int, fixed_cost: float, discount: float
) -> None:
    """A new visit to load, followed at once by a new visit to unload."""
    tour, visits, request, run = s.tours[row], s.visits[row], s.request[0], s.run[0]
    truck, line = s.trucks[tour.truck], s.lines[request.line]
    if truck.stamp != run.stamp:
        _quote(s, tour.truck)
    one_place_will_do = s.rules[0].is_bin_packing and not run.thorough
    if one_place_will_do and not _has_time_for_a_trip(s, tour):
        return
    run.work += truck.quotes * (tour.visits // 2)
    for step in range(tour.visits - 1):
        k = 1 + (step + run.stamp) % (tour.visits - 1) if one_place_will_do else 1 + step
        before, after = visits[k - 1], visits[k]
        may_share = run.thorough and before.on_board + request.extra_trips < truck.drops
        if (before.on_board and not may_share) or not _fits_between(line, before, after):
            continue
        matrix = matrix_of(s, truck, before.load_kg, before.hazardous)
        start, end = (before.stop, line.site) if line.action == LOAD else (line.site, after.stop)
        spare_min = truck.shift_min - tour.work_min - line.service_min + after.leg_min
        spare_min -= leg_between(s, matrix, start, end).minutes
        is_in_time = False
        for q in range(truck.quotes):
            quote = s.quotes[tour.truck][q]
            load_kg = before.load_kg + quote.load_kg + request.extra_kg
            has_room = before.on_board == 0 or load_kg <= truck.payload_kg
            if has_room and quote.minutes <= spare_min:
                is_in_time |= _screen_direct_trip(s, row, slot, k, quote, fixed_cost, discount)
        if one_place_will_do and is_in_time:
            break


def _has_time_for_a_trip(s: Search, tour: Tour) -> bool:
    """Whether the day can hold one of the truck's quotes and the drive back."""
    truck, line = s.trucks[tour.truck], s.lines[s.request[0].line]
    for q in range(truck.quotes):
        quote = s.quotes[tour.truck][q]
        depot = s.sources[quote.source].depot
        start, end = (depot, line.site) if line.action == LOAD else (line.site, depot)
        driving_min = quote.minutes + leg_between(s, matrix_of(s, truck, 0, 0), start, end).minutes
        service_min = line.service_min + _depot_min(s.stops[depot], line)
        if _time_cost(s, tour, truck, driving_min, service_min, 0) < inf:
            return True
    return False


def _depot_min(depot: Stop, line: Line) -> int:
    return depot.unloading_min if line.action == LOAD else depot.loading_min


def _fits_between(line: Line, before: Visit, after: Visit) -> bool:
    """Whether the line's window leaves time for it between two visits, even without any driving."""
    start_min = max(before.ready_min, line.earliest_min)
    return start_min <= min(line.latest_min, after.due_min - line.service_min)


def _screen_direct_trip(
    s: Search, row: int, slot: int, k: int, quote: Quote, fixed_cost: float, discount: float
) -> bool:
    """List the quote's trip as a move just before visit k. False if it misses a window there."""
    tour, before, after = s.tours[row], s.visits[row][k - 1], s.visits[row][k]
    truck, line = s.trucks[tour.truck], s.lines[s.request[0].line]
    first, second = s.sources[quote.source].depot, line.site
    depot = s.stops[first]
    first_from, first_until, first_min = depot.opens_min, depot.closes_min, _depot_min(depot, line)
    second_from, second_until, second_min = line.earliest_min, line.latest_min, line.service_min
    if line.action == LOAD:
        first, second, first_min, second_min = second, first, second_min, first_min
        first_from, second_from = second_from, first_from
        first_until, second_until = second_until, first_until
    matrix = matrix_of(s, truck, before.load_kg, before.hazardous)
    there = leg_between(s, matrix, before.stop, first)
    on = leg_between(s, matrix, second, after.stop)
    distance_m = quote.distance_m + there.distance_m + on.distance_m - after.distance_m
    cost = fixed_cost + quote.price + truck.per_m * distance_m
    cost += truck.per_m_kg * quote.distance_m * quote.load_kg
    # Its time can only add to that, unless it fills a half-used day.
    credit = discount * truck.per_day + s.run[0].packing_weight * tour.packing
    if cost + quote.rest - credit >= s.request[0].ceiling and not s.rules[0].unused_credit:
        return True
    start_min = max(before.ready_min + there.minutes, first_from)
    start_min = _when_called_off(s, line, start_min) if line.action == LOAD else start_min
    end_min = max(start_min + first_min + quote.minutes, second_from)
    end_min = end_min if line.action == LOAD else _when_called_off(s, line, end_min)
    on_min = end_min + second_min + on.minutes
    if start_min > first_until or end_min > second_until or on_min > after.due_min:
        return False
    driving_min = quote.minutes + there.minutes + on.minutes - after.leg_min
    latest_min = min(second_until, after.due_min - on.minutes - second_min)
    latest_min = min(first_until, latest_min - quote.minutes - first_min) - there.minutes
    span_min = _least_span(s, row, k, latest_min, on_min)
    cost += _time_cost(s, tour, truck, driving_min, first_min + second_min, span_min)
    if line.call_off and s.resources[line.call_off].due_min >= 0:
        at_site_min = start_min if line.action == LOAD else end_min
        cost += s.rules[0].late_per_min * (at_site_min - s.resources[line.call_off].due_min)
    if after.call_offs and on_min > after.punctual_min:
        cost += s.rules[0].late_per_min * (on_min - after.punctual_min)
    score = cost + quote.rest
    if discount:  # as if later trips paid for the rest of the truck's day
        used = (driving_min + first_min + second_min) / truck.shift_min
        score -= discount * truck.per_day * (1 - used)
    if score < s.request[0].ceiling and distance_m < NEVER // 2:
        _add(s, slot, tour.truck, quote.source, quote.load_kg, k, 1, k, 1, cost, score)
    return True


def _screen_shared_loads(s: Search, slot: int, fixed_cost: float) -> None:
    """Moves that put the trip on board together with others.

    One pass runs from the depot's end of the trip towards the site's: forwards for a delivery, and
    backwards for a collection. It carries along the best place so far for the depot's end, with the
    room that the truck has from there on.
    """
    tour, visits, request, run = s.tours[slot], s.visits[slot], s.request[0], s.run[0]
    truck, line = s.trucks[tour.truck], s.lines[request.line]
    may_add_depot = tour.depot_visits < truck.most_depot_visits
    needed_kg = (request.wanted_kg if request.is_whole else 1) + request.extra_kg
    if tour.depot_visits == 1 and not may_add_depot and tour.peak_kg + needed_kg > truck.payload_kg:
        return
    run.work += tour.visits
    source, depot_at, depot_is_new, depot_driving_min, depot_service_min = -1, 0, 0, 0, 0
    depot_cost, room_kg, room_spaces, load_kg, price, rest = 0.0, 0, 0, 0, 0.0, 0.0
    for step in range(1, tour.visits):
        k = tour.visits - step if line.action == LOAD else step
        before, after = visits[k - 1], visits[k]
        passed_at, next_at = (k, k - 1) if line.action == LOAD else (k - 1, k)
        passed = visits[passed_at]
        if line.action != LOAD and before.ready_min > line.latest_min:
            break
        here_kg, here_spaces = truck.payload_kg - before.load_kg, truck.spaces - before.spaces
        if before.on_board + request.extra_trips >= truck.drops:
            here_kg = 0
        changed = False
        if passed.action == -line.action and s.stops[passed.stop].source >= 0:
            other = s.stops[passed.stop].source
            if (
                load_kg < request.wanted_kg
                or s.pools[s.sources[other].pool].per_kg * load_kg
                <= depot_cost + s.pools[s.sources[source].pool].per_kg * load_kg
            ):
                source, depot_at, depot_is_new, depot_cost = other, passed_at, 0, 0.0
                depot_driving_min = depot_service_min = 0
                room_kg, room_spaces, changed = here_kg, here_spaces, True
        if source >= 0 and (changed or here_kg < room_kg or here_spaces < room_spaces):
            room_kg, room_spaces = min(room_kg, here_kg), min(room_spaces, here_spaces)
            stock_kg = s.pools[s.sources[source].pool].left_kg
            load_kg = _load_within(s, truck, room_kg, room_spaces, stock_kg)
            if load_kg:
                price = fixed_cost + price_of(s, truck, line, s.sources[source], load_kg)
                rest = cost_of_rest(s, line, load_kg)
        if load_kg and request.only_slot < 0 and _fits_between(line, before, after):
            light = matrix_of(s, truck, before.load_kg, before.hazardous)
            heavy_kg = before.load_kg + load_kg + request.extra_kg
            heavy = matrix_of(s, truck, heavy_kg, before.hazardous + line.hazardous)
            there = leg_between(s, light if line.action == LOAD else heavy, before.stop, line.site)
            on = leg_between(s, heavy if line.action == LOAD else light, line.site, after.stop)
            distance_m = there.distance_m - after.distance_m + on.distance_m
            cost = price + depot_cost + truck.per_m * distance_m
            start_min = max(before.ready_min + there.minutes, line.earliest_min)
            latest_min = min(line.latest_min, after.due_min - on.minutes - line.service_min)
            if (
                cost + rest < request.ceiling
                and start_min <= latest_min
                and distance_m < NEVER // 2
            ):
                driving_min = depot_driving_min + there.minutes - after.leg_min + on.minutes
                on_min = start_min + line.service_min + on.minutes
                span_min = _least_span(s, slot, k, latest_min - there.minutes, on_min)
                service_min = depot_service_min + line.service_min
                cost += _time_cost(s, tour, truck, driving_min, service_min, span_min)
                if cost + rest < request.ceiling:
                    at, new = depot_at, depot_is_new
                    _add(s, slot, tour.truck, source, load_kg, at, new, k, 1, cost, cost + rest)
        wants_depot = source < 0 or request.only_slot >= 0 or run.thorough
        if may_add_depot and wants_depot and here_kg >= needed_kg and (step > 1 or run.thorough):
            if truck.stamp != run.stamp:
                _quote(s, tour.truck)
            matrix = matrix_of(s, truck, before.load_kg, before.hazardous)
            for q in range(truck.quotes):
                quote = s.quotes[tour.truck][q]
                stop = s.sources[quote.source].depot
                there = leg_between(s, matrix, before.stop, stop)
                on = leg_between(s, matrix, stop, after.stop)
                cost = truck.per_m * (there.distance_m - after.distance_m + on.distance_m)
                driving_min = there.minutes - after.leg_min + on.minutes
                service_min = _depot_min(s.stops[stop], line)
                if before.ready_min + there.minutes + service_min + on.minutes > after.due_min:
                    continue
                stock_kg = s.pools[s.sources[quote.source].pool].left_kg
                kg = _load_within(s, truck, here_kg, here_spaces, stock_kg)
                if kg == 0:
                    continue
                new_price = fixed_cost + price_of(s, truck, line, s.sources[quote.source], kg)
                new_rest = cost_of_rest(s, line, kg)
                longer_min = driving_min + service_min - depot_driving_min - depot_service_min
                new_score = cost + new_price + new_rest + truck.per_min * longer_min
                if load_kg == 0 or new_score < depot_cost + price + rest:
                    source, depot_at, depot_is_new, depot_cost = quote.source, k, 1, cost
                    depot_driving_min, depot_service_min = driving_min, service_min
                    room_kg, room_spaces = here_kg, here_spaces
                    load_kg, price, rest = kg, new_price, new_rest
        may_join = request.only_slot < 0 or next_at == request.only_visit
        if load_kg and may_join and _can_share(visits[next_at], line):
            cost = price + depot_cost
            cost += _time_cost(s, tour, truck, depot_driving_min, depot_service_min, 0)
            if cost + rest < request.ceiling:
                at, new = depot_at, depot_is_new
                _add(s, slot, tour.truck, source, load_kg, at, new, next_at, 0, cost, cost + rest)
