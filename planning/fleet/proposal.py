"""Which trips to add to a draft: the loads worth a look, and the solver's choice among them."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from ..control import Control
from ..plan import Trip
from .draft import Draft
from .loads import Lane, Load, Loads
from .model import Care, Column, Crew, choose
from .timing import work_min

_MOST_LANES = 6000
_FEWEST_DEPOTS = 4
_MOST_WHOLE_COLUMNS = 400
"""Up to this many columns are solved in whole trips; more are rounded from the relaxation."""
_MOST_SEATED_COLUMNS = 800
"""Of those few, each truck and each size of load get their own, if that makes no more than this."""


class Proposal(NamedTuple):
    trip: Trip
    seat: int | None
    """The place in its depot's roster of the truck that the solver had in mind."""


def propose(draft: Draft, loads: Loads, control: Control, quick: bool) -> list[Proposal]:
    """Trips for what is still wanted: the most tonnes, by priority, at the least price.
    If `quick`, fewer loads are tried, and the solver looks less hard."""
    lanes = dict(_open_lanes(draft, loads))
    likely = [load for key, group in lanes.items() for load in _likely(draft, loads, key, group)]
    columns = _columns(draft, likely, pooled=True)
    if whole := len(columns) <= _MOST_WHOLE_COLUMNS:
        every = [] if quick else _every_load(draft, loads, chain(*lanes.values()))
        finer = (_columns(draft, choice, pooled=False) for choice in (every, likely))
        columns = next((c for c in finer if 0 < len(c) <= _MOST_SEATED_COLUMNS), columns)
    counts = choose(draft, columns, loads.step_kg, Care(whole, quick, control))

    # Whole trips first, then the larger fractions; the caller drops what stock or orders forbid.
    picks = [(2.0, k) for k, count in enumerate(counts) for _ in range(int(count + 1e-4))]
    parts = [(part, k) for k, count in enumerate(counts) if (part := (count + 1e-4) % 1) > 1e-3]
    picks += [pick for pick in sorted(parts, reverse=True) if pick[0] >= 0.5 or not picks]
    return [Proposal(loads.trip(columns[k].load), _seat(columns[k].crew)) for _, k in picks]


def _seat(crew: Crew | None) -> int | None:
    return crew.seats[0] if crew and len(crew.seats) == 1 else None


def _open_lanes(draft: Draft, loads: Loads) -> Iterator[tuple[tuple[str, str], list[Lane]]]:
    """For each order, the lanes with stock and time to spare; on a large day, the nearest."""
    wanted = [key for key, wanted_kg in draft.wanted_kg.items() if wanted_kg > 0]
    spare_min = {depot: draft.most_spare_min(depot) for depot in draft.yards}
    types = len(draft.lanes.day.scenario.trucks)
    most_depots = max(_FEWEST_DEPOTS, _MOST_LANES // max(1, len(wanted) * types))
    for site, goods in wanted:
        found: list[list[Lane]] = []
        for depot in draft.lanes.nearest_depots(site):
            if len(found) == most_depots:
                break
            if draft.stock_kg[depot, goods] > 0 and (
                lanes := list(loads.with_room(depot, site, goods, spare_min[depot]))
            ):
                found.append(lanes)
        yield (site, goods), [lane for lanes in found for lane in lanes]


def _likely(draft: Draft, loads: Loads, key: tuple[str, str], lanes: list[Lane]) -> Iterator[Load]:
    """Full loads, and what full loads of any type leave over."""
    wanted_kg, step_kg = draft.wanted_kg[key], loads.step_kg
    fulls_kg = {top_kg - top_kg % step_kg for lane in lanes for top_kg, _ in loads.ways(lane)[-1:]}
    rests_kg = {wanted_kg % full_kg for full_kg in fulls_kg if full_kg} - {0}
    for lane in lanes:
        stock_kg = draft.stock_kg[lane.depot, lane.goods]
        tops_kg = (min(top_kg, stock_kg) for top_kg, _ in loads.ways(lane))
        sizes_kg = rests_kg.union(*(loads.on_grid(top_kg, wanted_kg) for top_kg in tops_kg))
        yield from loads.priced(lane, (kg for kg in sizes_kg if kg <= stock_kg))


def _every_load(draft: Draft, loads: Loads, lanes: Iterable[Lane]) -> list[Load]:
    """All that the grid allows, or none if they are too many."""
    sizes_kg: list[tuple[Lane, range]] = []
    for lane in lanes:
        wanted_kg, step_kg = draft.wanted_kg[lane.site, lane.goods], loads.step_kg
        most_kg = min(wanted_kg, draft.stock_kg[lane.depot, lane.goods], loads.ways(lane)[-1][0])
        for least_kg in sorted({step_kg, wanted_kg % step_kg} - {0}):
            sizes_kg.append((lane, range(least_kg, most_kg + 1, step_kg)))
    if sum(len(sizes) for _, sizes in sizes_kg) > _MOST_SEATED_COLUMNS:
        return []
    return [load for lane, sizes in sizes_kg for load in loads.priced(lane, sizes)]


def _columns(draft: Draft, choice: list[Load], pooled: bool) -> list[Column]:
    """Each load with each truck that has time for it, or with all of a type together."""
    crews: dict[tuple[str, str], list[Crew]] = {}
    columns = []
    for load in choice:
        depot, _, _, truck_type = load.lane
        yard, run = draft.yards[depot], load.option.run
        if yard.can_hire(truck_type, run):
            columns.append(Column(load, None))
            continue
        if (depot, truck_type) not in crews:
            roster = draft.rosters[depot]
            seats = [v for v, (truck, _) in enumerate(roster) if truck.truck_type == truck_type]
            groups = [seats] if pooled else [[seat] for seat in seats]
            crews[depot, truck_type] = [Crew.of(draft, depot, group) for group in groups]
        columns += [
            Column(load, crew)
            for crew in crews[depot, truck_type]
            if work_min(yard.rules, run) <= max(crew.spare_min)
            and (pooled or draft.with_run(depot, crew.seats[0], run) is not None)
        ]
    return columns
