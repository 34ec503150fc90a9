"""Loading a scenario's tariffs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..config.common.errors import InputError, Problem, gather, raise_if_any
from ..config.common.text import join_names
from ..config.schema.scenario import Scenario
from ..config.schema.tariffs import TariffSettings
from ..config.tables.reading import note_reading
from .carriers import default_names, truck_counts, with_terms
from .from_tables import Tables, tariff_from_tables
from .rates import RateTable
from .sheets.by_truck import TruckTypes
from .sheets.read import read_rate_tables
from .surface.given import given_surface
from .surface.warnings import negative_prices
from .tariff import Tariff


def load_tariffs(scenario: Scenario) -> dict[str, Tariff]:
    """Read a scenario's rate sheets and build the tariff of each kind of goods.

    Parameters
    ----------
    scenario : Scenario
        As returned by `haulplan.config.load_scenario`.

    Returns
    -------
    dict of str to Tariff
        The tariffs by their keys in the scenario: the name of the goods, or `*` for all others.
        `Tariff.price(distance_km, load_t)` prices trips, and `Tariff.warnings` lists
        what to check in the sheets.

    Raises
    ------
    InputError
        If a sheet cannot be read. The error lists the problems of all sheets.

    Examples
    --------
    After `haulplan init day --example maher`, price 14 t over 42 km:

    >>> from haulplan.config import load_scenario
    >>> from haulplan.costing import load_tariffs
    >>> tariffs = load_tariffs(load_scenario("day/scenario.yaml"))
    >>> round(float(tariffs["steel"].price(42, 14)), 2)
    93.83
    """
    all_settings, is_format_1 = list(scenario.tariffs.values()), scenario.format == 1
    names = default_names(all_settings, by_sheet=not is_format_1)
    tables: dict[str, Tables] = {}
    problems: list[Problem] = []
    for key, settings in scenario.tariffs.items():
        if is_format_1:  # its plans tell carriers apart only within one tariff
            names = default_names([settings], by_sheet=False)
        with gather(problems):
            tables[key] = _read(settings, names, tuple(scenario.trucks), scenario)
    counts = truck_counts([table for each in tables.values() for table in each])
    tariffs: dict[str, Tariff] = {}
    for key, own in tables.items():
        with gather(problems):
            tariff = _tariff(scenario.tariffs[key], own, counts, scenario.format)
            tariffs[key] = replace(tariff, warnings=(*tariff.warnings, *_unpriced(own, scenario)))
            for reading in tariff.readings:
                note_reading(reading)
    raise_if_any(problems)
    return _with_each_warning_once(tariffs)


def load_tariff(settings: TariffSettings, truck_types: tuple[str, ...] = ()) -> Tariff:
    """One tariff with no scenario. A sheet by truck type gives all its types, under the names in
    `truck_types` where they match its headings."""
    tables = _read(settings, default_names([settings], by_sheet=False), truck_types, None)
    return _tariff(settings, tables, truck_counts(tables), format=1)


def _read(
    settings: TariffSettings,
    names: Mapping[int, str],
    truck_types: tuple[str, ...],
    scenario: Scenario | None,
) -> Tables:
    tables: list[RateTable] = []
    problems: list[Problem] = []
    is_us = scenario is not None and scenario.units == "us"
    for source in settings.tables:
        types = TruckTypes(truck_types, source.columns, scenario is None or scenario.format > 1)
        with gather(problems):
            name = names[id(source)]
            read = read_rate_tables(source, name, types, any_type=scenario is None, is_us=is_us)
            tables += with_terms(read, source, scenario)
    # A factor other than 1 may be an exchange rate, so the scenario's currency is not required.
    currency = scenario.currency if scenario and settings.factor == 1 else None
    raise_if_any([*problems, *_other_currencies(tables, currency)])
    return tuple(tables)


def _tariff(
    settings: TariffSettings, tables: Tables, counts: Mapping[str, int], format: int
) -> Tariff:
    if settings.polynomial is not None:
        surface = given_surface(settings.polynomial, settings.factor)
        return Tariff(surface, settings.factor, tuple(negative_prices(surface)))
    defaults = {}
    is_shaped = settings.degree is not None or settings.breaks_t is not None
    has_bands = not any(table.is_scattered for table in tables)
    if format > 1 and has_bands and not (is_shaped or "pricing" in settings.model_fields_set):
        defaults["pricing"] = "bands"
    limited = next((table for table in tables if table.carrier in counts), None)
    is_one_carrier = len({table.carrier for table in tables}) == 1
    if is_one_carrier and (format > 1 or limited):
        defaults["carriers"] = "cheapest"  # the same prices as its mean, and the carrier is named
    elif limited and settings.carriers == "mean":
        message = f"{limited.carrier} has a number of `trucks`, but a mean price is no carrier's"
        remedy = "Set `carriers: cheapest` for this tariff, or leave `trucks` out"
        raise InputError(Problem(message, remedy, limited.file))
    return tariff_from_tables(tables, settings.model_copy(update=defaults), counts)


def _unpriced(tables: Tables, scenario: Scenario) -> Iterator[str]:
    """A warning of the truck types that need a price and have none."""
    priced = {table.truck_type for table in tables}
    needing = [
        name for name, truck in scenario.trucks.items() if truck.hire or scenario.format == 1
    ]
    if tables and None not in priced and (lacking := [n for n in needing if n not in priced]):
        effect = "used" if scenario.format == 1 else "hired"
        yield (
            f"No rate sheet has a column for {join_names(lacking)}, so no such truck is {effect}. "
            f"If one has, name its heading, as in `columns: {{{lacking[0]}: ...}}`."
        )


def _with_each_warning_once(tariffs: Mapping[str, Tariff]) -> dict[str, Tariff]:
    """Leave each warning with the first tariff that has it, naming all those that do."""
    keys: dict[str, list[str]] = {}
    for key, tariff in tariffs.items():
        for warning in tariff.warnings:
            keys.setdefault(warning, []).append(key)
    return {
        key: replace(
            tariff,
            warnings=tuple(
                text if list(tariffs) == ["*"] else f"Tariff {join_names(keys[text])}: {text}"
                for text in tariff.warnings
                if keys[text][0] == key
            ),
        )
        for key, tariff in tariffs.items()
    }


def _other_currencies(tables: Sequence[RateTable], currency: str | None) -> Iterator[Problem]:
    """A problem for each currency that differs from the expected one.

    That is the scenario's if it is an ISO code, and otherwise the first found in any table.
    """
    is_code = currency is not None and len(currency) == 3 and currency.isupper()
    expected = currency if is_code else None
    for table in tables:
        for sign in sorted(table.currencies):
            expected = expected or sign
            if not _may_be_same(sign, expected):
                message = f"It has prices in {sign}, where {expected} is expected"
                remedy = "Give all prices in one currency, or convert a whole tariff with `factor`"
                yield Problem(message, remedy, table.file)


def _may_be_same(one: str, other: str) -> bool:
    """An ambiguous symbol such as `$` or `kr` matches any ISO code except EUR and GBP."""
    codes = {text for text in (one, other) if len(text) == 3 and text.isupper()}
    return one == other or (len(codes) == 1 and not codes & {"EUR", "GBP"})
