"""Rate sheets as carriers write them."""

import numpy as np
import openpyxl
import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.schema.tariffs import TariffSettings
from haulplan.costing.load import load_tariff
from tests.support import SHARED, needs_shared

MILE_KM, POUND_T = 1.609344, 0.00045359237
BODY = "50,100,150\n100,180,260\n"
GRID = "km \\ t,10,20\n" + BODY
LIST = "50,10,100\n50,20,150\n100,10,180\n100,20,260\n"

SAME = {
    "plain": GRID,
    "blank corner": ",10,20\n" + BODY,
    "zero corner": "0,10,20\n" + BODY,
    "one word": "Distance,10,20\n" + BODY,
    "slash": "km / t,10,20\n" + BODY,
    "transposed": "t \\ km,50,100\n10,100,180\n20,150,260\n",
    "transposed words": "Load (t) / Distance (km),50,100\n10,100,180\n20,150,260\n",
    "transposed header name": "load_t,50,100\n10,100,180\n20,150,260\n",
    "transposed by units": ",50 km,100 km\n10 t,100,180\n20 t,150,260\n",
    "kilograms": "km \\ kg,10000,20000\n" + BODY,
    "mixed units": "km,10000 kg,20 t\n" + BODY,
    "bands": "km,0-10 t,10-20 t\n1-50,100,150\n51-100,180,260\n",
    "up to": "km,up to 10 t,bis 20 t\n≤ 50,100,150\nup to 100 km,180,260\n",
    "from and to": "From km,To km,10 t,20 t\n0,50,100,150\n51,100,180,260\n",
    "min and max": "Min km,Max km,10 t,20 t\n0,50,100,150\n51,100,180,260\n",
    "zones": "Zone,km,10 t,20 t\n1,50,100,150\n2,100,180,260\n",
    "two header rows": "km,t from,0,10\n,t to,10,20\n50,,100,150\n100,,180,260\n",
    "caption above": ",Load (kg),\nDistance (km),10000,20000\n" + BODY,
    "descending": "km \\ t,20,10\n100,260,180\n50,150,100\n",
    "titles and notes": f"Rates,2026,,\nVersion,3,of,12\n\n{GRID}\nTotal,280,410\nToll 0.19 €/km\n",
    "header again": "km \\ t,10,20\n50,100,150\nkm \\ t,10,20\n100,180,260\n",
    "money": "km \\ t;10;20\n50;100,00 €;150,00 €\n100;180,00 €;260,00 €\n",
    "list": "distance_km,load_t,price\n" + LIST,
    "units row": "distance,load,price\nkm,kg,€\n"
    + LIST.replace(",10,", ",1E+04,").replace(",20,", ",20000,"),
    "slash in a name": "Miller / T-Log\n" + GRID,
    "list in words": "Rates\nDistance (km),Weight (t),Cost per trip\n" + LIST + "Total,,690\n",
    "list of bands": "km from,to,min weight,max weight,EUR\n0,50,0,10,100\n0,50,10,20,150\n"
    "50,100,0,10,180\n50,100,10,20,260\n",
}


@pytest.mark.parametrize("layout", SAME)
def test_each_layout_gives_the_same_invoice(tariff, layout):
    read = tariff(SAME[layout], pricing="bands")
    prices = read.price([[3], [50], [50.4], [100], [200]], [1, 10, 10.001, 20, 40])
    near, far = [100, 100, 150, 150, 300], [180, 180, 260, 260, 520]
    assert prices == pytest.approx(np.array([near, near, far, far, np.multiply(far, 2)]))


