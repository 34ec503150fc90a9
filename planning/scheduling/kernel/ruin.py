"""Taking trips out of the plan: strings of visits near one site, as in SISR."""

from math import inf

from .records import LOAD, Search, below, random
from .recreate import add_pending
from .timetable import evaluate, least_break_min
from .tours import book, drop_empty_trips, is_available, may_drive, set_truck, touch

# Christiaens and Vanden Berghe's values, in site visits.
_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_LONGEST_IN_BIN_PACKING = 3
_MOST_DRAWS = 200
_UNMET_TRIED = 8
"""Unmet lines that each step tries besides those that it removed, to keep steps short."""


def ruin(s: Search) -> None:
    """Remove some trips, and mark their lines and a few unmet ones as pending."""
    rules, run = s.rules[0], s.run[0]
    seed = below(s, rules.lines)
    has_unmet = False
    for level in range(rules.levels):
        has_unmet = has_unmet or s.levels[level].unmet_kg > 0
    if rules.is_bin_packing and not has_unmet and random(s) < 0.9 and _ruin_hired_tour(s):
        return
    tried = 0
    for i in range(rules.lines if has_unmet else 0):
        index = (seed + i) % rules.lines
        line = s.lines[index]
        if line.left_kg and line.sources and (rules.is_small == 0 or random(s) < 0.9):
            add_pending(s, index)
            tried += 1
            if tried == _UNMET_TRIED:
                break
    if rules.is_small and not rules.per_change and random(s) < 0.15:
        for _ in range(2 + below(s, 5)):
            _remove_line(s, below(s, rules.lines))
        return
    if tried and random(s) < 0.5:
        seed = s.shares[s.pending[0].share].line
    elif run.slot_parity >= 0 or (rules.per_change and random(s) < 0.8):
        for _ in range(20):  # a tour of this thread's, or one that has been changed already
            slot = below(s, run.slots_used)
            tour = s.tours[slot]
            if tour.trips and not (s.slots[slot].is_locked or tour.is_unchanged):
                seed = s.trips[slot][below(s, tour.trips)].line
                break
    slot = below(s, run.slots_used)
    tour = s.tours[slot]
    typical = max(1.0, min(float(_LONGEST_STRING), (tour.visits - 2.0 - tour.depot_visits)))
    typical = typical if tour.trips else _LONGEST_STRING / 2
    strings = int(1 + random(s) * (4 * _MEAN_REMOVED / (1 + typical) - 1))
    strings = min(strings, 1 + below(s, 9))
    is_scattered = random(s) < (0.5 if has_unmet else 0.05)
    empties_one = random(s) < (0.03 if not rules.is_small else 0.2)
    spares_unchanged = rules.per_change > 0 and random(s) < 0.6
    for i in range(rules.neighbours):
        index = below(s, rules.lines) if is_scattered and i > 0 else s.neighbours[seed][i]
        line = s.lines[index]
        first = below(s, line.trips) if line.trips > 1 else 0
        for j in range(line.trips):
            if run.touched >= strings or line.trips == 0:
                break
            slot = s.holders[line.first_holder + (first + j) % line.trips]
            is_spared = spares_unchanged and s.tours[slot].is_unchanged
            if not (s.slots[slot].is_touched or s.slots[slot].is_locked or is_spared):
                _remove_string(s, slot, index, empties_one and run.touched == 0)
        if run.touched >= strings:
            break
    if rules.trucks > 1 and run.touched and random(s) < 0.1:
        _change_trucks(s)


def _ruin_hired_tour(s: Search) -> bool:
    """Remove trips from a hired truck, and from others of its depot that have time to spare.

    Returns False if no hired truck was found.
    """
    run = s.run[0]
    # While trucks are being saved, those with little work are the ones to empty.
    slot = _draw_tour(s, -1, 2 + below(s, 4) if run.packing_weight else 1)
    if slot < 0:
        return False
    home = s.trucks[s.tours[slot].truck].start
    for k in range(2 + below(s, 3)):
        if k:
            slot = _draw_tour(s, home, 2 if run.packing_weight else 1)
        if slot >= 0:
            _remove_string(s, slot, s.trips[slot][below(s, s.tours[slot].trips)].line, False)
    return True


