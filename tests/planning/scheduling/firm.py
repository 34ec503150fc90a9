"""A small firm's day in format 2, on a line of roads driven at a kilometre a minute.

west - 20 km - mid - 10 km - east - 30 km - far
"""

import datetime
import math
import random
from itertools import combinations

import yaml

from haulplan.flows import plan_day, publish
from haulplan.flows.pipeline import make_plan
from haulplan.flows.request import Request

DATE = datetime.date(2026, 3, 2)
TIPPER = {"payload_t": 20, "tare_t": 12, "cost": {"per_day": 100, "per_km": 1}}
FILES = {
    "edges": "from,to,length_km,speed_kmh\nwest,mid,20,60\nmid,east,10,60\neast,far,30,60\n",
    "depots": "id,node,goods,stock_t\nW,west,sand,500\n",
    "orders": "order,node,goods,demand_t\nA,mid,sand,20\n",
    "fleet": "id,type,depot\nV1,tipper,W\n",
}
SETTINGS = {
    "format": 2,
    "hours": {"start": "06:00", "end": "18:00"},
    "roads": {"edges": "edges.csv"},
    "driving": {"loading_min": 10, "unloading_min": 10},
    "trucks": {"tipper": TIPPER},
    **{name: f"{name}.csv" for name in ("depots", "orders", "fleet")},
}


def write(folder, settings=None, **files):
    """Files that are not named stay as they are, or get their default."""
    for name, text in (FILES | files).items():
        if name in files or not (folder / f"{name}.csv").exists():
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    scenario = folder / "day.yaml"
    if settings or not scenario.exists():
        scenario.write_text(yaml.safe_dump(SETTINGS | (settings or {})), encoding="utf-8")
    return scenario


def plan(folder, settings=None, **files):
    return plan_day(write(folder, settings, **files), DATE).plan


def published(folder, settings=None, **files):
    planned = plan_day(write(folder, settings, **files), DATE)
    publish(planned, folder / "out")
    return planned.plan


def again(folder, at, *decisions, fresh=False, **files):
    """Plan again and publish. A decision is `at,action,vehicle,trip,order,minutes`."""
    if decisions:
        rows = ["date,at,action,vehicle,trip,order,minutes", *(f"{DATE},{d}" for d in decisions)]
        (folder / "day.decisions.csv").write_text("\n".join(rows), encoding="utf-8")
    planned = make_plan(Request(write(folder, **files), keep=folder / "out", at=at, fresh=fresh))
    publish(planned, folder / "out")
    return planned.plan


def stops_of(plan, vehicle="V1"):
    visits = next(each.visits for each in plan.vehicles if each.id == vehicle)
    return [(visit.action, visit.at if visit.is_depot else len(visit.trips)) for visit in visits]


def busy_day(folder, count):
    draw = random.Random(count)
    rows = [
        f"O{k},{draw.choice(['mid', 'east', 'far'])},sand,{draw.choice([20, 40, 53])},{window}"
        for k in range(count)
        for window in [draw.choice(["", "", "by 11:00", "after 12:00"])]
    ]
    return plan(
        folder,
        depots="id,node,goods,stock_t,bays\nW,west,sand,400,1\nE,east,sand,600,1\n",
        orders="\n".join(["order,node,goods,demand_t,window", *rows]),
        fleet="id,type,depot,payload_t\n"
        + "".join(f"V{k},tipper,{'WE'[k % 2]},{20 - k % 3 * 0.3}\n" for k in range(12)),
    )


def rounds_day(folder, count, seed, settings=None):
    """Part loads in a square of 50 km, half with a window, for trucks with a shift of 8 hours."""
    draw = random.Random(seed)
    places = [(draw.uniform(0, 50), draw.uniform(0, 50)) for _ in range(count + 2)]
    edges = [
        f"n{a},n{b},{math.dist(places[a], places[b]):.3f},50"
        for a, b in combinations(range(len(places)), 2)
    ]
    orders = [
        f"O{k},n{k + 2},sand,{draw.uniform(0.5, 4):.1f},{f'{hour}:00-{hour + 2}:00' * (k % 2)}"
        for k in range(count)
        for hour in [draw.randint(7, 14)]
    ]
    trucks = {
        name: {"payload_t": payload_t, "tare_t": 5, "drops": 20, "cost": cost}
        for name, payload_t, cost in (
            ("van", 6, {"per_day": 70, "per_h": 24, "per_km": 0.5}),
            ("lorry", 14, {"per_day": 110, "per_h": 27, "per_km": 0.8}),
        )
    }
    fleet = [f"V{k},{('van', 'lorry')[k % 2]},{'WE'[k // 4]},8" for k in range(8)]
    return plan(
        folder,
        {"trucks": trucks, "driving": SETTINGS["driving"] | {"break_min": 0}} | (settings or {}),
        edges="\n".join(["from,to,length_km,speed_kmh", *edges]),
        depots="id,node,goods,stock_t\nW,n0,sand,500\nE,n1,sand,500\n",
        orders="\n".join(["order,node,goods,demand_t,window", *orders]),
        fleet="\n".join(["id,type,depot,shift_h", *fleet]),
    )
