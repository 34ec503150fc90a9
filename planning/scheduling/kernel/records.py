"""The tables that the search reads and writes. Records refer to each other by index."""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

NEVER = 1_000_000_000
"""Stands for no limit, and for the length and the time of a leg that has no legal route."""
ANYWHERE = 0
"""The stop that is no distance from any other: a carrier's truck starts and ends there."""
LOAD, UNLOAD = 1, -1
"""A visit's action, which is also the sign of its change to the weight on board."""

_Record = TypeVar("_Record")


@dataclass
class Rules:
    """What holds for every truck."""

    depots: int = 0
    """The depots are stops 1 to this; the sites follow."""
    break_min: int = 0
    break_after_min: int = NEVER
    work_break_after_min: int = NEVER
    step_kg: int = 1
    """A load that does not complete its line is a multiple of this."""
    late_per_min: float = 0
    per_trip: float = 0
    """A weight that breaks ties in favour of fewer trips."""
    per_change: float = 0
    """The penalty for moving a trip of the earlier plan, and for changing a driver's day."""
    unused_credit: float = 0
    """In `packing`, how many times the unused part of a truck's day is credited."""
    slots: int = 0
    """The most tours. The tables of tours hold three rows for each, and then three more."""
    most_visits: int = 0
    lines: int = 0
    trucks: int = 0
    levels: int = 0
    neighbours: int = 0
    has_special_legs: int = 0
    has_resources: int = 0
    is_bin_packing: int = 0
    """A large day's trips are given, and go out and back: each is as long anywhere in a tour."""
    is_small: int = 0
    """Every kind of insertion is tried in every tour."""


@dataclass
class Run:
    """The changing values of one search."""

    random: int = 1
    cost: float = 0
    packing: float = 0
    """The sum of the tours' `packing`."""
    best_cost: float = 0
    packing_weight: float = 0
    slots_used: int = 0
    slot_parity: int = -1
    """0 or 1 if two searches share the day, and this one opens only even or odd slots."""
    first_source_only: int = 0
    """Keeps the first plan to the allocation's depots, where the stock is sure to suffice."""
    touched: int = 0
    pending: int = 0
    moves: int = 0
    stamp: int = 0
    """Counts insertions, to tell which cached values are current."""
    # The random choices of one recreate step.
    thorough: int = 0
    by_priority: int = 0
    urgent_first: int = 0
    rest_factor: float = 1
    whole_trips: float = 0
    discount: float = 0
    favoured: int = -1
    blink: int = 0
    spare_kg: int = 0
    """The step is given up once more than this of the most urgent priority has found no place."""
    tolerance: float = 0
    """A timetable that costs at most this much more than the least possible is good enough."""
    tries_every_start: int = 0
    """A tour's start is then tried at every minute of its waits, which is too slow for a step."""
    work: int = 0
    """Counts visits looked at, as a measure of effort that is the same on every machine."""
    # What `simulate` found: the waiting, and how much later the tour could begin and still be
    # lawful, delay no call-off, and keep its turns at the bays too.
    wait_min: int = 0
    slack_min: int = 0
    punctual_slack_min: int = 0
    free_slack_min: int = 0
    reached: int = 0


@dataclass
class Stop:
    row: int = 0
    """Where its row begins in a matrix of legs."""
    opens_min: int = 0
    closes_min: int = NEVER
    periods: int = 0
    """Its first open period; 0 if it is always open."""
    resource: int = 0
    """Its bays; 0 if they have no limit."""
    loading_min: int = 0
    unloading_min: int = 0
    source: int = -1
    """For a depot: the source there of the line that is being inserted."""


@dataclass
class Leg:
    distance_m: int = 0
    minutes: int = 0


@dataclass
class SpecialLeg:
    ferry_min: int = 0
    departures: int = 0
    """The first of the periods in which a truck may set out; 0 if it always may."""


@dataclass
class Period:
    """Each list of periods ends with one that begins at NEVER."""

    start_min: int = 0
    end_min: int = 0


@dataclass
class WeightClass:
    """The loads of a truck up to `top_kg`, and where their matrices of legs begin."""

    top_kg: int = 0
    legs: int = 0
    hazardous_legs: int = 0


