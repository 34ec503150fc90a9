"""Loading a day: the scenario's tables on one date, checked against each other."""

import datetime
import os
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..common.errors import InputError, Problem, gather
from ..day import Day, Stop
from ..scenario.load import ScenarioFile, input_hashes, read_scenario_file
from ..schema.scenario import Scenario
from ..schema.source import TableSource, TableSources
from ..tables.cells.cell import listed, quoted
from ..tables.records import Records, collector_paused
from .changes import closed_depots, scaled, with_goods_resolved
from .decisions import files_of, read_decisions, read_decisions_table
from .findings import Findings
from .orders.read import OrderReader
from .orders.sites import find_sites
from .orders.terms import TermsReader
from .places import find_places, swapped
from .stock import known_goods, read_supply, stocks_of
from .stops import Stops
from .tables import Key, dates_of, read_tables
from .vehicles import read_vehicles

_KEYS: tuple[Key, ...] = ("depots", "sites", "orders", "fleet")
# How far from the others a stop must be for its lat and lon to count as swapped: no day's trip is
# 1,500 km long, and few are 300 km.
_SURELY_SWAPPED_KM = 1500
_PERHAPS_SWAPPED_KM = 300
_MOST_PROBLEMS_A_FILE = 50


@collector_paused()
def load_day(
    scenario: Path | str | Mapping[str, object],
    date: datetime.date | None = None,
    *,
    depots: object = None,
    sites: object = None,
    orders: object = None,
    fleet: object = None,
    decisions: Path | None = None,
    added: Path | None = None,
) -> Day:
    """With no `date`, today in the scenario's time zone. Nothing is asked of the network.

    The scenario is a file or a dict. `depots`, `sites`, `orders` and `fleet` replace its tables:
    each is a DataFrame, a GeoDataFrame, a path or a list of them. `decisions` and `added` are
    files to read in place of the dispatcher's two.
    """
    given = zip(_KEYS, (depots, sites, orders, fleet), strict=True)
    loaded = read_scenario_file(scenario, {key: t for key, t in given if t is not None})
    if (settings := loaded.scenario) is None:
        raise _refusal([*loaded.problems, *_problems_of_tables_alone(loaded)])
    findings = Findings()
    findings.warn(*loaded.tree.warnings)
    tables = {
        key: read_tables(key, _sources(settings, key), settings, findings.problems) for key in _KEYS
    }
    own, stand_ins = _dispatcher_tables(loaded, settings, decisions, added, findings.problems)
    day = _day(loaded, settings, date or settings.today(), {**tables, **own}, findings)
    return replace(day, input_hashes=input_hashes(loaded, stand_ins))


def _sources(scenario: Scenario, key: Key) -> tuple[TableSource, ...]:
    return (*scenario.tables(key), *getattr(scenario.changes, f"add_{key}"))


def _dispatcher_tables(
    loaded: ScenarioFile,
    scenario: Scenario,
    decisions: Path | None,
    added: Path | None,
    problems: list[Problem],
) -> tuple[dict[str, list[Records]], dict[Path, Path]]:
    """The decisions and the added orders, and the file that was read for each of their paths."""
    files, source = files_of(loaded), scenario.decisions
    read = {
        path: instead or path
        for path, instead in zip(files, (decisions, added), strict=True)
        if instead or (loaded.is_file and os.path.lexists(path))
    }
    tables: dict[str, list[Records]] = {"decisions": [], "added": []}
    if path := read.get(files.decisions):
        source = source.model_copy(update={"file": path}) if source else TableSource(file=path)
    if source:
        with gather(problems):
            tables["decisions"].append(read_decisions_table(source, scenario))
    if (path := read.get(files.added)) and not any(
        source.file == files.added for source in _sources(scenario, "orders")
    ):
        tables["added"] = read_tables("orders", [TableSource(file=path)], scenario, problems)
    return tables, read


