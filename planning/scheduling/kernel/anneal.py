"""The search's steps: simulated annealing over ruin and recreate."""

from math import inf, log

from .records import NEVER, Search, below, random
from .recreate import (
    AT_RANDOM,
    FARTHEST,
    FIRST_TO_CLOSE,
    HEAVIEST,
    MOST_TONNES_AN_HOUR,
    NEAREST,
    add_pending,
    improve_depots,
    improve_truck,
    recreate,
)
from .ruin import ruin, settle
from .timetable import centre_breaks, evaluate
from .tours import (
    book,
    copy_tour,
    hold_resources,
    replace_tour,
    set_truck,
    trial_row,
    try_in_place_of,
)

BEGIN, ANNEAL, RESTORE, FINISH, UNBOOK, BOOK = range(6)


def perform(s: Search, task: int, steps: int, first: float, last: float, tonnage: float) -> None:
    """Do one task. Everything goes through this function, so that it is compiled only once.

    BEGIN books the tours that the slots hold, trimmed until they are lawful, and inserts the rest.
    ANNEAL takes `steps` steps, cooling from `first` to `last`; it may give up about `tonnage`
    kilograms in a step. RESTORE goes back to the best plan. FINISH tries every unmet line again,
    and then tidies the timetables. UNBOOK and BOOK let the caller replace tours in between.
    """
    run = s.run[0]
    if task == BEGIN:
        _begin(s)
    if task in (RESTORE, UNBOOK):
        for slot in range(run.slots_used):
            book(s, slot, -1)
    if task in (RESTORE, BOOK):
        for slot in range(run.slots_used):
            if task == RESTORE:
                copy_tour(s, slot, 2 * s.rules[0].slots + slot)
            s.slots[slot].differs_from_best = 1
            book(s, slot, 1)
    for step in range(steps):
        temperature = first * (last / first) ** (step / steps) if first > 0 else 0.0
        _step(s, task, temperature, tonnage)
    if task == BEGIN:
        run.first_source_only = 0
        _keep_as_best(s)
    if task == FINISH:
        _tidy_timetables(s)


def _begin(s: Search) -> None:
    trial = trial_row(s)
    for index in range(s.rules[0].trucks):
        if s.trucks[index].ready_min >= 0:
            s.tours[trial].visits = s.tours[trial].trips = 0
            set_truck(s, trial, index)
            if evaluate(s, trial, inf):
                s.trucks[index].idle_cost = s.tours[trial].cost
    for slot in range(s.run[0].slots_used):
        s.slots[slot].differs_from_best = 1
        set_truck(s, slot, s.tours[slot].truck)
        settle(s, slot)


def _step(s: Search, task: int, temperature: float, tonnage: float) -> None:
    run, rules = s.run[0], s.rules[0]
    cost, packing = run.cost, run.packing
    for level in range(rules.levels):
        s.levels[level].before_kg = s.levels[level].unmet_kg
    allowed_kg = -tonnage * log(random(s))
    run.spare_kg = s.levels[0].unmet_kg + int(allowed_kg) if task == ANNEAL else NEVER * NEVER
    run.tolerance = 0.0 if rules.is_small else 0.02 * temperature
    if task == ANNEAL:
        ruin(s)
        order = _choose_at_random(s)
    else:
        for index in range(rules.lines):
            if s.lines[index].left_kg:
                add_pending(s, index)
        run.thorough = run.by_priority = run.urgent_first = 1
        run.rest_factor, run.whole_trips, run.blink = 1.5, 0.5, -1
        order = MOST_TONNES_AN_HOUR if rules.is_bin_packing else HEAVIEST
        order = FIRST_TO_CLOSE if rules.has_resources else order
        run.discount, run.favoured = (1.0 if task == BEGIN else 0.0), -1
    is_lawful = recreate(s, order)
    shortfall_kg = _shortfall_kg(s, False)
    if is_lawful and shortfall_kg <= 0 and not run.first_source_only:
        for i in range(run.touched):
            if s.tours[s.touched[i]].trips:
                if rules.depots > 1:
                    improve_depots(s, s.touched[i])
                if rules.trucks > 1:
                    improve_truck(s, s.touched[i])
    change = run.cost - cost + run.packing_weight * (run.packing - packing)
    if shortfall_kg:
        is_accepted = shortfall_kg < allowed_kg
    else:
        is_accepted = change < -temperature * log(random(s)) + 1e-10
    if not (is_accepted and is_lawful):
        for i in range(run.touched):
            book(s, s.touched[i], -1)
        for i in range(run.touched):
            copy_tour(s, s.touched[i], rules.slots + s.touched[i])
            book(s, s.touched[i], 1)
        run.cost, run.packing = cost, packing
    for i in range(run.touched):
        s.slots[s.touched[i]].is_touched = 0
    run.touched = 0
    shortfall_kg = _shortfall_kg(s, True)
    if shortfall_kg < 0 or (shortfall_kg == 0 and run.cost < run.best_cost - 1e-8):
        _keep_as_best(s)


