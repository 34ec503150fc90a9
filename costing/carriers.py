"""The carriers behind the rate tables: their names, their numbers of trucks and their terms."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..config.common.errors import Problem, raise_if_any
from ..config.common.units import tonnes
from ..config.schema.scenario import Scenario
from ..config.schema.tariffs import TariffSettings, TariffTable
from ..config.tables.cells.words import choose_from
from ..config.tables.files.source import shown_path
from .rates import RateTable
from .sheets.by_truck import truck_named


def default_names(tariffs: Collection[TariffSettings], *, by_sheet: bool) -> dict[int, str]:
    """The carrier's name of each table that gives none, by the table's `id`.

    It is the file's name and the sheet's. With `by_sheet` it is the sheet's alone, where a tariff
    lists several sheets of the file. Names that clash get the path, and then the range.
    """
    shared = {
        table.file
        for tariff in tariffs
        for table in tariff.tables
        if any(other.file == table.file and other.sheet != table.sheet for other in tariff.tables)
    }
    places = {id(t): (t.file, t.sheet, t.range) for tariff in tariffs for t in tariff.tables}

    def candidates(file: Path, sheet: str | None, cells: str | None) -> list[str]:
        first = "" if by_sheet and sheet and file in shared else file.stem
        forms = [first, sheet], [shown_path(file), sheet], [shown_path(file), sheet, cells]
        return [" ".join(filter(None, form)) for form in forms]

    names = {place: candidates(*place) for place in places.values()}
    uses = Counter(name for each in names.values() for name in set(each))
    return {
        key: next((name for name in names[place] if uses[name] == 1), names[place][-1])
        for key, place in places.items()
    }


def with_terms(
    tables: Sequence[RateTable], source: TariffTable, scenario: Scenario | None
) -> list[RateTable]:
    """One sheet's tables, with the carrier's terms from the scenario."""
    minimums_t: dict[str | None, float] = {}
    if not isinstance(source.minimum_load_t, dict):
        minimums_t[None] = source.minimum_load_t
    else:
        known = list(scenario.trucks if scenario else source.minimum_load_t)
        raise_if_any(_unknown_types(source.minimum_load_t, known, tables[0].file))
        minimums_t = {truck_named(name, known): t for name, t in source.minimum_load_t.items()}
    warnings = list(_above_payloads(minimums_t, scenario, tables[0].file))
    is_radial = source.distance == "radial"
    if tables[0].is_radial and "distance" not in source.model_fields_set:
        is_radial = scenario is None or scenario.format > 1
        if not is_radial:
            warnings.append(
                f"{tables[0].file}: The sheet's distances are radial, but trips are priced by "
                "their length on the road. Set `distance` to radial or road."
            )
    return [
        _described(
            replace(
                table,
                trucks=source.trucks,
                is_radial=is_radial,
                minimum_loads_t=minimums_t,
                warnings=(*table.warnings, *warnings),
            )
        )
        for table in tables
    ]


def truck_counts(tables: Sequence[RateTable]) -> dict[str, int]:
    """The trucks of each carrier that has a limited number. Raises InputError if tables differ."""
    counts = {table.carrier: table.trucks for table in reversed(tables) if table.trucks}
    raise_if_any(
        Problem(
            f"{table.carrier} has {table.trucks} trucks here, and {counts[table.carrier]} before",
            "Give `trucks` once for each carrier: it counts for all its tables together",
            table.file,
        )
        for table in tables
        if table.trucks and table.trucks != counts[table.carrier]
    )
    return counts


def _unknown_types(names: Collection[str], known: Sequence[str], file: str) -> Iterator[Problem]:
    for name in names:
        if truck_named(name, known) is None:
            remedy = choose_from(name, known) if known else "List the types under `trucks`"
            yield Problem(f"`minimum_load_t` names {name!r}, which is no truck type", remedy, file)


def _above_payloads(
    minimums_t: dict[str | None, float], scenario: Scenario | None, file: str
) -> Iterator[str]:
    payloads_t = (
        {name: each.payload_t for name, each in scenario.trucks.items()} if scenario else {}
    )
    for name, minimum_t in minimums_t.items():
        payload_t = payloads_t[name] if name in payloads_t else max(payloads_t.values(), default=0)
        if 0 < payload_t < minimum_t:
            yield (
                f"{file}: The minimum load of {tonnes(minimum_t)} is more than "
                f"{name or 'any truck'} can carry, which is {tonnes(payload_t)}. Check the figure "
                "and its unit."
            )


def _described(table: RateTable) -> RateTable:
    """The table with its truck type and the carrier's terms in the account of how it was read."""
    least = [
        f"minimum load {tonnes(minimum_t)}" + (f" for {name}" if name != table.truck_type else "")
        for name, minimum_t in table.minimum_loads_t.items()
        if minimum_t and name and table.truck_type in (None, name)
    ]
    if minimum_t := table.minimum_loads_t.get(None):
        least.append(f"minimum load {tonnes(minimum_t)}")
    price = f"price for {table.truck_type}" if table.truck_type else "price"
    meanings = {"price": ", ".join([price, *least])}
    terms = list(least)
    if table.is_radial:
        meanings["distance"] = "radial distance"
        terms.append("by radial distance")
    if table.trucks:
        terms.append(f"{table.trucks} {'truck' if table.trucks == 1 else 'trucks'}")
    columns = tuple(c._replace(meaning=meanings.get(c.meaning, c.meaning)) for c in table.columns)
    return replace(table, reading="; ".join([table.reading, *terms]), columns=columns)