@dataclass
class Truck:
    """One or more trucks that are alike in every respect."""

    free: int = 0
    """How many have no tour."""
    carrier: int = 0
    """Index into `carriers_free`. 0 is for trucks whose owner has no limit."""
    payload_kg: int = 0
    least_kg: int = 0
    spaces: int = NEVER
    drops: int = 1
    most_depot_visits: int = NEVER
    weight_class: int = 0
    """The first, which is the lightest."""
    offer: int = -1
    """Which of a source's prices it charges; -1 for none."""
    start: int = ANYWHERE
    end: int = ANYWHERE
    earliest_min: int = 0
    latest_start_min: int = NEVER
    latest_min: int = NEVER
    shift_min: int = NEVER
    most_driving_min: int = NEVER
    per_day: float = 0
    per_min: float = 0
    per_m: float = 0
    per_m_kg: float = 0
    per_kg: float = 0
    # A truck that is already at work when the day is planned again.
    ready_min: int = -1
    """When it finished its last visit; -1 if it has not begun. Its shift counts from here."""
    driven_min: int = 0
    rested_min: int = 0
    """The driving since its last break, and when that break ended."""
    idle_cost: float = 0
    """What it costs even with no more trips."""
    first_planned: int = 0
    planned: int = 0
    # The cache of its quotes.
    stamp: int = -1
    quotes: int = 0


@dataclass
class Line:
    """One kind of goods of one order."""

    site: int = 0
    action: int = UNLOAD
    """What the truck does at the site."""
    quantity_kg: int = 0
    spaces: int = 0
    """In thousandths, as are a truck's."""
    hazardous: int = 0
    earliest_min: int = 0
    latest_min: int = NEVER
    service_min: int = 0
    periods: int = 0
    call_off: int = 0
    """The resource that keeps its order's visits apart; 0 for none."""
    split: int = 1
    first_sibling: int = 0
    siblings: int = 1
    """The lines that must share one visit are consecutive. This counts them, itself included."""
    first_source: int = 0
    sources: int = 0
    first_knot: int = 0
    knots: int = 0
    """The loads between which its prices are linear."""
    first_share: int = 0
    shares: int = 1
    full_kg: int = 1
    full_cost: float = 0
    """The largest load that it can have, and an estimate of the cost of hauling that."""
    remnant_kg: int = 0
    remnant_cost: float = 0
    """The penalty for a trip of its own with less than `remnant_kg`."""
    remoteness_m: int = 0
    first_holder: int = 0
    most_trips: int = 1
    # Its state.
    left_kg: int = 0
    trips: int = 0
    small_trips: int = 0
    """Trips under their truck's `least_kg`, which are allowed only if nothing is left."""
    is_pending: int = 0


@dataclass
class Share:
    """The part of a line that has one priority. A line's shares begin with the most urgent."""

    line: int = 0
    level: int = 0
    quantity_kg: int = 0
    after_kg: int = 0
    """The line's kilograms of lower priority."""


@dataclass
class Level:
    """The unmet kilograms of one priority. Level 0 is the most urgent."""

    unmet_kg: int = 0
    before_kg: int = 0
    best_kg: int = 0


@dataclass
class Source:
    """A depot that can serve a line. A line's sources begin with the most promising."""

    depot: int = 0
    pool: int = 0
    first_price: int = 0


@dataclass
class Pool:
    """A depot's stock of one kind of goods, or its room for it."""

    left_kg: int = 0
    per_kg: float = 0


@dataclass
class Resource:
    """A stop's bays, or a call-off: one bay that each visit holds for `every_min`."""

    capacity: int = 1
    every_min: int = 0
    due_min: int = -1
    """When a call-off's first visit is due; -1 if it has no due times."""
    visits: int = 0


@dataclass
class PlannedTrip:
    """A trip that the earlier plan gave to a truck."""

    line: int = 0
    source: int = 0
    load_kg: int = 0
    load_min: int = 0
    unload_min: int = 0
    trip: int = -1
    """The trip that stands for it in the tour that was last measured."""


@dataclass
class Tour:
    truck: int = 0
    visits: int = 0
    """Counting the start and the end."""
    trips: int = 0
    depot_visits: int = 0
    cost: float = 0
    packing: float = 0
    distance_m: int = 0
    driving_min: int = 0
    work_min: int = 0
    """Legs and handling, without waits and breaks."""
    wait_min: int = 0
    span_min: int = 0
    """From its start to its end."""
    peak_kg: int = 0
    is_unchanged: int = 0
    """It is as in the earlier plan."""


@dataclass
class Slot:
    """What the search notes about a tour, and does not copy with it."""

    is_touched: int = 0
    differs_from_best: int = 0
    is_locked: int = 0
    """It belongs to the other search."""
    stamp: int = -1


