"""A tour's loads, legs, times, breaks and cost."""

from math import inf

from .records import LOAD, NEVER, Leg, Rules, Search, Truck, Visit

_BREAK_PLACES = 4
"""The most waits that are tried as the place of a break. A day seldom has more long ones."""


def matrix_of(s: Search, truck: Truck, load_kg: int, hazardous: int) -> int:
    """Where the legs that are legal with this load begin."""
    k = truck.weight_class
    while load_kg > s.weight_classes[k].top_kg:
        k += 1
    return s.weight_classes[k].hazardous_legs if hazardous else s.weight_classes[k].legs


def leg_between(s: Search, matrix: int, start: int, end: int) -> Leg:
    return s.legs[matrix + s.stops[start].row + end]


def least_break_min(rules: Rules, driving_min: int, work_min: int) -> int:
    """The breaks that so much driving and work cannot do without."""
    if driving_min <= rules.break_after_min and work_min <= rules.work_break_after_min:
        return 0
    return rules.break_min * max(
        (driving_min - 1) // rules.break_after_min, (work_min - 1) // rules.work_break_after_min
    )


def evaluate(s: Search, row: int, ceiling: float) -> bool:
    """Work out everything about the tour in this row. False if it breaks a rule.

    It may also be False if the tour costs more than `ceiling`. The tour must not hold any bays or
    call-offs at the time.
    """
    tour = s.tours[row]
    truck = s.trucks[tour.truck]
    _gather_trips(s, row)
    if truck.planned:
        _match_planned(s, row)
    if not _measure_legs(s, row):
        return False
    least = _least_timing(s, row)
    if truck.planned == 0 and tour.cost + least + truck.per_day - truck.idle_cost > ceiling:
        return False
    timing = _best_timetable(s, row, least + s.run[0].tolerance) if least < inf else inf
    if timing == inf:
        return False
    tour.span_min = s.visits[row][tour.visits - 1].start_min - s.visits[row][0].start_min
    if s.rules[0].has_resources and not s.rules[0].is_small:
        _narrow_bounds(s, row)
    tour.cost += timing + truck.per_day - truck.idle_cost + _change_cost(s, row)
    tour.packing = packing_of(s.rules[0], truck, tour.work_min)
    return True


def packing_of(rules: Rules, truck: Truck, work_min: int) -> float:
    """A penalty on a half-used day, which steers the search towards using fewer trucks."""
    used = min(1.0, work_min / truck.shift_min)
    return truck.per_day * (1 - used) * (used - rules.unused_credit)


def _gather_trips(s: Search, row: int) -> None:
    """Give each visit its trips' terms, and the change that it makes to what is on board."""
    tour, visits = s.tours[row], s.visits[row]
    for k in range(tour.visits):
        visit = visits[k]
        stop = s.stops[visit.stop]
        visit.load_kg = visit.spaces = visit.on_board = visit.hazardous = 0
        visit.periods = visit.call_off = visit.service_min = visit.earliest_min = 0
        visit.planned_min = -1
        visit.latest_min = s.trucks[tour.truck].latest_min
        if visit.action:
            visit.service_min = stop.loading_min if visit.action == LOAD else stop.unloading_min
            visit.earliest_min = stop.opens_min
            visit.latest_min = min(visit.latest_min, stop.closes_min)
    tour.cost = 0.0
    for m in range(tour.trips):
        trip = s.trips[row][m]
        line, load, unload = s.lines[trip.line], visits[trip.load], visits[trip.unload]
        load.load_kg += trip.load_kg
        unload.load_kg -= trip.load_kg
        load.spaces += trip.spaces
        unload.spaces -= trip.spaces
        load.on_board += 1
        unload.on_board -= 1
        load.hazardous += line.hazardous
        unload.hazardous -= line.hazardous
        site = load if line.action == LOAD else unload
        site.service_min = max(site.service_min, line.service_min)
        site.earliest_min = max(site.earliest_min, line.earliest_min)
        site.latest_min = min(site.latest_min, line.latest_min)
        site.periods = max(site.periods, line.periods)
        site.call_off = max(site.call_off, line.call_off)
        tour.cost += trip.cost


