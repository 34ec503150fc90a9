"""Plans written out by hand, with no help from the planner, and ways to change them."""

import datetime
import re
from dataclasses import replace

from haulplan.config.common.units import from_clock
from haulplan.config.day import Day, Decision, StopKey
from haulplan.config.schema.scenario import Scenario
from haulplan.costing.load import load_tariffs
from haulplan.planning.audit.audit import audit
from haulplan.planning.model.plan import Break, Plan, VehicleDay, Visit
from haulplan.planning.model.planned_day import Journey, Leg, PlannedDay
from haulplan.routing.load import load_router
from haulplan.routing.model.profile import truck_profile

MONDAY = datetime.date(2026, 12, 21)


def make_day(folder, roads, settings, depots, sites, *tables):
    """Roads are rows of from, to, km and weight limit, driven at a kilometre a minute."""
    rows = ["from,to,length_km,max_weight_t,speed_kmh", *(f"{road},60" for road in roads)]
    (folder / "edges.csv").write_text("\n".join(rows), encoding="utf-8")
    given = {"depots": "-", "sites": "-", "roads": {"edges": folder / "edges.csv"}}
    stops = ({stop.id: stop for stop in stops} for stops in (depots, sites))
    return Day(Scenario.model_validate(given | settings), MONDAY, *stops, *tables)


def tour(name, depot, rows, breaks, *figures, truck_type="rigid", **more):
    """Each row is a stop, an action, three times and the trips. Depots are named D1, D2..."""
    visits = tuple(
        Visit(at, at[0] == "D", action, tuple(rest[3:]), *map(from_clock, rest[:3]))
        for at, action, *rest in map(str.split, rows)
    )
    trips = tuple(trip for visit in visits if visit.action == "load" for trip in visit.trips)
    rests = tuple(Break(from_clock(time), from_clock(time) + 45) for time in breaks)
    hired = name.startswith("hired")
    return VehicleDay(name, truck_type, depot, hired, trips, rests, *figures, visits=visits, **more)


def make_plan(day, trips, vehicles, total_cost, unmet, **more):
    """Adds the routes, and copies each trip's times from its visits."""
    router, trips, legs, journeys = load_router(day), {t.id: t for t in trips}, {}, {}
    vehicles = [_with_routes(v, day, router, trips, legs) for v in vehicles]
    for v in vehicles:
        for name in v.trips:
            i, j = (k for k, visit in enumerate(v.visits) if name in visit.trips)
            load, unload, after = v.visits[i], v.visits[j], v.visits[j + 1]
            times = {"start_min": load.start_min, "depart_min": load.leave_min}
            times |= {"arrive_min": unload.arrive_min, "unload_min": unload.start_min}
            times |= {"leave_min": unload.leave_min}
            times |= {"back_min": after.arrive_min if day.scenario.format == 1 else None}
            trips[name] = replace(trips[name], vehicle=v.id, nodes=unload.nodes, **times)
            if j == i + 1:
                back = legs[v.id][j + 1].route if day.scenario.format == 1 else None
                journeys[name] = Journey(legs[v.id][j].route, back, None)
    made = Plan("day", MONDAY, None, "best", "", total_cost, None, None, (), unmet, (), **more)
    made = replace(made, trips=tuple(trips.values()), vehicles=tuple(vehicles))
    return PlannedDay(made, day, router, load_tariffs(day.scenario), journeys, legs=legs)


def _with_routes(vehicle, day, router, trips, legs):
    visits, load_t, here = [], 0, StopKey(vehicle.depot, True)
    legs[vehicle.id] = ()
    for visit in vehicle.visits:
        profile = truck_profile(day.scenario, vehicle.truck_type, load_t, False)
        route = router.leg(here, visit.stop, profile) if visit.stop != here else None
        legs[vehicle.id] += (route and Leg(route, profile),)
        km, nodes = (route.distance_km, route.nodes) if route else (0, ())
        visits.append(replace(visit, distance_km=km, nodes=nodes, driving_min=round(km)))
        load_t += sum(trips[t].load_t for t in visit.trips) * (1 if visit.action == "load" else -1)
        here = visit.stop
    return replace(vehicle, visits=tuple(visits))


def assert_fault(planned, pattern):
    faults = audit(planned)
    assert any(re.search(pattern, fault) for fault in faults), faults


def _changed(items, chosen, changes):
    assert any(map(chosen, items))
    return tuple(replace(item, **changes) if chosen(item) else item for item in items)


def plan(p, **changes):
    return replace(p, plan=replace(p.plan, **changes))


def trip(p, name="T1", **changes):
    return plan(p, trips=_changed(p.plan.trips, lambda t: t.id == name, changes))


def vehicle(p, name="V1", **changes):
    return plan(p, vehicles=_changed(p.plan.vehicles, lambda v: v.id == name, changes))


def visit(p, k, name="V1", **changes):
    visits = next(v.visits for v in p.plan.vehicles if v.id == name)
    return vehicle(p, name, visits=_changed(visits, lambda v: v is visits[k], changes))


def leg(p, k, new):
    legs = p.legs["V1"]
    return replace(p, legs={**p.legs, "V1": (*legs[:k], new, *legs[k + 1 :])})


def journey(p, name="T1", **changes):
    return replace(p, journeys={**p.journeys, name: replace(p.journeys[name], **changes)})


def rest(p, time, length_min=45):
    start_min = from_clock(time)
    return vehicle(p, breaks=(*p.plan.vehicles[0].breaks, Break(start_min, start_min + length_min)))


def given(p, **changes):
    """The input changes under the plan, which is as good as a plan that ignored it."""
    return replace(p, day=replace(p.day, **changes))


def scenario(p, **changes):
    return given(p, scenario=p.day.scenario.model_copy(update=changes))


def setting(p, section, **changes):
    return scenario(p, **{section: getattr(p.day.scenario, section).model_copy(update=changes)})


def rigid(p, **changes):
    trucks = p.day.scenario.trucks
    return scenario(p, trucks={**trucks, "rigid": trucks["rigid"].model_copy(update=changes)})


def stop(p, name, **changes):
    kind = "depots" if name in p.day.depots else "sites"
    stops = getattr(p.day, kind)
    return given(p, **{kind: {**stops, name: replace(stops[name], **changes)}})


def stock(p, depot, **changes):
    return given(p, stocks=_changed(p.day.stocks, lambda s: s.depot == depot, changes))


def own(p, **changes):
    return given(p, fleet=_changed(p.day.fleet, lambda v: v.id == "V1", changes))


def order(p, name, **changes):
    return given(p, orders=_changed(p.day.orders, lambda o: o.reference == name, changes))


def terms(p, name, **changes):
    """An order gets other terms, and its trips name them."""
    new = replace(next(o.terms for o in p.day.orders if o.reference == name), **changes)
    trips = _changed(p.plan.trips, lambda t: t.order == name, {"terms": new.text})
    unmet = tuple(replace(u, terms=new.text) if u.order == name else u for u in p.plan.unmet)
    return plan(order(p, name, terms=new), trips=trips, unmet=unmet)


def decide(p, action, at=None, **fields):
    decision = Decision(action, at and from_clock(at), **fields)
    return given(p, decisions=(*p.day.decisions, decision))


def keep(p, fixed_visits, *names, at=None):
    """As if planned again, with these trips kept and, by vehicle, these visits as history."""
    for name in names:
        p = trip(p, name, kept=True)
    return replace(plan(p, replanned_min=at and from_clock(at)), fixed_visits=fixed_visits)
