"""Prices by truck type, minimum loads, radial distances, and the carriers' names and trucks."""

import datetime
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.day import Day, Order, Stock, Stop
from haulplan.config.schema.scenario import Scenario
from haulplan.costing.tariff import Carrier
from haulplan.costing.trips import radial_km, require_positions, surface_warnings

TITLE = "Rates 2026 in £ per tonne\n"
BY_TRUCK = TITLE + "km,8 wheeler,Artic\n0-10,4,3\n10-20,6,5\n"
DEARER = TITLE + "km,8 wheeler,Artic\n0-10,5,4\n10-20,5,6\n"
BANDS = "km \\ t,<6,up to 14,up to 24\n1-20,85,120,160\n21-50,110,165,230\n51-90,150,220,300\n"


def one(scenario_tariffs, text, format=2, **keys):
    tables = [{"file": "a.csv", **keys}]
    return scenario_tariffs({"a.csv": text}, {"*": {"tables": tables}}, format=format)["*"]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (BY_TRUCK, {}),
        ("Distance (km),8-Wheelers (£/t),ARTIC £/t\n10,4,3\n20,6,5\n", {}),
        (TITLE + "From km,To,8 wheeler,Artic,Average\n0,10,4,3,3.5\n10,20,6,5,5.5\n", {}),
        (TITLE + ",8 wheeler,Artic\n0-10 km,4,3\n10-20 km,6,5\n", {}),
        (TITLE + "Artic,8 wheeler,km\n3,4,0-10\n5,6,10-20\n", {}),
        (TITLE + "Artic,km,8 wheeler\n3,10,4\n5,20,6\n", {}),
        (TITLE + "km,0-10,10-20\n8 wheeler,4,6\nArtic,3,5\n", {}),
        ("km,vehicle,£/t\n10,8 wheeler,4\n10,Artic,3\n20,8 wheeler,6\n20,Artic,5\n", {}),
        (TITLE + "km,8w,44t\n10,4,3\n20,6,5\n", {"columns": {"8 wheeler": "8w", "Artic": "44t"}}),
        (TITLE + "km,Van,8 wheeler,Artic\n10,9,4,3\n20,9,6,5\n", {"ignore": ["van"]}),
    ],
)
def test_each_truck_type_has_its_own_prices(scenario_tariffs, text, keys):
    tariff = one(scenario_tariffs, text, **keys)
    prices = [tariff.price([10, 15], 10, name).tolist() for name in ("8 wheeler", "Artic", "7.5t")]
    assert prices == [[40, 60], [30, 50], [np.inf, np.inf]]
    assert tariff.price(10, 10) == 30
    assert (tariff.warnings, tariff.carriers) == ((), (Carrier("a"),))


def test_other_trucks_columns_and_types_with_no_column_are_named(scenario_tariffs):
    unread, unpriced = one(scenario_tariffs, TITLE + "km,Van,Artic\n10,9,3\n").warnings
    assert "not read: 'Van'" in unread and "column for 8 wheeler," in unpriced
    with pytest.raises(InputError, match="'Van', 'Rigid', which are no truck types"):
        one(scenario_tariffs, TITLE + "km,Van,Rigid\n10,9,3\n")


def test_a_row_of_minimum_charges_is_no_header(scenario_tariffs):
    text = "km,8 wheeler,Artic\nMinimum,90,170\n20,85,160\n50,110,230\n"
    assert one(scenario_tariffs, text).price([20, 50], 24, "Artic").tolist() == [170, 230]


def test_a_type_named_as_a_weight_is_a_load_in_format_1(scenario_tariffs):
    text = "km,7.5t\n20,85\n50,110\n"
    assert one(scenario_tariffs, text).price(20, 3, "Artic") == np.inf
    assert one(scenario_tariffs, text, format=1).price(20, 3, "Artic") == pytest.approx(85)


@pytest.mark.parametrize("pricing", ["bands", "surface"])
@pytest.mark.parametrize(("carriers", "offers"), [("cheapest", [81, 120]), ("mean", [100.5])])
def test_each_carrier_charges_on_its_own_terms(scenario_tariffs, pricing, carriers, offers):
    sheets = {"a.csv": BY_TRUCK, "b.csv": DEARER}
    sheets = {
        name: text.replace("0-10", "10").replace("10-20", "20") for name, text in sheets.items()
    }
    tables = [{"file": "a.csv", "distance": "radial", "minimum_load_t": {"artic": 27}}, "b.csv"]
    settings = {"tables": tables, "carriers": carriers, "pricing": pricing}
    tariff = scenario_tariffs(sheets, {"*": settings})["*"]
    assert tariff.offers(20, 20, "Artic", 10) == pytest.approx(offers)
    assert tariff.offers([[20], [np.inf]], [1, 2, 3], "Artic", 10).shape == (len(offers), 2, 3)
    assert 27 in tariff.load_breaks_t
    with pytest.raises(InputError, match="no position"):
        tariff.offers(20, 20, "Artic", np.nan)


def test_the_breaks_are_the_heaviest_loads_of_the_bands(scenario_tariffs):
    assert one(scenario_tariffs, BANDS).load_breaks_t == (5.999, 14, 24)
    assert one(scenario_tariffs, BANDS, minimum_load_t=8).load_breaks_t == (8, 14, 24)


def test_a_sheet_s_own_terms_are_followed_or_named(scenario_tariffs):
    text = BY_TRUCK.replace("km", "Radial km") + "Minimum load: 18 tonnes\nLorries available: 4\n"
    tariff = one(scenario_tariffs, text)
    assert tariff.is_radial and len(tariff.warnings) == 2
    assert "`minimum_load_t`" in tariff.warnings[0] and "`trucks`" in tariff.warnings[1]
    assert not one(scenario_tariffs, text, minimum_load_t=18, trucks=4).warnings
    old = one(scenario_tariffs, text, format=1)
    assert not old.is_radial and any("`distance`" in warning for warning in old.warnings)


