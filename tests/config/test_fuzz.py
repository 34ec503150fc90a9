"""Whatever a file holds, the reader gives a value or raises InputError."""

import datetime
import io
import json
import random
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from haulplan.config.common.errors import InputError
from haulplan.config.rows.load import load_day
from haulplan.config.tables.cells.numbers import read_numbers
from haulplan.config.tables.matrix import read_matrix

from .days import DATE, SCENARIO, TRUCKS, write, write_day, write_xlsx

ROUNDS = 180
SITES = (
    "Orders\n\nid,name,lat,lon,demand (kg),unit,date,priority,opens,closes,hours,barred_trucks\n"
    'S1,"Bau, Süd",49.4,8.6,"1,250.5",kg,21/12/2026,1,07:00,16:00,,artic\n'
    'S2,Yard,"49°30\'N",8.7,3 t,,46377,high,,,Mo-Fr 07:00-12:00,\nTotal,,,,4250.5\nNote: call\n'
)
FLEET = "id,type,depot,shift_h\nV1,rigid,D1,9\nV2,artic,D2,8:30\n"
TABLEAU = "Costs\n,A,B,supply\nX,4,M,10\nY,2.5,3,20\ndemand,15,15,\n"
POINTS = json.dumps(
    {
        "crs": {"properties": {"name": "EPSG:4326"}},
        "features": [
            {
                "id": 1,
                "properties": {"demand_t": 5},
                "geometry": {"type": "Point", "coordinates": [8.6, 49.4]},
            }
        ],
    }
)
SETTINGS = (
    f'{SCENARIO}{TRUCKS}fleet: {{file: fleet.csv, range: "A1:D9", encoding: cp1252}}\n'
    'hours: &h {start: 06:00, end: "18:00"}\ntimezone: Europe/Berlin\nschedule: 30 5 * * 1-6\n'
    "format: 1\nchanges: {close_depots: [D2], demand_factor: {steel: 2}}\n"
)
WHAT_IF = "extend: scenario.yaml\ntrucks: {rigid: {hire: no}}\nsites: {decimal: '.'}\nhours: null\n"
PIECES = [
    *"\"',;\t|\n\r :-.#[]{}*&!%\\/0(°\x00\x1a\xa0\ufeff²٣\u2028ß",
    *["null", "1e999", "9" * 400, "nan", "<<", "*h", "!!set", "---\n", "sep=", "Total", "\\ud800"],
    *["id", "kg", "true", "[]", "{}", "99:99", "0000", "PH", "~", "..", "? ", "\n\n", "lat,lon"],
]


def mangled(rng, text):
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice((0, 0, 1, 3, 10, 60))
        elsewhere = rng.randrange(len(text) + 1)
        piece = rng.choice((rng.choice(PIECES), "", text[elsewhere : elsewhere + 12]))
        text = text[:start] + piece + text[end:]
    return text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")


def share_refused(rounds, attempt):
    refused = 0
    for seed in range(rounds):
        try:
            attempt(random.Random(seed))
        except InputError as error:
            assert error.problems and all(problem.file for problem in error.problems), seed
            str(error).encode()
            refused += 1
    return refused / rounds


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("sites.csv", SITES),
        ("sites.csv", POINTS),
        ("fleet.csv", FLEET),
        ("scenario.yaml", SETTINGS),
        ("what-if.yaml", WHAT_IF),
    ],
    ids=["sites", "geojson", "fleet", "scenario", "what-if"],
)
def test_a_mangled_file_of_a_day_raises_only_our_error(tmp_path, name, text):
    write_day(tmp_path, scenario=SETTINGS, sites=SITES, fleet=FLEET)
    top = write(tmp_path / "what-if.yaml", WHAT_IF)
    write(tmp_path / name, text)
    assert not load_day(top, DATE).unread

    def attempt(rng):
        write(tmp_path / name, mangled(rng, text))
        load_day(top, DATE)

    assert 0 < share_refused(ROUNDS // 3, attempt) < 1


def test_a_mangled_tableau_raises_only_our_error(tmp_path):
    def attempt(rng):
        read_matrix(write(tmp_path / "t.csv", mangled(rng, TABLEAU)))

    assert 0 < share_refused(ROUNDS, attempt) < 1


def test_a_mangled_workbook_raises_only_our_error(tmp_path):
    rows = [[None, "A", "B"], ["X", 4, datetime.date(2026, 1, 2)], ["Y", "=1+1", True]]
    path = write_xlsx(tmp_path / "t.xlsx", S=[*rows[:1], ["W", 1, 2], *rows[1:]])
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as book:
        parts = {name: book.read(name).decode() for name in book.namelist() if "theme" not in name}

    def attempt(rng):
        victim = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 8])
        with zipfile.ZipFile(path, "w") as book:
            for name, text in parts.items():
                book.writestr(name, mangled(rng, text) if name == victim else text)
        read_matrix(path)

    assert share_refused(ROUNDS // 3, attempt) > 0


@settings(max_examples=150)
@given(st.binary(max_size=60))
def test_any_bytes_raise_only_our_error(tmp_path, content):
    with suppress(InputError):
        assert read_matrix(write(tmp_path / "t.csv", content)).values


@given(
    st.lists(st.integers(0, 10**9), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
    st.sampled_from([0, 1, 2, 3]),
)
def test_a_column_in_any_style_is_never_read_wrongly_in_silence(wholes, marks, decimals):
    values = [whole / 10**decimals for whole in wholes]
    texts = [f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks)) for value in values]
    numbers = read_numbers(texts)
    for n, value in enumerate(values):
        assert numbers.values[n] == value or n in numbers.faults or numbers.warnings
