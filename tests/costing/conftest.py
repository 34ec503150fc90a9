import pytest

from haulplan.config.schema.scenario import Scenario
from haulplan.config.schema.tariffs import TariffSettings
from haulplan.costing.load import load_tariff, load_tariffs


@pytest.fixture
def tariff(tmp_path):
    """A tariff from CSV texts, whose carriers are a, b, ...; `table` holds keys for each."""

    def load(*texts, table=None, **settings):
        tables = []
        for name, text in zip("abcdef", texts, strict=False):
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
            tables.append({"file": tmp_path / f"{name}.csv", **(table or {})})
        return load_tariff(TariffSettings.model_validate({"tables": tables, **settings}))

    return load


@pytest.fixture
def scenario_tariffs(tmp_path):
    """The tariffs of a scenario with three truck types. `sheets` are CSV texts by file name."""

    def load(sheets, tariffs, **keys):
        for name, text in sheets.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        trucks = {
            "8 wheeler": {"payload_t": 20, "tare_t": 12},
            "Artic": {"payload_t": 29, "tare_t": 15},
            "7.5t": {"payload_t": 3.5, "tare_t": 4, "hire": False},
        }
        values = {"format": 2, "depots": "d.csv", "sites": "s.csv", "trucks": trucks, **keys}
        context = {"folder": tmp_path}
        return load_tariffs(
            Scenario.model_validate({**values, "tariffs": tariffs}, context=context)
        )

    return load
