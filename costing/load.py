"""A scenario's tariffs."""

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
    """The tariff of each kind of goods. All problems of all tables are raised together."""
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
    if settings.polynomial is not None:
        return given_tariff(settings.polynomial, settings.factor)
    tables: list[RateTable] = []
    problems: list[Problem] = []
    for source in settings.tables:
        with gather(problems):
            tables += read_rate_tables(source)
    # A factor may be there to convert the prices.
    problems += _other_currencies(tables, currency if settings.factor == 1 else None)
    raise_if_any(problems)
    return tariff_from_tables(_told_apart(tables), settings)


def _other_currencies(tables: Sequence[RateTable], currency: str | None) -> Iterator[Problem]:
    """Only an ISO code in the scenario binds; otherwise the first sign in any table does."""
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
    """A shared sign such as `$` or `kr` may stand for any code but those with their own sign."""
    codes = {text for text in (one, other) if len(text) == 3 and text.isupper()}
    return one == other or (len(codes) == 1 and not codes & {"EUR", "GBP"})


def _told_apart(tables: Sequence[RateTable]) -> list[RateTable]:
    """Carriers named after like files, as `a/rates.csv` and `b/rates.csv`, take their paths."""
    names = [table.carrier for table in tables]
    return [
        replace(table, carrier=table.file)
        if names.count(table.carrier) > 1 and f"{table.carrier}." in table.file
        else table
        for table in tables
    ]