def _measure_legs(s: Search, row: int) -> bool:
    tour, visits, rules = s.tours[row], s.visits[row], s.rules[0]
    truck = s.trucks[tour.truck]
    distance_m = leg_min = ferry_min = service_min = peak_kg = depot_visits = 0
    loaded_m_kg = 0.0
    visits[0].ready_min, visits[0].work_min = truck.earliest_min, 0
    s.run[0].work += 3 * tour.visits
    for k in range(1, tour.visits):
        before, visit = visits[k - 1], visits[k]
        matrix = matrix_of(s, truck, before.load_kg, before.hazardous)
        cell = matrix + s.stops[before.stop].row + visit.stop
        visit.distance_m, visit.leg_min = s.legs[cell].distance_m, s.legs[cell].minutes
        visit.special = s.leg_specials[cell] if rules.has_special_legs else 0
        visit.load_kg += before.load_kg
        visit.spaces += before.spaces
        visit.on_board += before.on_board
        visit.hazardous += before.hazardous
        start_min = max(before.ready_min + visit.leg_min, visit.earliest_min)
        if (
            start_min > visit.latest_min
            or visit.load_kg > truck.payload_kg
            or visit.spaces > truck.spaces + visit.on_board // 2  # each share is rounded
            or visit.on_board > truck.drops
            or visit.distance_m >= NEVER
        ):
            return False
        visit.ready_min = start_min + visit.service_min
        distance_m += visit.distance_m
        leg_min += visit.leg_min
        ferry_min += s.specials[visit.special].ferry_min
        service_min += visit.service_min
        visit.work_min = leg_min + service_min
        loaded_m_kg += float(visit.distance_m) * before.load_kg
        peak_kg = max(peak_kg, visit.load_kg)
        depot_visits += visit.action != 0 and visit.stop <= rules.depots
    due_min = NEVER
    for k in range(tour.visits - 1, 0, -1):
        visit = visits[k]
        visit.due_min = min(visit.latest_min, due_min - visit.service_min)
        visit.call_offs = 0
        due_min = visit.due_min - visit.leg_min
    tour.distance_m, tour.peak_kg, tour.depot_visits = distance_m, peak_kg, depot_visits
    tour.driving_min, tour.work_min = leg_min - ferry_min, leg_min + service_min
    tour.cost += truck.per_m * distance_m + truck.per_m_kg * loaded_m_kg
    return (
        tour.driving_min <= truck.most_driving_min
        and tour.work_min <= truck.shift_min
        and depot_visits <= truck.most_depot_visits
    )


def _least_timing(s: Search, row: int) -> float:
    """A lower bound on the cost of the tour's time; inf if it is late even without breaks."""
    tour, visits, rules = s.tours[row], s.visits[row], s.rules[0]
    truck = s.trucks[tour.truck]
    breaks_min = (
        0 if rules.has_special_legs else least_break_min(rules, tour.driving_min, tour.work_min)
    )
    cost, now = truck.per_min * (tour.work_min + breaks_min), truck.earliest_min
    for k in range(1, tour.visits - 1 if rules.has_resources else 0):
        visit = visits[k]
        visit.start_min = _first_start(s, row, k, now + visit.leg_min)
        if visit.start_min > visit.due_min:
            return inf
        now = visit.start_min + visit.service_min
        if not rules.is_small:
            visit.ready_min = now
        cost += _lateness(s, visit, visit.start_min)
    return cost


