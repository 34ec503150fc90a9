"""The JSON Schema and the settings reference."""

import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from haulplan.config.scenario.load import load_scenario
from haulplan.config.schema.reference import reference
from tests.support import ROOT, haulplan

from ..days import SCENARIO, TRUCKS, write, write_day

EXTEND = "extend: scenario.yaml\n"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(haulplan("schema").stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.parametrize(
    "text",
    [
        SCENARIO,
        f"{SCENARIO}{TRUCKS}fleet: {{file: sites.csv, sheet: 2026, columns: {{type: null}}}}\n",
        f"{SCENARIO}name: 7\nhours: {{start: 6:00}}\nplanner: {{gap: 1e-3}}\nroads:\n",
        f"{SCENARIO}  a: {{tables: sites.csv, degree: 2}}\n  b: {{tables: [sites.csv]}}\n",
        f"{SCENARIO}roads: {{restrictions: sites.csv}}\nmap: {{tiles: null}}\n",
        f"{EXTEND}trucks: {{rigid: {{hire: 'no'}}, artic: null}}\nsites: {{decimal: ','}}\n",
        f"{EXTEND}tariffs: {{steel: {{factor: 1.1}}}}\nplanner: {{gap: null}}\n",
        f"{EXTEND}changes: {{close_depots: 7, add_sites: sites.csv, demand_factor: {{steel: 2}}}}",
    ],
)
def test_the_schema_accepts_what_the_loader_accepts(validator, tmp_path, text):
    write_day(tmp_path, TRUCKS)
    load_scenario(write(tmp_path / "other.yaml", text))
    validator.validate(yaml.safe_load(text))


def test_the_schema_accepts_the_bundled_examples(validator):
    paths = list((ROOT / "config" / "examples").rglob("*.yaml"))
    assert paths
    for path in paths:
        validator.validate(yaml.safe_load(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        "depots: depots.csv\n",
        f"{SCENARIO}nam: x\n",
        f"{SCENARIO}trucks: {{a: {{payload_t: 5}}}}\n",
        f"{SCENARIO}planner: {{method: fast}}\n",
        f"{EXTEND}trucks: {{a: {{payload_t: -5}}}}\n",
    ],
)
def test_the_schema_refuses_mistakes(validator, text):
    assert not validator.is_valid(yaml.safe_load(text))


def test_every_setting_is_explained():
    assert [line for line in reference().splitlines() if line.endswith("|  |")] == []
