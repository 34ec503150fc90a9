"""The next day lists the plan's two tables as they are, and reads what was left."""

import datetime
from dataclasses import replace

import pytest

from haulplan.config import InputError
from haulplan.config.day import Stock
from haulplan.config.rows.load import load_day
from haulplan.flows import plan_day, publish
from haulplan.outputs.paperwork.next_day import orders_csv, stock_csv
from haulplan.planning.model.plan import Plan, Trip, Unmet
from tests.flows.days import write_day
from tests.outputs.days import DATE, hostile

TOMORROW = DATE + datetime.timedelta(days=1)
SETTINGS = """\
name: line
roads: {edges: edges.csv, nodes: nodes.csv}
fleet: fleet.csv
trucks:
  rigid: {payload_t: 10, tare_t: 8}
  7,5t van: {payload_t: 3, tare_t: 4}
  8 wheeler: {payload_t: 20, tare_t: 12}
tariffs:
  sand: &price
    polynomial: {distance_km: [1, 9], load_t: [1, 20], pieces: [{up_to_t: 20, coefficients: [[9]]}]}
  =lime: *price
"""
FLEET = "id,type,depot,per_km\nV1,rigid,D1,1\n007,rigid,D2,1\n"
DEPOTS = """\
id,name,node,goods,stock_t,hours,bays,loading_min,barred_trucks,phone,notes,date
D1,"North, pit",a,sand,30.125,Mo-Fr 06:00-17:00,1,6,8 wheeler,+44 1,"Use gate 2; slowly",
D1,,,=lime,unlimited,,,,,,,
D2,,d,sand,5,,,,,,,2020-01-01
"""
ORDERS = """\
order,site,name,node,goods,demand_t,priority,window,split,spaces,trucks,vehicle,depot,\
unloading_min,hours,bays,barred_trucks,phone,notes
A,S1,Works,b,sand,1.125,2,"first load 07:30, then one every 30 min",,,"7,5t van; rigid",,,12.5,\
,2,8 wheeler,+49 621 1,=1+2
0070,S1,,b,sand,2,,by 10:00,no,3,,007,D1,,,,,,"two
lines"
0070,S1,,b,=lime,1250,,by 10:00,no,1.5,,007,D1,,,,,,
,-5,Åre 工地,c,sand,4,-1,PM,,,,,,,"Tu 07:00-12:00; We 08:00-09:00",,,,
"""


def day_of(folder, yaml, date=DATE, **tables):
    path = write_day(folder, **{"fleet": FLEET, "depots": DEPOTS, **tables})
    path.write_text(SETTINGS + yaml, encoding="utf-8")
    return load_day(path, date)


def plan_of(day, unmet_t=None, trips=(), lost=()):
    """By default nothing is delivered."""
    unmet = [
        Unmet(o.site, o.goods, t, "", o.reference, o.terms.text, o.collection)
        for o, t in zip(
            day.orders, unmet_t or [o.quantity_kg / 1000 for o in day.orders], strict=True
        )
    ]
    return Plan("", day.date, None, "", "", 0, None, None, trips, tuple(unmet), (), lost=lost)


def next_day(folder, day, plan, yaml):
    (folder / "left.csv").write_bytes(orders_csv(plan, day))
    (folder / "stock.csv").write_bytes(stock_csv(plan, day))
    (folder / "next.yaml").write_text(f"{SETTINGS}depots: stock.csv\n{yaml}", encoding="utf-8")
    read = load_day(folder / "next.yaml", TOMORROW)
    assert not read.unread
    assert not [text for text in read.warnings if "left.csv" in text or "stock.csv" in text]
    return read


def unplaced(stops):
    return {key: replace(stop, file=None, row=None) for key, stop in stops.items()}


@pytest.mark.parametrize("key", ["sites", "orders"])
@pytest.mark.parametrize("format_", [1, 2])
@pytest.mark.parametrize("hours", ["", 'hours: {start: "21:00", end: "13:00"}\n'])
def test_every_term_and_place_is_read_again_on_the_new_date(tmp_path, format_, key, hours):
    head = f"format: {format_}\n{hours}"
    yaml = f"{head}depots: depots.csv\n{key}: sites.csv"
    day = day_of(tmp_path, yaml, sites=ORDERS)
    assert len(day.orders) == 4
    read = next_day(tmp_path, day, plan_of(day), f"{head}{key}: left.csv")
    wanted = day_of(tmp_path, yaml, TOMORROW, sites=ORDERS)
    assert read.orders == wanted.orders
    assert unplaced(read.sites) == unplaced(wanted.sites) != unplaced(day.sites)
    assert unplaced(read.depots) == unplaced(wanted.depots)
    assert read.stocks == (*wanted.stocks, Stock("D2", "sand", 0))


