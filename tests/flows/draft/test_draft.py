"""`haulplan init --from`: the draft marks what only the user knows, and then passes `check`."""

import datetime
import json
import shutil
from pathlib import Path

import pytest
import yaml

from haulplan.config.rows.load import load_day
from haulplan.costing import load_tariffs
from haulplan.flows.draft.scenario import draft_scenario
from tests.config.days import DATE, refusal, write, write_xlsx
from tests.support import SHARED, haulplan, needs_shared

SHORT_TON_KG = 907.18474
DEPOTS = "Depot,Lat,Lon,Product,Stock (t)\nNorth,49.5,8.5,Sand,100\n"
ORDERS = "Order No,Customer,Lat,Lon,Product,Tonnes\n1,Ash,49.4,8.6,Sand,20\n2,Elm,49.3,8.7,Sand,9\n"
FLEET = "Vehicle,Type,Depot,Payload (t),EUR/km\nV1,rigid,North,14,1.1\n"
HOURS = {"hours:": ["06:30", "17:00"]}
USUAL = {**HOURS, "roads:": None, "rigid:": [10, 3.5, 2.5, 9]}
WITH_DROPS = {"rigid:": [10, 3.5, 2.5, 9, 1]}


def filled_in(text, answers):
    """`answers` has, by how a marked line starts, its values in turn, or None to delete it."""
    left = {start: values and iter(values) for start, values in answers.items()}
    lines = []
    for line in text.splitlines():
        while "FILL_IN" in line:
            (values,) = (left[start] for start in left if line.strip().startswith(start))
            line = line.replace("FILL_IN", str(next(values)), 1) if values else ""
        lines.append(line)
    assert not [value for values in left.values() for value in values or ()]
    return "\n".join(lines)


def draft_of(folder, **tables):
    """Files with names that tell nothing."""
    contents = {"depots": DEPOTS, "orders": ORDERS, "fleet": FLEET} | tables
    files = [write(folder / f"{n}.csv", text) for n, text in enumerate(contents.values()) if text]
    return draft_scenario(files, folder)


def day_from(folder, draft, answers=(), date=DATE):
    text = filled_in(draft.text, USUAL | dict(answers))
    return load_day(write(folder / "scenario.yaml", text), date)