@pytest.mark.parametrize(
    ("text", "table", "price"),
    [
        ("km \\ t,10,20\n50,9,7\n100,12,10\n", {"per": "t"}, 150),
        ("Prices per tonne\nkm \\ t,10,20\n50,9,7\n100,12,10\n", {}, 150),
        ("Rates 2026 EUR/t\nkm \\ t,10,20\n50,9,7\n100,12,10\n", {}, 150),
        ("km \\ t (€/t),10,20\n50,9,7\n100,12,10\n", {}, 150),
        ("km \\ t,10,20\n50,9 €/t,7 €/t\n100,12 €/t,10 €/t\n", {}, 150),
        ("km \\ t,10,20\n50,9,7\n100,12,10\n\nAll prices in € per 100 kg\n", {}, 1500),
        ("Preise je km\nkm \\ t,10,20\n50,2,3\n100,1.5,2.5\n", {}, 200),
        ("EUR per tonne-km\nkm \\ t,10,20\n50,0.3,0.2\n100,0.2,0.1\n", {}, 120),
        ("distance_km,price_per_t\n50,7\n100,10\n", {}, 150),
        ("Load (t),Rate (€/km)\n10,2\n20,2.5\n", {}, 200),
        ("Per tonne; minimum charge 175\nkm \\ t,10,20\n50,9,7\n100,12,10\n", {}, 175),
        ("Per tonne\nkm \\ t,10,20\n50,9,7\n100,12,10\nMinimum charge,175\n", {}, 175),
        ("Per tonne\nkm,Minimum,10 t,20 t\n50,90,9,7\n100,175,12,10\n", {}, 175),
        ("Per tonne\nkm \\ t,10,20\n50,9,7\n100,12,10\nMinimum,90,175\n", {}, 175),
        ("km,t,rate per t,minimum\n50,20,7,90\n100,20,10,175\n", {}, 175),
        ("Minimum order 500 kg\n" + GRID, {}, 260),
        (GRID, {"minimum": 300}, 300),
        ("from km,10 t,20 t\n0,100,150\n50,180,260\n100,300,400\n", {}, 260),
        ("km,<15 t,15 t+\n<80,100,150\n80+,180,260\n", {}, 260),
        ("km,up to 15 t,over 15 t\nup to 80,100,150\n>80,180,260\n", {}, 100),
        (
            "Title\nx,y,z\n" + LIST,
            {"columns": {"distance_km": "x", "load_t": "y", "price": "z"}},
            260,
        ),
        ("x,1,2\n" + GRID + "5,5,5\n", {"range": "A2:C4"}, 260),
        (",50,100\n10,100,180\n20,150,260\n", {"across": "distance"}, 260),
    ],
)
def test_what_80_km_with_15_t_costs(tariff, text, table, price):
    assert tariff(text, table=table, pricing="bands").price(80, 15) == pytest.approx(price)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",50,100\n10,100,180\n20,150,260\n", "which side is the distance"),
        ("km,50 km,100 km\n10,100,180\n20,150,260\n", "Both the rows and the columns"),
        ("km \\ load,1000,2000\n" + BODY, "too large to be tonnes"),
        ("miles \\ tons,10,20\n" + BODY, "short tons"),
        ("distance \\ lb,1000,2000\n" + BODY, "distances have no unit"),
        ("km \\ t,10,20\n50,9,7\n100,12,10\n", "like rates per t"),
        ("Prices per km and tonne\n" + GRID, "but they rise with the load"),
        ("Prices per pallet\n" + GRID, "cannot be computed"),
        ("km \\ t,10,20\n50,100,abc\n100,180,260\n", "row 2, column C: 'abc' is not a number"),
        ("km \\ t,10,20\n50,100,-150\n100,180,260\n", "row 2, column C: -150 cannot be a price"),
        ("km \\ t,10,20\n5O,90,99\n" + BODY, "row 2, column A: '5O' is not a distance"),
        ("km \\ t,10,20\n" + BODY + "15O,200,300\n", "row 4, column A"),
        ("km \\ t,1O,20,30\n50,1,2,3\n100,4,5,6\n", "row 1, column B"),
        ("km \\ t,10,20\n50,100,150\n,120,170\n100,180,260\n", "row 3, column A"),
        ("km \\ t,10,20\n50,100,150\n50,180,260\n", "another price in B2"),
        ("km \\ t,10,20\n0-60,100,150\n50-100,180,260\n", "row 3, column A: This band overlaps"),
        ("Zone,10 t,20 t\n1,100,150\n2,180,260\n", "neither a distance nor a load"),
        (BODY + "150,200,300\n", "no table of prices"),
        ("km,t,price A,price B\n50,10,1,2\n", "Several columns could be the price"),
        ("distance_km,load_t,price\n50,,100\n50,20,150\n", "row 2, column B: The load is missing"),
        ("km \\ t,10,20\n50,,\n100,,\n", "no prices"),
        ("km \\ t,10,20\n50,€100,£150\n100,€180,€260\n", "GBP"),
    ],
)
def test_an_ambiguous_or_faulty_sheet_is_refused(tariff, text, words):
    with pytest.raises(InputError, match=words):
        tariff(text)