def test_what_is_left_is_of_the_lowest_priority_and_takes_its_share_of_spaces(tmp_path):
    orders = "site,node,goods,demand_t,priority,spaces\nS,b,sand,8,0,4\nS,b,sand,10,1,5\n"
    day = day_of(tmp_path, "format: 2\ndepots: depots.csv\norders: sites.csv", sites=orders)
    read = next_day(tmp_path, day, plan_of(day, [0, 10]), "format: 2\norders: left.csv")
    left = [(order.quantity_kg, order.priority, order.spaces) for order in read.orders]
    assert left == [(8000, 0, 4), (2000, 1, 1)]


def test_orders_with_only_a_place_join_the_new_days_and_keep_their_shown_columns(tmp_path):
    orders = "order,name,lat,lon,goods,collect_t,PO\nA,Works,49.0512345,8.1,sand,8,77\n"
    book = "{file: sites.csv, show: PO}"
    day = day_of(tmp_path, f"format: 2\ndepots: depots.csv\norders: {book}", sites=orders)
    read = next_day(tmp_path, day, plan_of(day), f"format: 2\norders: [left.csv, {book}]")
    assert [(o.site, o.collection, o.notes) for o in read.orders] == [
        ("Works", True, "PO: 77"),
        ("Works", True, None),
    ]
    assert read.sites["Works"].lat == 49.0512345


def test_stock_and_room_are_less_what_was_moved_or_lost_and_keep_their_prices(tmp_path):
    depots = (
        "id,node,goods,stock_t,room_t,price_per_t\n"
        "D1,a,sand,30,,9.25\nD2,d,sand,5,,0\nD2,d,soil,,40,3\nD1,a,soil,,unlimited,4\n"
    )
    orders = "site,node,goods,demand_t\nS,b,sand,8\n"
    yaml = "format: 2\ndepots: depots.csv\norders: sites.csv"
    day = day_of(tmp_path, yaml, depots=depots, sites=orders)
    sent = Trip("T1", "D1", "S", "sand", 8, None, 0, 0, 0)
    taken = replace(sent, depot="D2", goods="soil", collection=True)
    plan = plan_of(day, [0], (sent, taken, replace(sent, depot="D2")), (sent,))
    read = next_day(tmp_path, day, plan, "format: 2\norders: [sites.csv, left.csv]")
    assert read.orders == day.orders
    assert read.stocks[:4] == (
        Stock("D1", "sand", 14_000, 0, 9.25),
        Stock("D2", "sand", 0, 0, 0),
        Stock("D2", "soil", 0, 32_000, 3),
        Stock("D1", "soil", 0, 0, 4, unlimited_room=True),
    )


def test_names_that_a_spreadsheet_would_run_are_marked_and_read_back_as_typed(night):
    scenario = night.planned.day.scenario.depots.file.with_name("scenario.yaml")
    tables = night.folder / "next-day"
    assert f"'{hostile('depot')}" in night.text("next-day/stock.csv").replace('""', '"')
    read = load_day(scenario, TOMORROW, depots=tables / "stock.csv", sites=tables / "orders.csv")
    assert read.stocks == (Stock(hostile("depot"), hostile("goods"), 0),)
    assert [(o.site, o.goods, o.quantity_kg) for o in read.orders] == [
        ("-5", hostile("goods"), 2500)
    ]


def test_a_second_day_delivers_the_rest_but_may_not_replace_the_tables_it_starts_from(tmp_path):
    path = write_day(tmp_path, depots="id,node,stock_t\nD1,a,15\nD2,d,10\n")
    publish(plan_day(path, DATE), tmp_path / "monday")
    (tmp_path / "made.csv").write_text("id,node,stock_t\nD1,a,50\n")
    (second := tmp_path / "tuesday.yaml").write_text(
        "extend: scenario.yaml\n"
        "depots: [monday/next-day/stock.csv, made.csv]\nsites: monday/next-day/orders.csv\n"
    )
    planned = plan_day(second, TOMORROW)
    assert planned.plan.complete
    assert sum(trip.load_t for trip in planned.plan.trips) == 15
    with pytest.raises(InputError, match="its own plan would replace"):
        publish(planned, tmp_path / "monday")