def test_a_firm_in_us_units_from_init_to_check(tmp_path):
    shutil.copytree(Path(__file__).parent / "us_firm", tmp_path / "files")
    names = [f"files/{path.name}" for path in (tmp_path / "files").iterdir()]
    done = haulplan("init", "day", "--from", *names, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "haulplan check day/scenario.yaml" in done.stdout.replace("\\", "/")
    path = tmp_path / "day" / "scenario.yaml"
    text = path.read_text(encoding="utf-8")
    marked = [n for n, line in enumerate(text.splitlines(), 1) if "FILL_IN" in line]
    assert len(marked) <= 10
    assert [problem.row for problem in refusal(load_day, path).problems] == marked

    answers = {
        **HOURS,
        "window:": ["by 08:00"],
        "trucks:": ["10-Wheeler"],
        "priority:": ["urgent"],
        "status:": ["cancelled"],
        "ignore:": ["'PO #'", "Last DOT Inspection"],
        "10-Wheeler:": [24000, 11, 8, 26],
        "End Dump:": [31000, 12.5, 8.5, 55],
        "Super Dump:": [50000, 29000, 12, 8.5, 40],
    }
    write(path, filled_in(text, answers))
    done = haulplan("check", "day", "--date", "2026-12-08", cwd=tmp_path)
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr

    day = load_day(path, datetime.date(2026, 12, 8))
    assert (day.scenario.units, day.scenario.currency) == ("us", "USD")
    tons = {order.reference: round(order.quantity_kg / SHORT_TON_KG, 2) for order in day.orders}
    assert tons == {"10421": 66, "10422": 14, "10423": 48, "10424": 12}
    truck = day.scenario.trucks["10-Wheeler"]
    assert (truck.payload_t, truck.height_m) == pytest.approx((12.7006, 3.3528), abs=1e-4)
    assert not truck.hire
    assert (day.fleet[0].id, day.fleet[0].per_km) == ("007", pytest.approx(1.45 / 1.609344))
    # 7 miles are in the band of $7.50 a short ton, and 10 t are charged as the least 22 tons.
    tariff = load_tariffs(day.scenario)["*"]
    assert tariff.price(7 * 1.609344, 10, "End Dump") == pytest.approx(22 * 7.5)


@needs_shared
@pytest.mark.parametrize(
    ("firm", "extract", "answers", "edits"),
    [
        (
            "wendlecote-aggregates",
            "rutland",
            {
                "window:": ["by 08:30"],
                "trucks:": ["8 wheeler", "''", "7.5t"],
                "ignore:": ["Cust PO"],
                "8 wheeler:": [11.8, 3.5, 2.55, 9.5],
                "Artic:": [15, 3.9, 2.55, 14.5],
                "7.5t:": [4, 2.6, 2.3, 6],
            },
            {},
        ),
        (
            "baustoffe-kerbholt",
            "rnv",
            {
                "split:": ["no"],
                "ignore:": ["Einheit", "Kran"],
                "26t Kran:": [13.5, 3.7, 2.55, 10, 20],
                "18t Kran:": [10, 3.5, 2.55, 8.5, 20],
                "'7,5t Pritsche':": [4.69, 2.7, 2.3, 7, 20],
            },
            {
                "    notes: Hinweis": "    notes: Hinweis\n    spaces: Menge\n    trucks: Kran\n"
                "  values: {trucks: {ja: '26t Kran, 18t Kran', nein: ''}}"
            },
        ),
    ],
)
def test_a_firms_draft_gives_the_day_of_its_own_scenario(tmp_path, firm, extract, answers, edits):
    folder, date = SHARED / "firms" / firm, datetime.date(2026, 12, 22)
    draft = draft_scenario([folder], tmp_path)
    assert len(draft.marked) <= 10 and not draft.warnings and draft.dates == [date]
    roads = SHARED / "roads" / "extracts" / f"{extract}.osm.pbf"
    text = filled_in(draft.text, {**HOURS, "roads:": [roads], **answers})
    for old, new in edits.items():
        text = text.replace(old, new)
    ours, theirs = (load_day(s, date) for s in (write(tmp_path / "day.yaml", text), folder))

    def orders(day):
        return [(o.reference, o.site, o.quantity_kg, o.collection, o.terms) for o in day.orders]

    def terms(day):
        tariffs = load_tariffs(day.scenario).values()
        tables = [table for tariff in day.scenario.tariffs.values() for table in tariff.tables]
        warnings = [warning for tariff in tariffs for warning in tariff.warnings]
        return [(t.sheet, t.trucks, t.minimum_load_t) for t in tables], warnings

    assert orders(ours) == orders(theirs) and terms(ours) == terms(theirs)
    assert (ours.stocks, ours.fleet, ours.warnings) == (theirs.stocks, theirs.fleet, ())
    for key in ("units", "currency"):
        assert getattr(ours.scenario, key) == getattr(theirs.scenario, key)


def test_tables_are_told_apart_by_their_headers_alone(tmp_path):
    book = "Customer No,Name,GPS,Phone\nC1,Ash,49.4 8.6,01\n"
    orders = "Order No,Customer No,Product,Tonnes\n1,C1,Sand,20\n"
    rates = "km \\ t,10,24\n20,100,150\n50,140,210\n"
    draft = draft_of(tmp_path, orders=orders, book=book, rates=rates, other="Colour,Size\nred,4\n")
    assert {kind: Path(file).stem for kind, file in draft.found} == {
        "depots": "0",
        "orders": "1",
        "fleet": "2",
        "address book": "3",
        "rates": "4",
    }
    assert [Path(problem.file).stem for problem in draft.warnings] == ["5"]
    day = day_from(tmp_path, draft)
    assert (day.sites["C1"].lat, day.orders[0].quantity_kg, day.warnings) == (49.4, 20_000, ())


@pytest.mark.parametrize(
    ("tables", "answers"),
    [
        (
            {"orders": ORDERS.replace("Tonnes", "Nett")},
            {"demand_t:": ["Nett"], "ignore:": None, **WITH_DROPS},
        ),
        (
            {"orders": "Order No,Lat,Lon,Qty,Weight\n1,49.4,8.6,3,20\n2,49.3,8.7,1,9\n"},
            {"demand_t:": ["Weight"], **WITH_DROPS},
        ),
        ({"orders": ORDERS.replace("Sand,9", "Sharp sand,9")}, {"goods:": ["Sand"]}),
        (
            {"orders": "Date,Lat,Lon,Tonnes\n,49.4,8.6,20\n,49,8,9\n1/2/26,49,8,1\n"},
            {"dates:": ["day-first"]},
        ),
        ({"orders": ORDERS.replace("Tonnes", "Tons")}, {"units:": ["metric"]}),
        ({"depots": "Yard,Lat,Lon\nNorth,49.5,8.5\n"}, {"stock_t:": ["unlimited"]}),
        ({"fleet": FLEET.replace("North", "N")}, {"depot:": ["North"]}),
        (
            {"fleet": "Truck,Payload (kg),EUR/h\nV1,14000,50\n"},
            {"rigid:": None, "truck:": [10, 3.5, 2.5, 9]},
        ),
        ({"fleet": "id,type,depot\nV1,rigid,North\n"}, {"rigid:": [14, 10, 3, 2, 9, 1, 0, 40, 1]}),
        ({"rates": "Miles,10 tons,24 tons\n20,100,150\n50,140,210\n"}, None),
    ],
)
def test_what_the_files_leave_open_is_asked(tmp_path, tables, answers):
    draft = draft_of(tmp_path, **tables)
    day = day_from(tmp_path, draft, answers or {"units:": ["imperial"], "load_unit:": ["t"]})
    assert [order.quantity_kg for order in day.orders] == [20_000, 9_000]
    assert day.fleet[0].depot == "North" and not day.unread
    assert not [w for tariff in load_tariffs(day.scenario).values() for w in tariff.warnings]


def test_a_table_that_no_file_holds_is_marked(tmp_path):
    draft = draft_of(tmp_path, depots=None, fleet=None)
    assert {"depots: FILL_IN", "fleet: FILL_IN"} <= {line for _, line in draft.marked}


def test_a_rate_sheet_that_is_named_for_goods_prices_only_those(tmp_path):
    rates = "km \\ t,10,24\n20,100,150\n50,140,210\n"
    for name, text in {"a": DEPOTS, "b": ORDERS, "north sand": rates, "south": rates}.items():
        write(tmp_path / f"{name}.csv", text)
    tariffs = yaml.safe_load(draft_scenario([tmp_path], tmp_path).text)["tariffs"]
    assert {goods: tariff["tables"] for goods, tariff in tariffs.items()} == {
        "Sand": [{"file": "north sand.csv"}],
        "*": [{"file": "south.csv"}],
    }


@pytest.mark.parametrize("name", ["7,5t", "no", "a: b", "#1", "it's", "*", "[x]", "null", "8\nw"])
def test_any_name_survives_as_yaml(tmp_path, name):
    rows = [["Vehicle", "Type", "Payload (t)", "EUR/km", f"x {name}"], ["V1", name, 14, 1, "x"]]
    write_xlsx(tmp_path / "it's #1.xlsx", Fleet=rows, Notes=[["Nothing here"]])
    files = [write(tmp_path / "a.csv", DEPOTS), write(tmp_path / "b.csv", ORDERS)]
    text = draft_scenario([*files, tmp_path / "it's #1.xlsx"], tmp_path).text
    assert list(yaml.safe_load(text)["trucks"]) == [" ".join(name.split())]
    assert yaml.safe_load(text)["fleet"]["file"] == "it's #1.xlsx"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["new", "--from", "order.csv"], "Did you mean orders.csv?"),
        (["new", "--from", "other.csv"], "None of the files holds orders"),
        ([".", "--from", "orders.csv"], "scenario.yaml: exists, so nothing was written"),
        (["new", "orders.csv"], "Put --from before files"),
    ],
)
def test_init_refuses_and_writes_nothing(tmp_path, arguments, words):
    for name, text in {
        "orders.csv": ORDERS,
        "other.csv": "a,b\n1,2\n",
        "scenario.yaml": "x",
    }.items():
        write(tmp_path / name, text)
    done = haulplan("init", *arguments, cwd=tmp_path)
    assert done.returncode == 2 and words in done.stderr
    assert not (tmp_path / "new").exists() and (tmp_path / "scenario.yaml").read_text() == "x"


def test_a_table_whose_rows_cannot_be_read_is_named(tmp_path):
    (warning,) = draft_of(tmp_path, orders="All in kg\n" + ORDERS.replace("Tonnes", "Qty")).warnings
    assert "mentions kg" in warning.message


def test_an_order_book_with_no_orders_yet_is_still_recognised(tmp_path):
    draft = draft_of(tmp_path, orders=ORDERS.splitlines()[0])
    assert [kind for kind, _ in draft.found] == ["depots", "fleet", "orders"]


def test_a_list_of_places_is_the_depots_if_the_orders_have_places_of_their_own(tmp_path):
    point = {"type": "Point", "coordinates": [8.6, 49.4]}
    feature = {"type": "Feature", "geometry": point, "properties": {"name": "Ash", "Tonnes": 20}}
    layer = json.dumps({"type": "FeatureCollection", "features": [feature]})
    draft = draft_of(tmp_path, depots="Name,Lat,Lon\nNorth,49.5,8.5\n", orders=layer)
    day = day_from(tmp_path, draft, {"stock_t:": ["unlimited"]})
    assert (list(day.depots), list(day.sites)) == (["North"], ["Ash"])