def test_a_minimum_load_is_checked_against_the_truck_types(scenario_tariffs):
    assert (
        "more than Artic" in one(scenario_tariffs, BANDS, minimum_load_t={"Artic": 35}).warnings[0]
    )
    with pytest.raises(InputError, match="Did you mean 'Artic'"):
        one(scenario_tariffs, BANDS, minimum_load_t={"Arctic": 27})


def test_format_2_looks_prices_up_unless_a_surface_is_asked_for(scenario_tariffs):
    tariffs = {"a": {"tables": "a.csv"}, "b": {"tables": "a.csv", "degree": 1}}
    tariffs["c"] = {"tables": "a.csv", "pricing": "surface"}
    for format, fitted in (2, [False, True, True]), (1, [True] * 3):
        loaded = scenario_tariffs({"a.csv": BANDS}, tariffs, format=format)
        assert [tariff.is_fitted for tariff in loaded.values()] == fitted


def test_a_carrier_s_trucks_count_for_all_its_tariffs(scenario_tariffs):
    sheets = {"a/rates.csv": BANDS, "b/rates.csv": BANDS}
    limited = {"file": "a/rates.csv", "trucks": 4}
    tariffs = {"x": {"tables": [limited]}, "y": {"tables": "a/rates.csv"}}
    x, y, z = scenario_tariffs(sheets, {**tariffs, "z": {"tables": "b/rates.csv"}}).values()
    assert x.carriers == y.carriers != z.carriers
    assert (y.carriers[0].trucks, z.carriers[0].trucks) == (4, None)
    with pytest.raises(InputError, match="5 trucks here, and 4"):
        scenario_tariffs(sheets, {**tariffs, "z": {"tables": [{**limited, "trucks": 5}]}})
    with pytest.raises(InputError, match="a mean price is no carrier's"):
        scenario_tariffs(sheets, {"x": {"tables": [limited, "b/rates.csv"]}})


def test_the_sheets_of_one_file_name_their_carriers(scenario_tariffs, tmp_path):
    book = openpyxl.Workbook()
    for name in "North", "South":
        sheet = book.create_sheet(name)
        for line in BY_TRUCK.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "rates.xlsx")
    tables = [{"file": "rates.xlsx", "sheet": name} for name in ("North", "South")]
    tariff = scenario_tariffs({}, {"*": {"tables": tables, "carriers": "cheapest"}})["*"]
    assert tariff.carriers == (Carrier("North"), Carrier("South"))


def test_one_cause_is_one_warning_for_all_goods(scenario_tariffs):
    tariffs = {goods: {"tables": "a.csv"} for goods in ("sand", "grit")}
    sand, grit = scenario_tariffs({"a.csv": BANDS.replace("300", "-")}, tariffs).values()
    assert sand.warnings[0].startswith("Tariff sand, grit: ") and not grit.warnings


def day_with(site):
    scenario = Scenario(depots="d.csv", sites="s.csv", tariffs={"sand": {"tables": "a.csv"}})
    stops = {"D": Stop("D", lat=50, lon=8)}, {"S": site}
    work = (Stock("D", "sand", 9000),), (Order("S", "sand", 9000),)
    return Day(scenario, datetime.date(2026, 3, 2), *stops, *work)


def test_a_radial_tariff_needs_positions(scenario_tariffs):
    tariffs = {"sand": one(scenario_tariffs, BANDS, distance="radial")}
    day = day_with(Stop("S", lat=50.1, lon=8))
    require_positions(day, tariffs)
    assert radial_km([day.depots["D"]], [day.sites["S"]])[0, 0] == pytest.approx(11.12, abs=0.01)
    with pytest.raises(InputError, match=r"s\.csv, row 2: .* no position for S"):
        require_positions(day_with(Stop("S", node="n", file="s.csv", row=2)), tariffs)


def test_trips_that_a_surface_prices_off_the_sheet_get_one_warning(scenario_tariffs):
    text = "km \\ t,10,20\n10,100,200\n20,200,400\n"
    day, tariffs = day_with(Stop("S")), {"sand": one(scenario_tariffs, text, format=1)}
    shared = {"depot": "D", "site": "S", "goods": "sand", "truck_type": None, "carrier": None}
    trips = [
        SimpleNamespace(id=f"T{km}", distance_km=km, load_t=10, **shared) for km in (20, 15, 12)
    ]
    assert surface_warnings(day, tariffs, trips[:1]) == ()
    (warning,) = surface_warnings(day, tariffs, trips)
    assert "2 of 3 trips, most for T12" in warning and "120.00 against 200.00" in warning


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("Rates in $ per ton\nMiles,Artic,8 wheeler\n0-10,5,6\n", 5 * 22),
        ("Miles,up to 20 tons,up to 22 tons,up to 24 tons\n0-10,100,120,140\n", 120),
        ("Rates in $ per tonne\nMiles,Artic,8 wheeler\n0-10,5,6\n", 5 * 22 * 0.90718474),
    ],
)
def test_with_us_units_a_plain_ton_is_a_short_ton(scenario_tariffs, text, price):
    tariff = scenario_tariffs({"a.csv": text}, {"*": {"tables": "a.csv"}}, units="us")["*"]
    assert tariff.price(5, 22 * 0.90718474, "Artic") == pytest.approx(price)
    assert tariff.warnings == ()