def _narrow_bounds(s: Search, row: int) -> None:
    """Let the screening know of the call-offs' other visits and of the break that is needed.

    Both may move later on, so this can hide a lawful move. It hides far more that are not.
    """
    tour, visits, rules = s.tours[row], s.visits[row], s.rules[0]
    break_at, now = 0, visits[0].ready_min
    for k in range(1, tour.visits if tour.span_min > rules.work_break_after_min else 0):
        visit = visits[k]
        if max(visit.break_before_min, visit.break_within_min, visit.break_after_min) >= 0:
            break_at = k
    for k in range(1, tour.visits - 1 if break_at else 0):
        now += visits[k].leg_min + visits[k].service_min + rules.break_min * (k == break_at)
        now = visits[k].ready_min = max(now, visits[k].ready_min)
    due_min, punctual_min, call_offs = NEVER, NEVER, 0
    for k in range(tour.visits - 1, 0, -1):
        visit = visits[k]
        due_min = min(visit.due_min, due_min - visit.service_min)
        punctual_min -= visit.service_min
        if visit.call_off:
            call_off, busy = s.resources[visit.call_off], s.busy[visit.call_off]
            minute = due_min + call_off.every_min - 1
            while minute >= due_min > visit.start_min:
                due_min = minute - call_off.every_min if busy[minute] else due_min
                minute = min(minute - 1, due_min + call_off.every_min - 1)
            if call_off.due_min >= 0:
                punctual_min, call_offs = min(punctual_min, visit.start_min), call_offs + 1
        visit.due_min = max(due_min, visit.start_min)
        visit.punctual_min, visit.call_offs = punctual_min, call_offs
        due_min = visit.due_min - visit.leg_min - rules.break_min * (k == break_at)
        punctual_min -= visit.leg_min


def _best_timetable(s: Search, row: int, enough: float) -> float:
    """Set the times, and return their cost; inf if none were found. Ends at a cost of `enough`.

    The earliest timetable is tried, then later starts that cut its waits, and then all of these
    with a break in one of the waits. With an earlier plan, its times are tried first.
    """
    tour, visits, run, rules = s.tours[row], s.visits[row], s.run[0], s.rules[0]
    truck = s.trucks[tour.truck]
    best, cost, best_begin, best_place, best_hold = inf, inf, 0, 0, 0
    needs_no_break = least_break_min(rules, tour.driving_min, tour.work_min) == 0
    for hold in range(1 if truck.planned else 0, -1, -1):
        place, places, waits = 0, 0, 0
        while True:
            slack_min = punctual_min = free_slack_min = wait_min = 0
            tried_min = -1
            for attempt in range(5):
                delay_min = (0, free_slack_min, punctual_min, slack_min, wait_min)[attempt]
                if delay_min <= tried_min:
                    continue
                tried_min = delay_min
                cost = simulate(s, row, truck.earliest_min + delay_min, place, 0, hold)
                if cost <= enough and cost < best:
                    tour.wait_min = run.wait_min
                    return cost
                if cost < best or (cost == best and place == best_place):
                    best, best_begin = cost, truck.earliest_min + delay_min
                    best_place, best_hold = place, hold
                if attempt == 0 and truck.ready_min < 0:
                    slack_min = min(run.wait_min, run.slack_min)
                    punctual_min = min(slack_min, run.punctual_slack_min)
                    free_slack_min = min(punctual_min, run.free_slack_min)
                    # Later still may catch the next period of a timed ban, or save the break.
                    wait_min = run.wait_min * rules.has_special_legs
                    if cost < inf and needs_no_break:
                        idle_min = visits[run.reached].start_min - visits[0].start_min
                        if idle_min - tour.work_min > run.wait_min:
                            wait_min = idle_min - tour.work_min
            if place == 0:
                span_min = visits[run.reached].start_min - visits[0].start_min
                may_need_break = rules.break_min > 0 and (
                    tour.driving_min + truck.driven_min > rules.break_after_min
                    or span_min + rules.break_min > rules.work_break_after_min
                    or truck.ready_min >= 0
                )
                if not may_need_break or (cost < inf and run.wait_min == 0):
                    break
                for k in range(1, min(run.reached + 1, tour.visits - 1, 62)):
                    if visits[k].start_min > visits[k].arrive_min:
                        waits |= 1 << k
            if waits == 0 or places == _BREAK_PLACES:
                break
            k = 61
            while not waits >> k & 1:
                k -= 1
            waits ^= 1 << k
            place, places = 2 * k + 1, places + 1
    if run.tries_every_start and best < inf and truck.ready_min < 0:
        simulate(s, row, best_begin, best_place, 0, best_hold)
        for begin_min in range(best_begin + 1, best_begin + run.wait_min + 1):
            cost = simulate(s, row, begin_min, best_place, 0, best_hold)
            if cost < best:
                best, best_begin = cost, begin_min
        cost = inf
    if best < cost:
        simulate(s, row, best_begin, best_place, 0, best_hold)
    tour.wait_min = run.wait_min
    return best


