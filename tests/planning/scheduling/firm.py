"""A small firm's day in format 2, on a line of roads driven at a kilometre a minute.

west - 20 km - mid - 10 km - east - 30 km - far
"""

import datetime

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
