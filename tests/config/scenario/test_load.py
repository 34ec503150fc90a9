"""Scenario files as people write them, and the lines that their faults are on."""

import pytest

from haulplan.config.scenario.load import load_scenario

from ..days import FLAT, SCENARIO, TRUCKS, places, refusal, write, write_day


@pytest.fixture
def load(tmp_path):
    return lambda more="", **files: load_scenario(write_day(tmp_path, more, **files))


def test_words_that_yaml_would_convert_stay_as_written(load):
    scenario = load(
        f"  no: {FLAT}\n  010: {FLAT}\nname: 2026-12-21\nhours: {{start: 6:00, end: 18:30}}\n"
        "planner: {gap: 1e-3}\ntrucks: {on: {payload_t: 014, tare_t: 10, hire: no}}\n"
    )
    assert (list(scenario.tariffs), scenario.name) == (["steel", "no", "010"], "2026-12-21")
    assert (scenario.hours.start, scenario.hours.end_min) == ("06:00", 18 * 60 + 30)
    assert (scenario.trucks["on"].payload_t, scenario.trucks["on"].hire) == (14, False)
    assert scenario.planner.gap == 0.001


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("  ", "\t"),
        lambda text: text.replace(": ", ":\t"),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("sites.csv", "“sites.csv”"),
        lambda text: f"---\n{text}planner:\n  # gap: 0\n...\n",
    ],
    ids=["tabs", "tab after colon", "no-break spaces", "notepad", "curly quotes", "empty section"],
)
def test_a_scenario_is_the_same_however_it_was_saved(load, tmp_path, saved):
    expected = load(TRUCKS)
    assert load_scenario(write(tmp_path / "scenario.yaml", saved(SCENARIO + TRUCKS))) == expected


@pytest.mark.parametrize("written", [r"in\new.csv", r'"in\new.csv"', r'".\in\\new.csv"'])
def test_a_windows_path_finds_its_file(load, tmp_path, written):
    path = write(tmp_path / "in" / "new.csv", "")
    assert load(scenario=SCENARIO.replace("sites.csv", written)).sites.file == path


def test_anchors_and_merge_keys_work(load):
    trucks = load("trucks:\n  a: &a {payload_t: 14, tare_t: 10}\n  b: {<<: *a, tare_t: 9}\n").trucks
    assert (trucks["b"].payload_t, trucks["b"].tare_t) == (14, 9)


def test_the_name_comes_from_the_file_or_its_folder(tmp_path):
    assert load_scenario(write_day(tmp_path / "north")).name == "north"
    assert load_scenario(write(tmp_path / "north" / "monday.yaml", SCENARIO)).name == "monday"


@pytest.mark.parametrize(
    ("more", "line", "words"),
    [
        ("planner:\n  time_limit: 5\n", 6, "Did you mean `time_limit_s`?"),
        ("gap: 0.1\n", 5, "belongs under `planner`"),
        ("name: a\nname: b\n", 6, "given twice; it is also on line 5"),
        ("planner: {method: fast}\n", 5, "'best' or 'maher'"),
        ("trucks:\n  a:\n    payload_t: 14,5\n    tare_t: 1\n", 7, "'14,5' is not a number"),
        ("trucks:\n  a: {payload_t: 14,5, tare_t: 1}\n", 6, "write 12.5, not 12,5"),
        ("trucks:\n  a: {payload_t: -1, tare_t: 1}\n", 6, "greater than 0"),
        ("trucks:\n  a:\n    payload_t: 1\n", 6, "`tare_t` is missing"),
        ("trucks:\n  a: {paylod_t: 1, tare_t: 1}\n", 6, "Did you mean `payload_t`?"),
        ("timezone: Berlin\n", 5, "Did you mean Europe/Berlin?"),
        ("schedule: 30 25 * * *\n", 5, "not a cron expression"),
        ("schedule: 0 30 5 * * *\n", 5, "five fields"),
        ("schedule: */5 * * * *\n", 5, "Put the value in quotes"),
        ("hours: {start: dawn}\n", 5, "HH:MM"),
        ("hours: {end: 1140}\n", 5, "HH:MM"),
        ("fleet: depots.csv\n", 5, "no truck types"),
        (f"{TRUCKS}fleet: {{file: depots.csv, range: 2B}}\n", 8, "not a range"),
        (f"{TRUCKS}fleet: {{file: depots.csv, encoding: ansi9}}\n", 8, "not a text encoding"),
        ("changes:\n  demand_factor: {stele: 2}\n", 6, "Did you mean 'steel'?"),
        ("changes:\n  demand_factor: {steel: lots}\n", 6, "'lots' is not a number"),
        ("hours: {start: 06:00\nname: x\n", 5, "not valid YAML"),
        ("name: !!python/name:os.system x\n", 5, "tags are not read"),
        ("name: &a [*a]\n", 5, "No anchor"),
        ("---\nname: x\n", 6, "second document"),
        (f"name: {'[' * 5000}\n", 5, "limit of 30 levels"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_told_once_with_its_line(load, more, line, words):
    (problem,) = refusal(load, more).problems
    assert problem.row == line
    assert words in str(problem)


def test_missing_files_and_other_faults_come_out_together(load):
    more = "  sand:\n    tables:\n      - depots.csv\n      - b.csv\nroads: {file: r.pbf}\nnam: x\n"
    error = refusal(load, more, scenario=SCENARIO.replace("sites.csv", "site.csv"))
    assert places(error.problems) == [
        (2, "sites"),
        (8, "tariffs.sand.tables"),
        (9, "roads.file"),
        (10, "nam"),
    ]
    assert "Did you mean sites.csv?" in str(error)


def test_a_newer_format_is_refused_before_any_other_complaint(load):
    (problem,) = refusal(load, "colour: red\ncolour: blue\nformat: 3\n").problems
    assert "format 3" in problem.message
    assert "Upgrade" in problem.remedy


def test_aliases_that_multiply_are_refused(load):
    lines = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 10)}]\n" for n in range(12)]
    assert "100,000 values" in str(refusal(load, "k0: &k0 x\n" + "".join(lines)))


@pytest.mark.parametrize("text", ["", "id,lat\nS1,4\n", "- a\n"])
def test_another_kind_of_file_is_called_no_scenario(load, text):
    assert "not a scenario" in str(refusal(load, scenario=text))