def test_sides_that_could_be_either_way_round_follow_the_format_with_a_warning(tariff):
    read = tariff(",10,20\n15,100,150\n30,180,260\n")
    assert read.price(30, 10) == pytest.approx(180)
    assert "which side is the distance" in read.warnings[0]
    assert not tariff(SAME["blank corner"]).warnings


@pytest.mark.parametrize("mark", ["", "-", "n/a", "on request", "0"])
def test_a_gap_has_no_price_and_is_reported(tariff, mark):
    read = tariff(f"km \\ t,10,20\n50,100,{mark}\n100,180,260\n", pricing="bands")
    assert read.price(50, [10, 11, 30]).tolist() == [100, np.inf, np.inf]
    assert "1 of 4 prices" in read.warnings[-1]


def test_a_hole_between_bands_has_no_price(tariff):
    read = tariff("km,20 t\n1-20,100\n41-60,180\n", pricing="bands")
    assert read.price([20, 30, 41], 5).tolist() == [100, np.inf, 180]


def test_edges_in_miles_and_pounds_survive_conversion_and_rounding(tariff):
    text = "miles \\ lb,4800-4999,5000-5199\n201-250,1,2\n251-300,3,4\n"
    read = tariff(text, pricing="bands")
    for digits in (2, 3, 12):
        assert read.price(round(250 * MILE_KM, digits), round(5000 * POUND_T, digits + 1)) == 2
    assert read.price(251 * MILE_KM, 4999 * POUND_T) == 3
    assert read.price(300 * MILE_KM, 5199 * POUND_T) == 4


