"""Positions for the depots and sites that give only an address."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...config.common.errors import InputError, Problem
from ...config.common.geo import distance_km
from ...config.common.progress import Progress, quiet
from ...config.common.units import to_t, tonnes
from ...config.day import Day, Stop
from .nominatim import HOUSE_RANK, STREET_RANK, Match, look_up, nominatim, remembered
from .service import DownloadError

_MOST_ON_PUBLIC_SERVER = 500
_LONGEST_ADDRESS = 300
_SAME_PLACE_KM = 2
_CREDIT = "Addresses: © OpenStreetMap contributors, ODbL, found by Nominatim."
_GIVE_POSITION = "give its lat and lon"

Answers = Mapping[str, Sequence[Match] | DownloadError]


def locate_stops(
    day: Day, progress: Progress = quiet, *, scheduled: bool = False
) -> tuple[Day, tuple[str, ...]]:
    """The day with every address turned into a position, and a line for each match.

    A site that cannot be placed goes to `unread` with its orders. A depot that cannot is an
    InputError, or if the server failed, a DownloadError. Doubtful matches become warnings.
    `scheduled` says that this is a regular job, which the public server allows fewer requests.
    """
    depots, sites = _addresses_to_locate(day.depots), _addresses_to_locate(day.sites)
    if not (depots or sites):
        return day, ()
    answers = _answers(day, [*depots.values(), *sites.values()], progress, scheduled)
    _require_service(day, depots, sites, answers)
    found_depots, lost_depots = _place("depot", day.depots, depots, answers)
    found_sites, lost_sites = _place("site", day.sites, sites, answers)
    unread = [_with_orders(day, site, problem) for site, problem in lost_sites.items()]
    if lost_depots:
        raise InputError(*lost_depots.values(), *day.unread, *unread)
    lines, warnings = [], []
    for kind, stops, bare in (("depot", day.depots, depots), ("site", day.sites, sites)):
        for name, address in bare.items():
            matches = answers[address]
            if matches and not isinstance(matches, DownloadError):
                lines.append(_line(f"{kind} {name}", address, matches[0]))
                warnings += _match_warnings(kind, stops[name], matches)
    located = replace(
        day,
        depots=found_depots,
        sites=found_sites,
        orders=tuple(order for order in day.orders if order.site not in lost_sites),
        unread=(*day.unread, *unread),
        warnings=(*day.warnings, *warnings),
    )
    return located, (*lines, _CREDIT) if lines else ()


def _addresses_to_locate(stops: Mapping[str, Stop]) -> dict[str, str]:
    """The address, by id, of each stop that has nothing else."""
    return {
        stop.id: stop.address
        for stop in stops.values()
        if stop.address and stop.lat is None and stop.node is None
    }


def _answers(day: Day, addresses: list[str], progress: Progress, scheduled: bool) -> Answers:
    settings = day.scenario.download
    server = nominatim(settings)
    known = {a: [] if len(a) > _LONGEST_ADDRESS else remembered(a, server) for a in addresses}
    new = [address for address, matches in known.items() if matches is None]
    if server.public and len(new) > _MOST_ON_PUBLIC_SERVER:
        message = f"{len(new):,} new addresses are too many for the public Nominatim server"
        remedy = "Give lat and lon, or name a server of your own in `download.nominatim_url`"
        raise InputError(Problem(message, remedy))
    answers: dict[str, Sequence[Match] | DownloadError] = {a: m or [] for a, m in known.items()}
    failure = None
    for number, address in enumerate(new):
        if failure:  # a server that is down is not asked once for every row
            answers[address] = remembered(address, server, any_age=True) or failure
            continue
        progress(f"Looking up addresses: {number + 1} of {len(new)}", number / len(new))
        try:
            answers[address] = look_up(address, settings, progress, scheduled=scheduled)
        except DownloadError as error:
            failure = error
            answers[address] = remembered(address, server, any_age=True) or failure
    return answers


def _require_service(
    day: Day, depots: Mapping[str, str], sites: Mapping[str, str], answers: Answers
) -> None:
    """Without a depot, or without any site, there is nothing to plan until the server is back."""
    failed = {a: answer for a, answer in answers.items() if isinstance(answer, DownloadError)}
    no_site_left = sum(address in failed for address in sites.values()) == len(day.sites)
    if failed and (no_site_left or any(address in failed for address in depots.values())):
        address, error = next(iter(failed.items()))
        remedy = f"Try again later, or {_GIVE_POSITION}."
        raise DownloadError(f'The address "{address}" could not be looked up: {error}. {remedy}')


def _place(
    kind: str, stops: Mapping[str, Stop], bare: Mapping[str, str], answers: Answers
) -> tuple[dict[str, Stop], dict[str, Problem]]:
    placed, lost = dict(stops), {}
    for name, address in bare.items():
        stop, answer = stops[name], answers[address]
        if isinstance(answer, DownloadError):
            outcome, remedy = f"could not be looked up: {answer}", "Try again later"
        elif not answer:
            outcome, remedy = "was not found", "Write it as street, number, town, country"
        else:
            lat, lon = answer[0].position
            placed[name] = replace(stop, lat=lat, lon=lon)
            continue
        del placed[name]
        message = f'The address "{address[:_LONGEST_ADDRESS]}" of {kind} {name} {outcome}'
        lost[name] = _problem(stop, message, remedy)
    return placed, lost


def _with_orders(day: Day, site: str, problem: Problem) -> Problem:
    ordered_t = to_t(sum(order.quantity_kg for order in day.orders if order.site == site))
    return replace(
        problem, message=f"{problem.message}, so its order of {tonnes(ordered_t)} is left out"
    )


def _line(stop: str, address: str, match: Match) -> str:
    lat, lon = match.position
    line = f'{stop}: "{address}" is {match.name} ({lat:.5f}, {lon:.5f})'
    if match.rank >= HOUSE_RANK:
        return line
    return f"{line}, the middle of the {'street' if match.rank >= STREET_RANK else 'area'}"


def _match_warnings(kind: str, stop: Stop, matches: Sequence[Match]) -> list[str]:
    best, doubts = matches[0], []
    subject = f'The address "{stop.address}" of {kind} {stop.id}'
    if best.rank < STREET_RANK or (best.rank < HOUSE_RANK and best.box.across_km > _SAME_PLACE_KM):
        what = "an area" if best.rank < STREET_RANK else "a long street"
        message = f"{subject} matches only {what}, {best.name}, so trips go to its middle"
        doubts.append(_problem(stop, message, "Add the street and number"))
    for other in matches[1:]:
        apart_km = distance_km(best.position, other.position)
        if apart_km > _SAME_PLACE_KM and other.rank >= min(best.rank, HOUSE_RANK):
            message = (
                f"{subject} was taken to be {best.name}, "
                f"but also matches {other.name}, {apart_km:,.0f} km away"
            )
            doubts.append(_problem(stop, message, "Add the number, postcode or town"))
            break
    return list(map(str, doubts))


def _problem(stop: Stop, message: str, remedy: str) -> Problem:
    return Problem(message, f"{remedy}, or {_GIVE_POSITION}", stop.file, stop.row, "address")
