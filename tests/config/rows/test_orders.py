"""The orders of format 2: their places, lines, terms, and the firm's own words."""

import pytest

from ..days import day_of, format_2_day, places, refusal

CRANE = "8 wheeler, crane"


def one_order(folder, headers, cells, settings=""):
    return format_2_day(folder, f"order,node,demand_t,{headers}\nA,n,12,{cells}\n", settings)


def test_orders_share_a_site_when_they_share_its_place(tmp_path):
    day = format_2_day(
        tmp_path,
        "Order No,Customer,Lat,Lon,Tonnes\n"
        "A,Ash,49.4,8.6,5\nB,Ash,49.3,8.7,6\nC,Elm,49.400001,8.6,7\n",
    )
    assert [order.site for order in day.orders] == ["Ash", "Ash (49.30000, 8.70000)", "Ash"]
    assert day.orders[2].shown == (("Customer", "Elm"),)


def test_an_address_book_gives_places_and_its_faults_matter_only_when_used(tmp_path):
    book = "id,name,lat,lon,bays\nC1,Ash,49.4,8.6,1\nC2,Elm,49.3,8.7,\nC3,Oak,north,8.7,\n"
    orders = "order,site,name,demand_t\nA,c1,,5\nB,,Elm,6\n"
    day = format_2_day(tmp_path, orders, more="sites: sites.csv\n", sites=book)
    assert [order.site for order in day.orders] == ["C1", "C2"]
    assert (day.sites["C1"].bays, day.unread, day.warnings) == (1, (), ())
    day = format_2_day(
        tmp_path, orders + "C,C3,,1\nD,C9,,1\n", more="sites: sites.csv\n", sites=book
    )
    assert [problem.row for problem in day.unread] == [4, 5] and len(day.orders) == 2


@pytest.mark.parametrize(
    ("headers", "cells", "text"),
    [
        ("window,latest", "07:00-12:00,10:00", "from 07:00; by 10:00"),
        ("earliest,Interval (h)", "08:00,0.5", "from 08:00; every 30 min"),
        ("trucks", "Rigid / ARTIC", "only artic or rigid"),
        ("trucks", f'"{CRANE}"', f"only {CRANE}"),
        ("trucks", f'"{CRANE}; rigid"', f"only {CRANE} or rigid"),
        ("trucks,vehicle,depot", "any,Any,all", None),
        ("vehicle,depot", "ab12 cde,d2", "on V1; depot D2"),
        ("split,unloading_min", "no,25", "in one visit; 25 min on site"),
    ],
)
def test_an_orders_terms(tmp_path, headers, cells, text):
    day = one_order(tmp_path, headers, cells)
    assert (day.orders[0].terms.text, day.warnings) == (text, ())


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("window", "ASAP", "`values`"),
        ("earliest,latest", "14:00,10:00", "wanted from 14:00, but by 10:00"),
        ("trucks", "rigd", "Did you mean 'rigid'?"),
        ("vehicle", "artic", "is a truck type, not a vehicle"),
        ("trucks,vehicle", "artic,V1", "allows only 'artic'"),
        ("depot", "D9", "no open depot 'D9'"),
        ("kind", "return", "neither delivery nor collection"),
        ("kind,collect_t", "delivery,4", "contradicts"),
        ("split", "maybe", "neither yes nor no"),
        ("goods", "gold", "no depot that lists the goods 'gold'"),
    ],
)
def test_an_order_is_never_planned_without_a_term_that_cannot_be_read(
    tmp_path, headers, cells, words
):
    day = format_2_day(tmp_path, f"order,node,demand_t,{headers}\nA,n,12,{cells}\nB,m,3\n")
    (problem,) = day.unread
    assert problem.row == 2 and words in str(problem) and "'A'" in problem.message
    assert [order.reference for order in day.orders] == ["B"]


def test_collections_by_their_kind_or_their_own_column(tmp_path):
    rows = "order,node,demand_t,collect_t,Job type\nA,n,5,,Pick-up.\nB,n,,6,\nC,n,7,8,\n"
    day = format_2_day(tmp_path, rows)
    found = [(o.reference, o.quantity_kg, o.collection) for o in day.orders]
    assert found == [("A", 5000, True), ("B", 6000, True), ("C", 7000, False), ("C", 8000, True)]
    old = day_of(tmp_path, sites="id,node,demand_t,collect_t\nS1,n,7,8\n")
    assert len(old.orders) == 1 and "Collections need format 2, so 8 t" in old.warnings[0]