def _day(
    loaded: ScenarioFile,
    scenario: Scenario,
    date: datetime.date,
    tables: Mapping[Any, Sequence[Records]],
    findings: Findings,
) -> Day:
    problems, are_all_read = findings.problems, not findings.problems
    findings.warn(
        *(text for group in tables.values() for table in group for text in table.warnings)
    )
    has_depots = len(tables["depots"]) == len(_sources(scenario, "depots"))
    if not has_depots and scenario.format > 1:  # the goods that the other tables name are unknown
        rest = (table for group in tables.values() for table in group)
        raise _refusal([*problems, *(problem for table in rest for problem in table.problems)])
    goods = known_goods(scenario, tables["depots"])
    scenario = with_goods_resolved(loaded, scenario, goods, findings)
    changes = scenario.changes

    depot_rows = Stops(find_places(tables["depots"], problems), scenario, date, findings)
    supply = read_supply(tables["depots"], depot_rows, goods, scenario, date, findings)
    if has_depots and not any(table.rows or table.bad for table in tables["depots"]):
        problems.append(Problem("The table lists no depot", "Add one", tables["depots"][0].file))
    closed = closed_depots(loaded, changes.close_depots, depot_rows.places, findings)
    depots = depot_rows.finish(depot for depot in depot_rows.places if depot not in closed)
    owned = read_vehicles(tables["fleet"], scenario, depot_rows.places, findings)
    fleet = [vehicle for vehicle in owned if vehicle.depot not in closed]

    places = find_sites(tables["sites"], [*tables["orders"], *tables["added"]], problems)
    site_rows = Stops(places, scenario, date, findings)
    terms = TermsReader(scenario, fleet, depots, findings)
    reader = OrderReader(site_rows, goods, terms, date, findings)
    for table in tables["sites"]:
        (reader.add_address_book if scenario.orders else reader.add)(table)
    for key in ("orders", "added"):
        for table in tables[key]:
            reader.add(table, is_added=key == "added")
    orders = [
        o for o in scaled(reader.finish(scenario.format), changes.demand_factor) if o.quantity_kg
    ]
    order_tables = [*tables["sites"], *tables["orders"], *tables["added"]]
    if not reader.orders and not dates_of(order_tables) - {date}:
        problems += findings.unread  # not one bad row, but a table that is not understood
    sites = site_rows.finish(dict.fromkeys(order.site for order in orders))
    findings.unread += _drop_swapped(depots, sites, findings)
    orders = [order for order in orders if order.site in sites]
    decisions = [
        decision
        for table in (tables["decisions"] if are_all_read else ())
        for decision in read_decisions(
            table, scenario, date, owned, orders, reader.known_names(), findings
        )
    ]
    if problems:
        raise _refusal(problems + findings.unread)

    if idle := [vehicle.id for vehicle in owned if vehicle.depot in closed]:
        findings.warn(f"The vehicles of closed depots are left out: {listed(idle)}.")
    if not supply:
        findings.warn(_nothing_on("stock", date, dates_of(tables["depots"]) - {date}))
    if not sites and not findings.unread:
        findings.warn(_nothing_on("orders", date, dates_of(order_tables) - {date}))
    stocks = stocks_of(supply, orders, changes.stock_factor)
    return Day(
        scenario,
        date,
        depots,
        sites,
        tuple(stock for stock in stocks if stock.depot in depots),
        tuple(orders),
        tuple(fleet),
        tuple(findings.unread),
        findings.warnings,
        decisions=tuple(decision for decision in decisions if decision.vehicle not in idle),
    )


def _drop_swapped(
    depots: Mapping[str, Stop], sites: dict[str, Stop], findings: Findings
) -> list[Problem]:
    """Remove and report sites whose lat and lon are swapped. For a depot it is an error."""

    def problem(stop: Stop, others: str) -> Problem:
        return Problem(
            f"Latitude and longitude look swapped: {quoted(stop.id)} at {stop.lat}, {stop.lon} is "
            f"far from the {others}, but {stop.lon}, {stop.lat} is near",
            f"Exchange them, here or for the {others}",
            stop.file,
            stop.row,
        )

    if not (suspects := {s.id: s for s in swapped(sites, depots.values(), _PERHAPS_SWAPPED_KM)}):
        far_depots = swapped(depots, sites.values(), _SURELY_SWAPPED_KM)
        findings.problems += [problem(depot, "sites") for depot in far_depots]
        return []
    sure = list(swapped(suspects, depots.values(), _SURELY_SWAPPED_KM))
    if len(sure) == len(sites):
        findings.problems.append(problem(sure[0], "depots"))
        return []
    for site in sure:
        del sites[site.id], suspects[site.id]
    findings.warn(*(problem(site, "depots") for site in list(suspects.values())[:10]))
    return [problem(site, "depots") for site in sure]


def _nothing_on(what: str, date: datetime.date, dates: Collection[datetime.date]) -> str:
    text = f"There {'are' if what == 'orders' else 'is'} no {what} on {date}."
    if not dates:
        return text
    span = min(dates) if len(dates) == 1 else f"{min(dates)} to {max(dates)}"
    return f"{text} The table's rows are dated {span}; choose the day with --date."


def _problems_of_tables_alone(loaded: ScenarioFile) -> list[Problem]:
    """The tables' own problems, reported with the scenario's to save a round of edits."""
    keys, problems = loaded.tree.entries, list[Problem]()
    sources = {}
    for key in _KEYS:
        with suppress(KeyError, ValidationError):
            sources[key] = TypeAdapter(TableSources).validate_python(keys[key].plain())
    # Only these settings bear on which columns a table has.
    outline = Scenario.model_construct(
        format=2 if "format" in keys and keys["format"].value in ("2", "2.0") else 1,
        sites="sites" in keys,
        orders="orders" in keys,
    )
    for key, group in sources.items():
        for table in read_tables(key, group, outline, problems):
            if key != "fleet":
                find_places([table], problems)
            problems += table.problems
    return problems


def _refusal(problems: Sequence[Problem]) -> InputError:
    """An error that reports at most 50 problems per file."""
    counts: Counter[str | None] = Counter()
    shown = []
    for problem in dict.fromkeys(problems):
        counts[problem.file] += 1
        if counts[problem.file] <= _MOST_PROBLEMS_A_FILE:
            shown.append(problem)
    for file, count in counts.items():
        if count > _MOST_PROBLEMS_A_FILE:
            shown.append(Problem(f"And {count - _MOST_PROBLEMS_A_FILE:,} more problems", file=file))
    return InputError(*shown)