@dataclass
class Visit:
    stop: int = 0
    action: int = 0
    # What is on board on leaving.
    load_kg: int = 0
    spaces: int = 0
    on_board: int = 0
    hazardous: int = 0
    # What its trips ask for.
    service_min: int = 0
    earliest_min: int = 0
    latest_min: int = 0
    periods: int = 0
    call_off: int = 0
    planned_min: int = -1
    # The leg that leads here.
    distance_m: int = 0
    leg_min: int = 0
    special: int = 0
    # For screening insertions: the earliest end and the latest start, and the latest start that
    # delays none of the call-off visits from here on, which `call_offs` counts.
    ready_min: int = 0
    due_min: int = 0
    punctual_min: int = 0
    call_offs: int = 0
    work_min: int = 0
    """The tour's legs and handling up to the end of this visit."""
    # The timetable. A break that is not taken is -1.
    depart_min: int = 0
    arrive_min: int = 0
    start_min: int = 0
    break_before_min: int = -1
    """The start of a break that lasts until `depart_min`."""
    break_within_min: int = -1
    """The start of the first break on the road."""
    break_after_min: int = -1
    """The start of a break that lasts until `start_min`."""


@dataclass
class Trip:
    line: int = 0
    source: int = 0
    load_kg: int = 0
    load: int = 0
    unload: int = 0
    """Its two visits."""
    spaces: int = 0
    cost: float = 0


@dataclass
class Quote:
    """A trip of the line that is being inserted, straight from or to one source."""

    source: int = 0
    load_kg: int = 0
    distance_m: int = 0
    minutes: int = 0
    price: float = 0
    rest: float = 0
    """An estimate of the cost of what it leaves of the line."""


@dataclass
class Move:
    """An insertion. Each end joins a visit, or is a new visit that takes that visit's place."""

    slot: int = 0
    """-1 for a new tour."""
    truck: int = 0
    source: int = 0
    load_kg: int = 0
    depot_at: int = 0
    depot_is_new: int = 0
    site_at: int = 0
    site_is_new: int = 0
    cost: float = 0
    score: float = 0
    """The estimate of `cost`, plus that of what is left of the line, less any discount."""


@dataclass
class Request:
    """What is being inserted. For the first line of an unsplit order, it is the whole order."""

    line: int = 0
    wanted_kg: int = 0
    extra_kg: int = 0
    extra_spaces: int = 0
    extra_trips: int = 0
    """These three are for the order's other lines."""
    is_whole: int = 0
    only_slot: int = -1
    only_visit: int = -1
    floor: float = 0
    ceiling: float = 0
    """Only moves whose score lies between these are listed."""


@dataclass
class Pending:
    share: int = 0
    key: float = 0


class Search(NamedTuple):
    """All the tables of one search. `rules`, `run` and `request` have one record each."""

    rules: list[Rules]
    stops: list[Stop]
    legs: list[Leg]
    leg_specials: list[int]
    specials: list[SpecialLeg]
    periods: list[Period]
    weight_classes: list[WeightClass]
    trucks: list[Truck]
    carriers_free: list[int]
    lines: list[Line]
    shares: list[Share]
    sources: list[Source]
    pools: list[Pool]
    knots: list[int]
    prices: list[float]
    """By source, offer and knot: the price just above the knot before, and the price at it."""
    may_carry: list[list[int]]
    """[line][truck]"""
    may_enter: list[list[int]]
    """[truck][depot]"""
    neighbours: list[list[int]]
    """For each line, the lines whose sites are nearest."""
    resources: list[Resource]
    busy: list[list[int]]
    """[resource][minute]"""
    planned: list[PlannedTrip]
    run: list[Run]
    levels: list[Level]
    holders: list[int]
    """For each line, the slot of each of its trips."""
    slots: list[Slot]
    tours: list[Tour]
    """A row for each slot; then each as it was before this step; each in the best plan; and three
    for trials. `visits` and `trips` have the same rows."""
    visits: list[list[Visit]]
    trips: list[list[Trip]]
    quotes: list[list[Quote]]
    moves: list[Move]
    request: list[Request]
    pending: list[Pending]
    touched: list[int]
    call_off_starts: list[int]
    """For each minute, the next at which the call-off of the line being inserted is free."""


def copy_record(target: list[_Record], at: int, source: list[_Record], index: int) -> None:
    """`target[at] = source[index]`, by value."""
    vars(target[at]).update(vars(source[index]))


def random(s: Search) -> float:
    """Uniform between 0 and 1, exclusive: Park and Miller's generator, the same everywhere."""
    run = s.run[0]
    run.random = run.random * 48271 % 2147483647
    return run.random / 2147483647


def below(s: Search, count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(random(s) * count)