def simulate(s: Search, row: int, begin_min: int, place: int, other_place: int, hold: int) -> float:
    """Drive the tour as early as it can go from `begin_min`. Returns the cost of its time, or inf.

    A break is taken in any wait that is long enough, when one is due, and at the two places:
    2k is before the leg to visit k, and 2k + 1 after it. With `hold`, no visit begins before its
    time in the earlier plan. `run` gets the waiting and by how much the start could be later.
    """
    tour, visits, run, rules = s.tours[row], s.visits[row], s.run[0], s.rules[0]
    truck = s.trucks[tour.truck]
    rest, limit, work_limit = rules.break_min, rules.break_after_min, rules.work_break_after_min
    now, driven, rested = begin_min, 0, begin_min
    if truck.ready_min >= 0:
        now, driven, rested = truck.ready_min, truck.driven_min, truck.rested_min
    visits[0].start_min = first_min = now
    run.wait_min = run.reached = 0
    run.slack_min = run.punctual_slack_min = run.free_slack_min = NEVER
    cost = 0.0
    run.work += tour.visits * (1 + 2 * rules.has_resources)
    for k in range(1, tour.visits):
        visit = visits[k]
        visit.break_before_min = visit.break_within_min = visit.break_after_min = -1
        depart, driving, departures = max(now, begin_min), visit.leg_min, 0
        unbroken = False
        if visit.special:
            departures = s.specials[visit.special].departures
            on_road = driving - s.specials[visit.special].ferry_min
            unbroken = departures > 0 or (on_road <= limit and driving <= work_limit)
            driving = on_road if unbroken else driving
        if unbroken or depart > now or place == 2 * k or other_place == 2 * k:
            due = place == 2 * k or other_place == 2 * k
            for _ in range(2):
                if rest and due:
                    depart = max(depart, now + rest)
                if departures:
                    period = s.periods[_period(s, departures, depart, 0)]
                    depart = max(depart, period.start_min)
                due = due or depart + (visit.leg_min if unbroken else 0) - rested > work_limit
                due = due or (unbroken and driven + driving > limit)
            if rest and depart - now >= rest:
                visit.break_before_min = max(now, min(depart - rest, rested + work_limit))
                driven, rested = 0, depart
            run.wait_min += depart - now - (rest if due else 0)
            if departures:
                last_min = s.periods[_period(s, departures, depart, 0)].end_min
                run.slack_min = min(run.slack_min, run.wait_min + last_min - depart)
        visit.depart_min, now = depart, depart + visit.leg_min
        room = max(0, min(limit - driven, work_limit - (depart - rested)))
        driven += driving
        if rest and (driven > limit or now - rested > work_limit) and visit.leg_min:
            if unbroken:
                return inf
            spell = min(limit, work_limit)
            breaks = (driving - room + spell - 1) // spell
            visit.break_within_min, now = depart + room, now + breaks * rest
            driven = driving - room - (breaks - 1) * spell
            rested = now - driven
        visit.arrive_min = visit.start_min = now
        run.reached = k
        if not visit.action:
            break
        not_before = max(now, visit.planned_min) if hold else now
        start = _first_start(s, row, k, not_before)
        due = rest > 0 and (
            place == 2 * k + 1
            or other_place == 2 * k + 1
            or start + visit.service_min - rested > work_limit
        )
        if due and start < now + rest:
            start = _first_start(s, row, k, now + rest)
        if start > visit.latest_min or (rest and visit.service_min > work_limit):
            return inf
        if rest and start - now >= rest:
            visit.break_after_min = max(now, min(start - rest, rested + work_limit))
            driven, rested = 0, start
        run.wait_min += start - now - (rest if due else 0)
        run.slack_min = min(run.slack_min, run.wait_min + _last_start(s, visit, start) - start)
        if s.stops[visit.stop].resource:
            run.free_slack_min = min(run.free_slack_min, run.wait_min)
        if visit.call_off or visit.planned_min >= 0:
            run.punctual_slack_min = min(run.punctual_slack_min, run.wait_min)
            cost += _lateness_and_change(s, visit, start)
        visit.start_min, now = start, start + visit.service_min
    run.slack_min = max(0, min(run.slack_min, run.wait_min + truck.latest_min - now))
    if now > truck.latest_min or now - first_min > truck.shift_min:
        return inf
    if visits[1].start_min > truck.latest_start_min:
        return inf
    return cost + truck.per_min * (now - first_min)