def _choose_at_random(s: Search) -> int:
    """Vary how the next recreate step judges moves. Returns the order of its insertions."""
    run, rules = s.run[0], s.rules[0]
    run.thorough = int(random(s) < (0.7 if rules.is_small else 0.05))
    run.by_priority = below(s, 2)
    # Otherwise an urgent order would keep the best truck even where another needs it more.
    run.urgent_first = int(rules.levels == 1 or random(s) < 0.7)
    run.whole_trips = random(s)
    run.rest_factor = 0.5 + random(s) if random(s) < 0.8 else 1 + 9 * random(s)
    run.discount, run.favoured = 0.0, -1
    if random(s) < (0.4 if rules.is_small else 0.1):
        run.discount, run.favoured = 0.5 + random(s), below(s, rules.trucks)
    run.blink = 1 + below(s, 8 if rules.is_small else 40)
    if rules.is_bin_packing and random(s) < 0.5:
        return MOST_TONNES_AN_HOUR
    # At random, heaviest, farthest, nearest: SISR's 4 : 4 : 2 : 1. And 2 for the first to close.
    draw = below(s, 13)
    if draw < 8:
        return AT_RANDOM if draw < 4 else HEAVIEST
    return FARTHEST if draw < 10 else NEAREST if draw < 11 else FIRST_TO_CLOSE


def _shortfall_kg(s: Search, against_best: bool) -> int:
    """How much more is unmet than before, or in the best plan, at the first level to differ."""
    for k in range(s.rules[0].levels):
        level = s.levels[k]
        more_kg = level.unmet_kg - (level.best_kg if against_best else level.before_kg)
        if more_kg:
            return more_kg
    return 0


def _keep_as_best(s: Search) -> None:
    run, rules = s.run[0], s.rules[0]
    run.best_cost = run.cost
    for level in range(rules.levels):
        s.levels[level].best_kg = s.levels[level].unmet_kg
    for slot in range(run.slots_used):
        if s.slots[slot].differs_from_best:
            s.slots[slot].differs_from_best = 0
            copy_tour(s, 2 * rules.slots + slot, slot)


def _tidy_timetables(s: Search) -> None:
    """Cut waits as far as the bays now allow, and move the breaks to mid-shift."""
    trial, rules = trial_row(s), s.rules[0]
    s.run[0].tries_every_start = rules.has_resources
    for slot in range(s.run[0].slots_used):
        tour = s.tours[slot]
        if tour.trips == 0 or tour.is_unchanged:
            continue
        copy_tour(s, trial, slot)
        if try_in_place_of(s, slot, trial, inf) < -1e-9:
            replace_tour(s, slot, trial)
        if rules.break_min == 0:
            continue
        copy_tour(s, trial, slot)
        hold_resources(s, slot, -1)
        is_centred = centre_breaks(s, trial)
        hold_resources(s, slot, 1)
        if is_centred:
            replace_tour(s, slot, trial)