def test_the_only_sheet_with_rates_is_found_and_merged_prices_span_their_bands(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Terms", "30 days"])
    for row in (["km \\ t", 10, 20], [50, 100], [100, 180, 260]):
        (book["Rates"] if "Rates" in book else book.create_sheet("Rates")).append(row)
    book["Rates"].merge_cells("B2:C2")
    book.save(tmp_path / "rates.xlsx")
    settings = TariffSettings(tables=tmp_path / "rates.xlsx", pricing="bands")
    assert load_tariff(settings).price(50, 20) == 100

    book.copy_worksheet(book["Rates"])["A3"] = "1OO"
    book.save(tmp_path / "rates.xlsx")
    with pytest.raises(InputError, match="any of the sheets"):
        load_tariff(settings)


@needs_shared
@pytest.mark.parametrize(
    ("year", "prices"), [(2017, [1399, 4793, 13729, 40065]), (2018, [1429, 4893, 14015, 40900])]
)
def test_the_400ng_workbooks_unedited(year, prices):
    file = SHARED / f"tariffs/400ng_{year}_baseline_rates.xlsx"
    distance_km = np.array([10, 250, 1200, 3000]) * MILE_KM
    load_t = np.array([1000, 5000, 10000, 20000]) * POUND_T
    bands = load_tariff(TariffSettings(tables=file, pricing="bands"))
    assert bands.price(distance_km, load_t).tolist() == prices
    assert any("Another table starts here" in warning for warning in bands.warnings)
    surface = load_tariff(TariffSettings(tables=file))
    assert len(surface.fit.price) == 54 * 94
    assert surface.fit.mean_error < 0.005 and surface.fit.max_error < 0.03
    assert surface.price(distance_km, load_t) == pytest.approx(prices, rel=0.03)


@needs_shared
@pytest.mark.parametrize(
    ("name", "reason"),
    [("antt_minimum_freight.xlsx", "axles"), ("brunel_freight_rates.csv", "no distances")],
)
def test_tariffs_with_no_distance_or_no_load_are_refused_with_the_reason(name, reason):
    with pytest.raises(InputError, match=reason):
        load_tariff(TariffSettings(tables=SHARED / "tariffs" / name))


LONG_T, SHORT_T = 1.0160469088, 0.90718474
TONS = "km \\ {},5,10,20\n50,100,150,200\n"


@pytest.mark.parametrize(
    ("text", "size_t"),
    [
        (TONS.format("long tons"), LONG_T),
        (TONS.format("long_tons"), LONG_T),
        (TONS.format("tons (long)"), LONG_T),
        (TONS.format("imperial tons"), LONG_T),
        (TONS.format("short tons"), SHORT_T),
        (TONS.format("metric tons"), 1),
        (TONS.format("tons"), 1),
        ("All weights in long tons\n" + TONS.format("tons"), LONG_T),
        ("km,5 long tons,10 long tons,20 long tons\n50,100,150,200\n", LONG_T),
        ("km \\ short tons,5 tons,10 tons,20 tons\n50,100,150,200\n", SHORT_T),
        ("km,Weight (long tons),price\n50,5,100\n50,10,150\n50,20,200\n", LONG_T),
    ],
)
def test_a_band_of_10_tons_ends_at_10_of_the_sheets_own_tons(tariff, text, size_t):
    read = tariff(text, pricing="bands")
    assert read.price(50, [10 * size_t, 10 * size_t + 0.01]).tolist() == [150, 200]


@pytest.mark.parametrize(
    ("title", "table", "price"),
    [
        ("Prices per long ton", {}, 70 / LONG_T),
        ("Prices per short ton", {}, 70 / SHORT_T),
        ("Prices per long ton-km", {}, 50 * 70 / LONG_T),
        ("Prices per short ton-mile", {}, 50 / MILE_KM * 70 / SHORT_T),
        ("Prices per ton", {"per": "long-ton", "load_unit": "long-ton"}, 70 / LONG_T),
    ],
)
def test_rates_per_long_or_short_ton(tariff, title, table, price):
    read = tariff(f"{title}\nkm \\ long tons,5,20\n50,9,7\n", table=table, pricing="bands")
    assert read.price(50, 10) == pytest.approx(price)


@pytest.mark.parametrize(
    ("per", "unit", "key"), [("ton", "long tons", "`per`"), ("long ton", "tons", "`load_unit`")]
)
def test_a_plain_ton_beside_a_long_ton_is_refused(tariff, per, unit, key):
    with pytest.raises(InputError, match=key):
        tariff(f"Prices per {per}\nkm \\ {unit},5,20\n50,9,7\n")


@pytest.mark.parametrize("word", ["Totaal", "Subtotal", "Grand total", "Gesamt netto", "Average"])
@pytest.mark.parametrize(
    "text",
    [
        GRID + "{},280,410\n",
        "km \\ t,10,20\n50,100,150\n{},100,150\n100,180,260\n",
        "km \\ t,10,20,{}\n50,100,150,250\n100,180,260,440\n",
        "distance_km,load_t,price\n" + LIST + "{},,690\n",
        "carrier,km,t,price\nN,50,10,100\nN,50,20,150\nN,100,10,180\nN,100,20,260\n{},300,60,690\n",
    ],
)
def test_totals_are_not_prices(tariff, text, word):
    read = tariff(text.format(word), pricing="bands")
    assert (read.fit.price.tolist(), read.warnings) == ([100, 150, 180, 260], ())


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("Rates per loaded km\nkm \\ t,14,26\n20,2.5,3\n50,2.5,3\n", 75),
        ("Preise je gefahrenem km\nkm \\ t,14,26\n20,2.5,3\n50,2.5,3\n", 75),
        ("Rates in pence per tonne\nkm,rate\n20,350\n50,475\n", 47.5),
        ("km,ct/km\n20,150\n50,140\n", 42),
        ("km,rate,unit\n20,3.5,EUR/t\n50,4.75,EUR/t\n", 47.5),
        ("distance_km,load_t,base fee,per km\n20,26,50,1.50\n50,26,60,1.40\n", 102),
        ("km \\ t,up to 26\n0-20,165\n21-50,290\n", 290),
        ("Toll 19 cents per km\nFuel 8 per cent\n" + GRID, 100),
        ("Rates in £ a tonne\nkm,rate\n20,3.5\n50,4.75\n", 47.5),
        ("km,Tonnenpreis\n20,3.5\n50,4.75\n", 47.5),
        ("km,zł za km\n20,5\n50,4\n", 120),
        ("distance,unit,t,price\n15,miles,26,100\n20,miles,26,150\n", 150),
        ("min km,max km,t,price\n0,20,26,100\n21,50,26,150\n", 150),
        ("km,t,price\n50,26,150\n100,26,200\n9999,26,300\n", 150),
        ("Waiting time: 40 surcharge\nAll prices plus 19 % VAT\n" + GRID, 100),
    ],
)
def test_what_30_km_with_10_t_costs_with_nothing_left_to_say(tariff, text, price):
    read = tariff(text, pricing="bands")
    assert (read.price(30, 10), read.warnings) == (pytest.approx(price), ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Rates per skip\n" + GRID, "what a price is for"),
        ("miles,$ per ton\n20,4\n50,6\n", "per short ton"),
        ("km,t,rate,unit\n20,9,3.5,EUR/t\n50,9,4.75,EUR/km\n", "per km and per t"),
        ("km,t,price,currency\n20,9,100,EUR\n50,9,900,PLN\n", "PLN"),
        ("km \\ t,01-May,06-Oct\n01-Oct,85,120\n20-50,110,165\n", "is a date"),
        ("km \\ t,10,20\n01-Oct,85,120\n11-50,110,165\n", "is a date"),
        ("Rates in €/skip\n" + GRID, "what a price is for"),
        ("km,load (m3),price\n20,9,100\n50,9,150\n", "counted in 'm"),
        ("distance (m),t,price\n2000,9,100\n3500,9,150\n", "counted in"),
        ("km,miles,t,price\n32,20,9,100\n80,50,9,150\n", "could be the distance"),
        ("km,t,price,EUR\n20,9,100,90\n50,9,150,140\n", "could be the price"),
    ],
)
def test_a_basis_that_is_not_understood_is_refused(tariff, text, words):
    with pytest.raises(InputError, match=words):
        tariff(text)


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("km,t,price,Diesel\n20,9,100,8\n50,9,150,12\n", "Diesel"),
        ("km,t,price,Valid\n20,9,100,May\n50,9,150,June\n", "Valid"),
        ("km \\ t,10,20,Remark\n50,100,150,nights\n100,180,260,\n", "Remark"),
        (SAME["zones"], "Zone"),
    ],
)
def test_a_column_that_is_not_read_is_named_until_it_is_ignored(tariff, text, heading):
    (warning,) = tariff(text, pricing="bands").warnings
    assert f"not read: {heading!r}" in warning
    assert not tariff(text, table={"ignore": [heading]}, pricing="bands").warnings


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("km \\ t,10000,20000\n" + BODY, "load_unit"),
        ("km \\ t,10,20\n50000,100,150\n100000,180,260\n", "distance_unit"),
        ("km \\ t,10,20\n50,2.5,3\n100,2.5,3\n", "per"),
        ("km \\ t,10,20\n50,11,11\n100,18,18\n", "per"),
        ("km \\ t,10,2000\n" + BODY, "load_unit"),
    ],
)
def test_figures_far_from_any_truck_are_questioned(tariff, text, key):
    (warning,) = tariff(text, pricing="bands").warnings
    assert f"`{key}`" in warning


