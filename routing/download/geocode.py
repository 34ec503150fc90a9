"""Positions for the depots and sites that give only an address."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...config.common.errors import InputError, Problem
from ...config.common.geo import Position
from ...config.common.progress import Progress, quiet
from ...config.common.units import to_t, tonnes
from ...config.day import Day, Stop
from .area import positions_of
from .box import Box
from .matches import best_first, doubts, search_area, unusually_far_km
from .nominatim import Match, look_up, nominatim, remembered
from .positions import Entry, add_positions, address_key, read_positions
from .service import DownloadError

_MOST_ON_PUBLIC_SERVER = 500
_LONGEST_ADDRESS = 300
_CREDIT = "Addresses: © OpenStreetMap contributors, ODbL, found by Nominatim."
_GIVE_POSITION = "give its lat and lon"


@dataclass(frozen=True)
class _Answer:
    """What is known of one stop's address."""

    stop: Stop
    kind: str
    entry: Entry
    is_from_table: bool = False
    failure: DownloadError | None = None

    @property
    def subject(self) -> str:
        return (
            f'The address "{self.entry.address[:_LONGEST_ADDRESS]}" of {self.kind} {self.stop.id}'
        )


def locate_stops(
    day: Day, progress: Progress = quiet, *, scheduled: bool = False
) -> tuple[Day, tuple[str, ...]]:
    """The day with every address turned into a position, and a line for each match.

    A site that cannot be placed goes to `unread` with its orders. A depot that cannot is an
    InputError, or if the server failed, a DownloadError. Doubtful matches become warnings.
    `scheduled` says that this is a regular job, which the public server allows fewer requests.
    """
    depots, sites = _answers(day, progress, scheduled)
    if not (depots or sites):
        return day, ()
    _require_service(day, depots, sites)
    lost = {answer.stop.id: _lost(answer) for answer in sites if not answer.entry.position}
    unread = [_with_orders(day, site, problem) for site, problem in lost.items()]
    if lost_depots := [_lost(answer) for answer in depots if not answer.entry.position]:
        raise InputError(*lost_depots, *day.unread, *unread)
    found = [answer for answer in (*depots, *sites) if answer.entry.position]
    located = replace(
        day,
        depots=_placed(day.depots, depots),
        sites=_placed(day.sites, sites),
        orders=tuple(order for order in day.orders if order.site not in lost),
        unread=(*day.unread, *unread),
        warnings=(*day.warnings, *(_warning(answer) for answer in found if answer.entry.warning)),
    )
    return located, (*map(_line, found), _CREDIT) if found else ()


def write_positions(day: Day, path: Path, progress: Progress = quiet) -> str:
    """Write every address of the day with its position as a table, and say how to use it."""
    depots, sites = _answers(day, progress, scheduled=False)
    table = day.scenario.download.positions
    if not (depots or sites or table):
        return f"No stop needs its address looked up, so {path} was not written."
    add_positions(path, table, (answer.entry for answer in (*depots, *sites)))
    done = (
        f"The positions are in {path}. Correct any there, and empty each warning that is settled."
    )
    if table and path.samefile(table):
        return done
    return f"{done} To use them, give its path from the scenario as `download.positions`."


def _answers(day: Day, progress: Progress, scheduled: bool) -> tuple[list[_Answer], list[_Answer]]:
    """The depots are looked up near the stops that have positions, then the sites near them."""
    bare_depots, bare_sites = (
        [stop for stop in stops.values() if stop.address and stop.lat is None and stop.node is None]
        for stops in (day.depots, day.sites)
    )
    if not (bare_depots or bare_sites):
        return [], []
    finder = _Finder(day, progress, scheduled)
    given_sites = _positions(day.sites)
    depots = finder.answers("depot", bare_depots, _positions(day.depots) or given_sites)
    placed_depots = _placed(day.depots, depots)
    sites = finder.answers("site", bare_sites, _positions(placed_depots) or given_sites)
    placed_sites = _placed(day.sites, sites)
    return (
        _with_far_ones_marked(depots, placed_depots, placed_sites, "site"),
        _with_far_ones_marked(sites, placed_sites, placed_depots, "depot"),
    )