def _lateness(s: Search, visit: Visit, start_min: int) -> float:
    if visit.call_off and s.resources[visit.call_off].due_min >= 0:
        return s.rules[0].late_per_min * (start_min - s.resources[visit.call_off].due_min)
    return 0.0


def _lateness_and_change(s: Search, visit: Visit, start_min: int) -> float:
    cost, rules = _lateness(s, visit, start_min), s.rules[0]
    if visit.planned_min >= 0 and start_min != visit.planned_min:
        cost += rules.per_change / 2  # a trip has two visits
    return cost


def _period(s: Search, first: int, start_min: int, length_min: int) -> int:
    """The first period of a list in which work of this length can begin at or after a time."""
    k = first
    while max(start_min, s.periods[k].start_min) + length_min > s.periods[k].end_min:
        k += 1
    return k


def _first_start(s: Search, row: int, k: int, not_before_min: int) -> int:
    """The first minute at which the visit finds its stop open, a bay free and its call-off due."""
    visit = s.visits[row][k]
    stop = s.stops[visit.stop]
    start = max(not_before_min, visit.earliest_min)
    if not (stop.periods or visit.periods or stop.resource or visit.call_off):
        return start
    every_min = s.resources[visit.call_off].every_min
    for j in range(1, k if visit.call_off else 0):
        if s.visits[row][j].call_off == visit.call_off:
            start = max(start, s.visits[row][j].start_min + every_min)
    tried = -1
    while tried < start <= visit.latest_min:
        tried = start
        for first in (stop.periods, visit.periods):
            if first:
                start = max(start, s.periods[_period(s, first, start, visit.service_min)].start_min)
        for resource, length_min in (
            (stop.resource, visit.service_min),
            (visit.call_off, every_min),
        ):
            if resource and start <= visit.latest_min:
                busy, capacity = s.busy[resource], s.resources[resource].capacity
                for minute in range(start + length_min - 1, start - 1, -1):
                    if busy[minute] >= capacity:
                        start = minute + 1
                        break
    return start


def _last_start(s: Search, visit: Visit, start_min: int) -> int:
    """The last minute at which the visit could begin within the same open periods."""
    last_min = visit.latest_min
    for first in (s.stops[visit.stop].periods, visit.periods):
        if first:
            period = s.periods[_period(s, first, start_min, visit.service_min)]
            last_min = min(last_min, period.end_min - visit.service_min)
    return last_min