@pytest.mark.parametrize(
    ("text", "loser"),
    [
        ("km,weight,load (t),price\n50,1,10,100\n50,2,20,150\n", "weight"),
        ("distance,km,t,price\n7,50,10,100\n7,50,20,150\n", "distance"),
        ("km,t,rate,freight EUR\n50,10,1,100\n50,20,2,150\n", "rate"),
    ],
)
def test_a_heading_that_states_its_unit_beats_one_that_does_not(tariff, text, loser):
    read = tariff(text, pricing="bands")
    (warning,) = read.warnings
    assert read.price(30, 10) == 100 and f"not read: {loser!r}" in warning


@pytest.mark.parametrize(
    "note",
    ["Fuel surcharge 8 %", "Less 5 % discount", "zzgl. 12 % Dieselzuschlag", "Round trip km"],
)
def test_a_note_that_changes_every_price_is_named_until_it_is_ignored(tariff, note):
    (warning,) = tariff(GRID + f"\n{note}\n", pricing="bands").warnings
    assert note in warning
    assert not tariff(GRID + f"\n{note}\n", table={"ignore": [note]}, pricing="bands").warnings


def test_each_column_is_shown_with_its_meaning_its_unit_and_its_first_value(tariff):
    (reading,) = tariff("Miles,Weight (kg),£ per tonne,Zone\n20,9000,3.5,A\n50,9000,5,B\n").readings
    assert [tuple(column) for column in reading.columns] == [
        ("Miles", "distance", "mi", "20"),
        ("Weight (kg)", "load", "kg", "9000"),
        ("£ per tonne", "price", "per t", "3.5"),
        ("Zone", "not read", "", ""),
    ]


def test_a_list_names_each_carrier_once_however_it_is_spelled(tariff):
    rows = "North,50,100\nNORTH.,100,180\nTotal,50,90\nTotal,100,190\n"
    read = tariff("carrier,km,price\n" + rows, pricing="bands", carriers="cheapest")
    assert [carrier.name for carrier in read.carriers] == ["North", "Total"]
