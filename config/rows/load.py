"""Loading a day: the scenario's tables on one date, checked against each other."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from ..common.errors import InputError, Problem, gather
from ..day import Day, Order, Stock, Stop
from ..scenario.load import ScenarioFile, input_hashes, read_scenario_file
from ..schema.scenario import Scenario
from ..schema.source import TableSource
from ..tables.cells.cell import Fault, id_of, listed, quoted
from ..tables.records import Records, collector_paused
from .columns import read_fleet_table, read_stops_table
from .names import Names
from .orders import StopRows, read_stop_rows
from .places import find_places, swapped
from .vehicles import read_vehicles

# How far from the others a stop must be for its lat and lon to count as swapped: no day's trip is
# 1,500 km long, and few are 300 km.
_SURELY_SWAPPED_KM = 1500
_PERHAPS_SWAPPED_KM = 300
_MOST_PROBLEMS_A_FILE = 50


@collector_paused()
def load_day(path: Path, date: datetime.date | None = None) -> Day:
    """With no `date`, today in the scenario's time zone. Nothing is asked of the network."""
    loaded = read_scenario_file(path)
    if (scenario := loaded.scenario) is None:
        raise _refusal([*loaded.problems, *_problems_of_tables_alone(loaded)])
    date, changes, end_min = date or scenario.today(), scenario.changes, scenario.hours.end_min
    problems: list[Problem] = []
    supply = _stop_rows("depots", (scenario.depots, *changes.add_depots), scenario, date, problems)
    demand = _stop_rows("sites", (scenario.sites, *changes.add_sites), scenario, date, problems)
    problems += supply.unread
    fleet_tables = _read_all((scenario.fleet, *changes.add_fleet), read_fleet_table, problems)
    fleet = read_vehicles(fleet_tables, scenario.trucks, supply.places, problems)
    closed = _closed_depots(loaded, supply, changes.close_depots, problems)

    stocks_kg: Counter[tuple[str, str]] = Counter()
    for row in _scaled(supply.quantities, changes.stock_factor):
        stocks_kg[row.site, row.goods] += row.quantity_kg
    orders = [row for row in _scaled(demand.quantities, changes.demand_factor) if row.quantity_kg]
    depots = {depot: supply.stop(depot, end_min) for depot in supply.places if depot not in closed}
    sites = {site: demand.stop(site, end_min) for site in dict.fromkeys(row.site for row in orders)}
    warnings = [*loaded.tree.warnings, *supply.warnings, *demand.warnings]
    warnings += [warning for table in fleet_tables for warning in table.warnings]
    unread = demand.unread + _drop_swapped(depots, sites, problems, warnings)
    if problems:
        raise _refusal(problems + unread)

    if idle := [vehicle.id for vehicle in fleet if vehicle.depot in closed]:
        warnings.append(f"The vehicles of closed depots are left out: {listed(idle)}.")
    if not supply.quantities:
        warnings.append(_nothing_on("stock", date, supply))
    if not sites and not unread:
        warnings.append(_nothing_on("orders", date, demand))
    return Day(
        scenario,
        date,
        depots,
        sites,
        tuple(Stock(d, goods, kg) for (d, goods), kg in stocks_kg.items() if d in depots),
        tuple(order for order in orders if order.site in sites),
        tuple(vehicle for vehicle in fleet if vehicle.depot not in closed),
        tuple(unread),
        tuple(dict.fromkeys(warnings)),
        input_hashes(loaded),
    )


def _read_all(
    sources: Iterable[TableSource | None],
    read: Callable[[TableSource], Records],
    problems: list[Problem],
) -> list[Records]:
    tables = []
    for source in filter(None, sources):
        with gather(problems):
            tables.append(read(source))
    return tables


def _stop_rows(
    kind: str,
    sources: Sequence[TableSource],
    scenario: Scenario,
    date: datetime.date,
    problems: list[Problem],
) -> StopRows:
    several = len(scenario.tariffs) > 1
    tables = _read_all(
        sources, lambda s: read_stops_table(kind, s, several, scenario.zone), problems
    )
    rows = read_stop_rows(tables, "stock_t" if kind == "depots" else "demand_t", scenario, date)
    problems += rows.clashes
    if not rows.quantities and not rows.other_dates:
        problems += rows.unread  # not one bad row, but a table that is not understood
    if kind == "depots" and len(tables) == len(sources) and not rows.places and not rows.unread:
        problems.append(Problem("The table lists no depot", "Add one", tables[0].file))
    return rows


def _closed_depots(
    loaded: ScenarioFile, supply: StopRows, names: Sequence[str], problems: list[Problem]
) -> set[str]:
    if not names or not supply.places:
        return set()
    key, node = "changes.close_depots", loaded.tree.entries["changes"].entries["close_depots"]
    known, closed = Names("depot", supply.places), set()
    for name, item in zip(names, node.items, strict=True):
        try:
            closed.add(known.find(id_of(name)))
        except Fault as fault:
            problems.append(item.problem(key, fault.message, fault.remedy))
    if len(closed) == len(supply.places):
        problems.append(node.problem(key, "This closes every depot", "Keep one open, or add one"))
    return closed


def _scaled(rows: Sequence[Order], factor: float | Mapping[str, float]) -> Sequence[Order]:
    """The rows times the factor. Running totals are rounded, so no stop's sum drifts."""
    if factor == 1:
        return rows
    scaled, total_kg = [], Counter[tuple[str, str, float]]()
    for row in rows:
        key = row.site, row.goods, row.priority
        times = factor.get(row.goods, 1) if isinstance(factor, Mapping) else factor
        before_kg = round(total_kg[key] * times)
        total_kg[key] += row.quantity_kg
        scaled.append(replace(row, quantity_kg=round(total_kg[key] * times) - before_kg))
    return scaled


def _drop_swapped(
    depots: Mapping[str, Stop], sites: dict[str, Stop], problems: list[Problem], warnings: list[str]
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
        problems += [problem(depot, "sites") for depot in far_depots]
        return []
    sure = list(swapped(suspects, depots.values(), _SURELY_SWAPPED_KM))
    if len(sure) == len(sites):
        problems.append(problem(sure[0], "depots"))
        return []
    for site in sure:
        del sites[site.id], suspects[site.id]
    warnings += [str(problem(site, "depots")) for site in list(suspects.values())[:10]]
    return [problem(site, "depots") for site in sure]


def _nothing_on(what: str, date: datetime.date, rows: StopRows) -> str:
    text = f"There {'are' if what == 'orders' else 'is'} no {what} on {date}."
    if not (dates := rows.other_dates):
        return text
    span = min(dates) if len(dates) == 1 else f"{min(dates)} to {max(dates)}"
    return f"{text} The table's rows are dated {span}; choose the day with --date."


def _problems_of_tables_alone(loaded: ScenarioFile) -> list[Problem]:
    """The tables' own problems, reported with the scenario's to save a round of edits."""
    problems: list[Problem] = []
    for key in ("depots", "sites", "fleet"):
        with suppress(KeyError, ValidationError), gather(problems):
            source = TableSource.model_validate(loaded.tree.entries[key].plain())
            if key == "fleet":
                table = read_fleet_table(source)
            else:
                table = read_stops_table(key, source, False, None)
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