def test_the_lines_of_an_unsplit_order_get_its_strictest_terms(tmp_path):
    rows = (
        "order,node,demand_t,window,trucks,priority\nA,n,1,AM,rigid/artic,\nA,n,2,from 9,rigid,2\n"
    )
    day = format_2_day(tmp_path, rows, "defaults: {split: no}")
    ((key, lines),) = day.orders_by_key.items()
    assert key.terms == "from 09:00; by 12:00; in one visit; only rigid"
    assert [line.priority for line in lines] == [2, 2]


@pytest.mark.parametrize("line", ["A,n,lots,", "A,n,2,after 14:00"])
def test_an_unsplit_order_with_one_bad_line_is_left_out_whole(tmp_path, line):
    rows = f"order,node,demand_t,window\nA,n,1,AM\n{line}\nB,n,3,\n"
    day = format_2_day(tmp_path, rows, "defaults: {split: no}")
    assert [order.reference for order in day.orders] == ["B"]
    assert "'A' may not be split, and is left out whole" in str(day.unread[-1])


def test_values_defaults_show_and_ignore(tmp_path):
    rows = "Ref,node,t,Kran,When,PO,Rep\nA,n,1,JA,1st load,007,x\nB,n,2,nein,,,y\nC,n,3,,PM,9,z\n"
    settings = (
        "columns: {trucks: Kran, window: When}, show: [po], ignore: [Rep], "
        f"values: {{trucks: {{ja: '{CRANE}', nein: ''}}, window: {{1st load: by 08:30}}}}, "
        "defaults: {trucks: rigid, unloading: 0.5 h}"
    )
    day = format_2_day(tmp_path, rows, settings)
    assert [order.terms.text for order in day.orders] == [
        f"by 08:30; only {CRANE}; 30 min on site",
        "30 min on site",  # a word that stands for a blank does not get the default
        "from 12:00; only rigid; 30 min on site",
    ]
    assert [order.shown for order in day.orders] == [(("PO", "007"),), (), (("PO", "9"),)]
    assert day.warnings == ()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("values: {truck: {a: b}}", "Did you mean 'trucks'?"),
        ("defaults: {split: perhaps}", "`defaults` has 'perhaps' for split"),
        ("columns: {window: Wen}", "Did you mean 'When'?"),
    ],
)
def test_a_setting_that_fits_no_column_stops_the_run(tmp_path, settings, words):
    assert words in str(refusal(one_order, tmp_path, "When", "AM", settings))


def test_a_list_of_depot_tables_joins_a_quarry_and_its_tip(tmp_path):
    day = format_2_day(
        tmp_path,
        "order,node,goods,demand_t,kind\nA,n,sand,30,\nB,n,muck,40,collection\n",
        depot_tables="[depots.csv, {file: tips.csv, columns: {id: Tip}}]",
        depots="id,node,goods,stock_t,£/t,bays\nD1,a,Sand,unlimited,9.5,1\nD2,b,sand,20,8,\n",
        tips="Tip,node,Takes,Room (t),Fee £/t\nD1,a,Muck,500,2\n",
    )
    found = [(s.depot, s.goods, s.quantity_kg, s.room_kg, s.price_per_t) for s in day.stocks]
    assert found == [
        ("D1", "Sand", 30_000, 0, 9.5),
        ("D2", "Sand", 20_000, 0, 8),
        ("D1", "Muck", 0, 500_000, 2),
    ]
    assert (day.depots["D1"].bays, day.warnings) == (1, ())


def test_a_vehicles_own_figures_in_the_fleets_units(tmp_path):
    fleet = (
        "Unit,Type,Yard,Payload (lb),p/mile,£/day,Start,End\n007,ARTIC,d1,44092.45,161,90,9:30,\n"
    )
    (vehicle,) = format_2_day(tmp_path, "node,demand_t\nn,1\n", fleet=fleet).fleet
    assert (vehicle.id, vehicle.truck_type, vehicle.depot) == ("007", "artic", "D1")
    figures = vehicle.payload_t, vehicle.per_km, vehicle.per_day, vehicle.start_min
    assert figures == pytest.approx((20, 1, 90, 570), abs=1e-3)


def test_a_vehicle_with_no_cost_is_refused_with_the_line_to_add(tmp_path):
    fleet = "id,type,depot\nV1,rigid,D1\nV2,artic,D1\n"
    error = refusal(format_2_day, tmp_path, "node,demand_t\nn,1\n", fleet=fleet)
    assert places(error.problems) == [(3, None)] and "`cost: {per_day:" in str(error)