class _Finder:
    """Answers from the table of positions, else from the cache, else from the server."""

    def __init__(self, day: Day, progress: Progress, scheduled: bool) -> None:
        self.settings, self.progress, self.scheduled = day.scenario.download, progress, scheduled
        self.server = nominatim(self.settings)
        rows = read_positions(self.settings.positions)
        self.table = {key: entry for key, entry in rows.items() if entry.position}
        self.failure: DownloadError | None = None

    def answers(self, kind: str, stops: Sequence[Stop], near: Sequence[Position]) -> list[_Answer]:
        area, addresses = search_area(near), [stop.address or "" for stop in stops]
        matches = self._matches((a for a in addresses if address_key(a) not in self.table), area)
        answers = []
        for stop, address in zip(stops, addresses, strict=True):
            if row := self.table.get(address_key(address)):
                answer = _Answer(stop, kind, replace(row, address=address), is_from_table=True)
            elif found := best_first(matches[address] or (), area):
                entry = Entry(
                    address, found[0].position, found[0].name, "; it ".join(doubts(found))
                )
                answer = _Answer(stop, kind, entry)
            else:
                failure = self.failure if matches[address] is None else None
                answer = _Answer(stop, kind, Entry(address, None), failure=failure)
            answers.append(answer)
        return answers

    def _matches(self, addresses: Iterable[str], area: Box | None) -> dict[str, list[Match] | None]:
        """None where the server failed."""
        known = {
            address: []
            if len(address) > _LONGEST_ADDRESS
            else remembered(address, self.server, area)
            for address in addresses
        }
        new = [address for address, matches in known.items() if matches is None]
        if self.server.public and len(new) > _MOST_ON_PUBLIC_SERVER:
            message = f"{len(new):,} new addresses are too many for the public Nominatim server"
            remedy = "Give lat and lon, or name a server of your own in `download.nominatim_url`"
            raise InputError(Problem(message, remedy))
        for number, address in enumerate(new):
            if not self.failure:  # a server that is down is not asked once for every row
                self.progress(
                    f"Looking up addresses: {number + 1} of {len(new)}", number / len(new)
                )
                try:
                    known[address] = look_up(
                        address, self.settings, self.progress, area, scheduled=self.scheduled
                    )
                except DownloadError as error:
                    self.failure = error
            if self.failure:
                known[address] = remembered(address, self.server, any_age=True) or None
        return known


def _positions(stops: Mapping[str, Stop]) -> list[Position]:
    return [position for _, position in positions_of(stops.values())]


def _placed(stops: Mapping[str, Stop], answers: Iterable[_Answer]) -> dict[str, Stop]:
    """The stops with the positions that were found, less those with none."""
    placed = dict(stops)
    for answer in answers:
        if position := answer.entry.position:
            placed[answer.stop.id] = replace(answer.stop, lat=position[0], lon=position[1])
        else:
            del placed[answer.stop.id]
    return placed


def _with_far_ones_marked(
    answers: Sequence[_Answer], stops: Mapping[str, Stop], others: Mapping[str, Stop], other: str
) -> list[_Answer]:
    ids = [stop.id for stop, _ in positions_of(stops.values())]
    far_km = dict(zip(ids, unusually_far_km(_positions(stops), _positions(others)), strict=True))

    def marked(answer: _Answer) -> _Answer:
        if answer.is_from_table or not (away_km := far_km.get(answer.stop.id)):
            return answer
        entry = answer.entry
        far = f"was found {away_km:,.0f} km from the nearest {other}, as {entry.match}"
        warning = f"{entry.warning}; it {far}" if entry.warning else far
        return replace(answer, entry=replace(entry, warning=warning))

    return list(map(marked, answers))


def _require_service(day: Day, depots: Sequence[_Answer], sites: Sequence[_Answer]) -> None:
    """Without a depot, or without any site, there is nothing to plan until the server is back."""
    failed = [answer for answer in (*depots, *sites) if answer.failure]
    if failed and (failed[0].kind == "depot" or len(failed) == len(day.sites)):
        raise DownloadError(
            f'The address "{failed[0].entry.address}" could not be looked up: '
            f"{failed[0].failure}. Try again later, or {_GIVE_POSITION}."
        )


def _lost(answer: _Answer) -> Problem:
    if answer.failure:
        return _problem(answer, f"could not be looked up: {answer.failure}", "Try again later")
    return _problem(answer, "was not found", "Write it as street, number, town, country")


def _warning(answer: _Answer) -> str:
    remedy = "Check its number, postcode and town"
    if answer.is_from_table:
        remedy = "Check its row in `download.positions` and empty the warning there"
    return str(_problem(answer, answer.entry.warning, remedy))


def _problem(answer: _Answer, outcome: str, remedy: str) -> Problem:
    stop, message = answer.stop, f"{answer.subject} {outcome}"
    return Problem(message, f"{remedy}, or {_GIVE_POSITION}", stop.file, stop.row, "address")


def _with_orders(day: Day, site: str, problem: Problem) -> Problem:
    ordered_t = to_t(sum(order.quantity_kg for order in day.orders if order.site == site))
    return replace(
        problem, message=f"{problem.message}, so its order of {tonnes(ordered_t)} is left out"
    )


def _line(answer: _Answer) -> str:
    assert answer.entry.position
    lat, lon = answer.entry.position
    found = "in the table of positions" if answer.is_from_table else answer.entry.match
    where = f"{found} ({lat:.5f}, {lon:.5f})"
    return f'{answer.kind} {answer.stop.id}: "{answer.entry.address}" is {where}'