def _match_planned(s: Search, row: int) -> None:
    """Pair the tour's trips with the truck's trips of the earlier plan, in order of loading."""
    tour, trips, visits = s.tours[row], s.trips[row], s.visits[row]
    truck = s.trucks[tour.truck]
    first = truck.first_planned
    for j in range(first, first + truck.planned):
        planned = s.planned[j]
        planned.trip = -1
        for m in range(tour.trips):
            if trips[m].line != planned.line or trips[m].source != planned.source:
                continue
            is_taken = False
            for i in range(first, j):
                is_taken = is_taken or s.planned[i].trip == m
            if not is_taken and (planned.trip < 0 or trips[m].load < trips[planned.trip].load):
                planned.trip = m
        if planned.trip >= 0:
            visits[trips[planned.trip].load].planned_min = planned.load_min
            visits[trips[planned.trip].unload].planned_min = planned.unload_min


def _change_cost(s: Search, row: int) -> float:
    """The penalties for changes, less those of a truck that loses all its planned trips."""
    tour, visits, per_change = s.tours[row], s.visits[row], s.rules[0].per_change
    truck = s.trucks[tour.truck]
    tour.is_unchanged = 0
    if truck.planned == 0:
        return per_change if tour.trips else 0.0
    kept = same = 0
    for j in range(truck.first_planned, truck.first_planned + truck.planned):
        planned = s.planned[j]
        if planned.trip >= 0:
            trip = s.trips[row][planned.trip]
            kept += 1 + (trip.load_kg == planned.load_kg)
            same += (
                trip.load_kg == planned.load_kg
                and visits[trip.load].start_min == planned.load_min
                and visits[trip.unload].start_min == planned.unload_min
            )
    tour.is_unchanged = int(same == truck.planned == tour.trips)
    return -per_change * (kept / 2 + tour.is_unchanged)


def centre_breaks(s: Search, row: int) -> bool:
    """Move the tour's breaks to stops near the middle of the shift, where that costs nothing.

    Returns False if the row's new times are of no use.
    """
    tour, visits = s.tours[row], s.visits[row]
    truck = s.trucks[tour.truck]
    begin_min = max(visits[0].start_min, truck.earliest_min)
    hold = 1 if truck.planned else 0
    best, first, second = inf, 0, 0
    least, has_break = (
        truck.per_min * (visits[tour.visits - 1].start_min - visits[0].start_min),
        False,
    )
    for k in range(1, tour.visits):
        visit = visits[k]
        least += _lateness_and_change(s, visit, visit.start_min)
        taken = max(visit.break_before_min, visit.break_within_min, visit.break_after_min)
        has_break = has_break or taken >= 0
    # Each of two breaks in turn, and then the first again.
    for attempt in range(3 if has_break else 0):
        other = first if attempt == 1 else second
        for place in range(2 * tour.visits - 1):
            if place in (1, 2) or (attempt and place == 0):
                continue
            cost = simulate(s, row, begin_min, place, other, hold)
            if cost < inf and cost <= least + 1e-9:
                strain = _strain(s, row)
                if strain < best or cost < least - 1e-9:
                    best, least = strain, cost
                    first, second = (other, place) if attempt == 1 else (place, other)
    return best < inf and simulate(s, row, begin_min, first, second, hold) < inf


def _strain(s: Search, row: int) -> float:
    """The longest time without a break, plus 2 h for each break, and 3 h if it is on the road."""
    tour, visits, rest = s.tours[row], s.visits[row], s.rules[0].break_min
    truck = s.trucks[tour.truck]
    rested = truck.rested_min if truck.ready_min >= 0 else visits[0].start_min
    longest = penalty = 0
    for k in range(1, tour.visits):
        visit = visits[k]
        penalty += 60 * (visit.break_within_min >= 0)
        for start, end in (
            (visit.break_before_min, visit.depart_min),
            (visit.break_within_min, visit.break_within_min + rest),
            (visit.break_after_min, visit.start_min),
        ):
            if start >= 0:
                longest, rested, penalty = max(longest, start - rested), end, penalty + 120
    return float(max(longest, visits[tour.visits - 1].start_min - rested) + penalty)