def _draw_tour(s: Search, home: int, count: int) -> int:
    """Of `count` random tours from this depot, the one with most time to spare; -1 if none.

    With a `home` of -1, the tours are those of trucks that are paid by the day.
    """
    best, most_min = -1, -1
    for _ in range(_MOST_DRAWS):
        slot = below(s, s.run[0].slots_used)
        tour = s.tours[slot]
        if tour.trips == 0 or s.slots[slot].is_locked or s.slots[slot].is_touched:
            continue
        truck = s.trucks[tour.truck]
        if truck.start == home or (home < 0 and truck.per_day > 0):
            breaks_min = least_break_min(s.rules[0], tour.driving_min, tour.work_min)
            if truck.shift_min - tour.work_min - breaks_min > most_min:
                best, most_min = slot, truck.shift_min - tour.work_min - breaks_min
            count -= 1
            if count == 0:
                break
    return best


def _remove_line(s: Search, line_index: int) -> None:
    """Remove all trips of an order, so that another can have the best truck or depot."""
    first = s.lines[line_index].first_sibling
    add_pending(s, first)
    while s.lines[line_index].trips:
        slot = s.holders[s.lines[line_index].first_holder]
        touch(s, slot)
        book(s, slot, -1)
        for m in range(s.tours[slot].trips):
            if s.lines[s.trips[slot][m].line].first_sibling == first:
                s.trips[slot][m].load_kg = 0
        drop_empty_trips(s, slot)
        settle(s, slot)


def _remove_string(s: Search, slot: int, line_index: int, is_all: bool) -> None:
    """Remove consecutive site visits round one that serves the line, perhaps sparing some."""
    tour, visits, trips = s.tours[slot], s.visits[slot], s.trips[slot]
    touch(s, slot)
    book(s, slot, -1)
    count = 0
    for k in range(1, tour.visits - 1):
        visits[k].on_board = count  # borrowed for the visit's rank among those at sites
        count += visits[k].stop > s.rules[0].depots
    centre = matches = 0
    for m in range(tour.trips):
        if trips[m].line == line_index:
            matches += 1
            if below(s, matches) == 0:
                centre = visits[_site_visit(s, slot, m)].on_board
    longest = _LONGEST_IN_BIN_PACKING if s.rules[0].is_bin_packing else _LONGEST_STRING
    length = count if is_all else 1 + below(s, min(count, longest))
    spared = 0
    if 1 < length < count and random(s) < 0.5:
        spared = 1
        while length + spared < count and random(s) < 0.9:
            spared += 1
    span = length + spared
    lowest, highest = max(0, centre - span + 1), min(centre, count - span)
    first = lowest + below(s, highest - lowest + 1)
    first_spared = first + 1 + below(s, length - 1) if spared else 0
    for m in range(tour.trips):
        rank = visits[_site_visit(s, slot, m)].on_board
        if first <= rank < first + span and not first_spared <= rank < first_spared + spared:
            add_pending(s, trips[m].line)
            trips[m].load_kg = 0
    drop_empty_trips(s, slot)
    settle(s, slot)


def _site_visit(s: Search, slot: int, m: int) -> int:
    trip = s.trips[slot][m]
    return trip.load if s.lines[trip.line].action == LOAD else trip.unload


def settle(s: Search, slot: int) -> None:
    """Book a changed tour, first removing its last site visits until it is lawful."""
    tour, trips = s.tours[slot], s.trips[slot]
    while tour.trips and not (evaluate(s, slot, inf) and tour.cost < inf):
        last = 0
        for m in range(tour.trips):
            last = max(last, _site_visit(s, slot, m))
        for m in range(tour.trips):
            if _site_visit(s, slot, m) == last:
                add_pending(s, trips[m].line)
                trips[m].load_kg = 0
        drop_empty_trips(s, slot)
    book(s, slot, 1)


def _change_trucks(s: Search) -> None:
    """Give what is left of a ruined tour to an idle truck, or swap trucks with another tour."""
    run = s.run[0]
    slot = s.touched[below(s, run.touched)]
    other = s.touched[below(s, run.touched)] if random(s) < 0.5 else below(s, run.slots_used)
    swaps = random(s) < 0.5 and s.tours[other].trips > 0 and not s.slots[other].is_locked
    old, new = s.tours[slot].truck, s.tours[other].truck if swaps else below(s, s.rules[0].trucks)
    if s.tours[slot].trips == 0 or old == new or not (swaps or is_available(s, s.trucks[new])):
        return
    if not (may_drive(s, slot, new) and (not swaps or may_drive(s, other, old))):
        return
    touch(s, other if swaps else slot)
    for k in range(2 if swaps else 1):
        each, truck = other if k else slot, old if k else new
        book(s, each, -1)
        set_truck(s, each, truck)
        for m in range(s.tours[each].trips):
            if s.trips[each][m].load_kg < s.trucks[truck].least_kg:
                add_pending(s, s.trips[each][m].line)  # so that the small load is checked
        settle(s, each)
