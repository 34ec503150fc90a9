"""Loading a scenario's tariffs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..config.common.errors import Problem, gather, raise_if_any
from ..config.schema.scenario import Scenario
from ..config.schema.tariffs import TariffSettings
from .from_tables import tariff_from_tables
from .rates import RateTable
from .sheets.read import read_rate_tables
from .surface.given import given_tariff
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
        The tariffs by the name of the goods. `Tariff.price(distance_km, load_t)` prices trips,
        and `Tariff.warnings` lists what to check in the sheets.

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
    tariffs: dict[str, Tariff] = {}
    problems: list[Problem] = []
    for goods, settings in scenario.tariffs.items():
        with gather(problems):
            tariff = load_tariff(settings, scenario.currency)
            warnings = tuple(f"Tariff {goods}: {warning}" for warning in tariff.warnings)
            tariffs[goods] = replace(tariff, warnings=warnings)
    raise_if_any(problems)
    return tariffs


def load_tariff(settings: TariffSettings, currency: str | None = None) -> Tariff:
    """One tariff, from its polynomial or its rate sheets. `currency` is the scenario's."""
    if settings.polynomial is not None:
        return given_tariff(settings.polynomial, settings.factor)
    tables: list[RateTable] = []
    problems: list[Problem] = []
    for source in settings.tables:
        with gather(problems):
            tables += read_rate_tables(source)
    # A factor other than 1 may be an exchange rate, so the scenario's currency is not required.
    problems += _other_currencies(tables, currency if settings.factor == 1 else None)
    raise_if_any(problems)
    return tariff_from_tables(_with_distinct_names(tables), settings)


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


def _with_distinct_names(tables: Sequence[RateTable]) -> list[RateTable]:
    """Name carriers by path where file names clash, as `a/rates.csv` and `b/rates.csv` do."""
    names = [table.carrier for table in tables]
    return [
        replace(table, carrier=table.file)
        if names.count(table.carrier) > 1 and f"{table.carrier}." in table.file
        else table
        for table in tables
    ]
