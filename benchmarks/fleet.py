"""Giving 2,000 trips of format 1 to 300 vehicles, beside the first release on the same days."""

import datetime
import json
import random
import sys
import tempfile
import time
from pathlib import Path

from haulplan.config.day import Day, Order, Stock, Stop, Vehicle
from haulplan.config.schema.scenario import Scenario
from haulplan.costing.load import load_tariffs
from haulplan.planning.commitments import commit
from haulplan.planning.common.control import NO_LIMIT
from haulplan.planning.model.plan import Trip
from haulplan.planning.model.stages import Allocation, Instance, Kept
from haulplan.planning.scheduling.schedule import schedule
from haulplan.routing.load import load_router
from haulplan.routing.model.profile import truck_profile

from .peers.released import checkout, released
from .support.measure import print_table, run_process

DAYS = [(depots, hours) for depots in (1, 20) for hours in (False, True)]
TRUCKS = {
    "light": {"payload_t": 6, "tare_t": 5, "fuel_l_100km": {"empty": 14, "full": 18}},
    "rigid": {"payload_t": 14, "tare_t": 10, "fuel_l_100km": {"empty": 22, "full": 30}},
    "artic": {"payload_t": 24, "tare_t": 15, "fuel_l_100km": {"empty": 26, "full": 38}},
}
TARIFF = {
    "distance_km": [1, 200],
    "load_t": [1, 24],
    "pieces": [{"up_to_t": 24, "coefficients": [[40, 1], [1, 0.05]]}],
}
OPENING_HOURS = (None, ((420, 960),), ((420, 720), (780, 1020)), ((360, 720),), ((720, 1020),))


def make_day(
    folder: Path, depots: int, trips: int, vehicles: int, opening_hours: bool
) -> tuple[Day, list[tuple[str, str, int]]]:
    """Each site lies on a road of its own from one depot, and a fifth of these have a limit.
    Also returns each trip's depot, site and load."""
    draw = random.Random(1)
    edges = ["from,to,length_km,max_weight_t"]
    sites, loads = {}, []
    for k in range(trips // 2):
        depot, site = f"D{k % depots}", f"S{k}"
        limit_t, most_t = draw.choices([("", 24), ("24", 14), ("12", 6)], [8, 1, 1])[0]
        edges.append(f"{depot},{site},{draw.triangular(2, 60, 15):.1f},{limit_t}")
        open_min = draw.choice(OPENING_HOURS) if opening_hours else None
        sites[site] = Stop(site, node=site, open_min=open_min)
        loads += [(depot, site, most_t), (depot, site, draw.randint(1, most_t))]
    (folder / "edges.csv").write_text("\n".join(edges), encoding="utf-8")
    settings = {"depots": "-", "sites": "-", "roads": {"edges": folder / "edges.csv"}}
    scenario = Scenario.model_validate(
        settings | {"trucks": TRUCKS, "tariffs": {"sand": {"polynomial": TARIFF}}}
    )
    types = ("light", "rigid", "artic", "artic", "artic")
    names = [f"D{k}" for k in range(depots)]
    return Day(
        scenario,
        datetime.date(2026, 12, 21),
        {name: Stop(name, node=name) for name in names},
        sites,
        tuple(Stock(name, "sand", 24_000 * trips) for name in names),
        tuple(
            Order(full[1], "sand", 1000 * (full[2] + rest[2]))
            for full, rest in zip(loads[::2], loads[1::2], strict=True)
        ),
        tuple(Vehicle(f"V{k}", types[k % 5], names[k // 5 % depots], 9) for k in range(vehicles)),
    ), loads


def trips_of(instance: Instance, loads: list[tuple[str, str, int]]) -> tuple[Trip, ...]:
    """Each on the smallest type that can take it."""
    trips = []
    for k, (depot, site, load_t) in enumerate(loads):
        name = next(name for name, truck in TRUCKS.items() if load_t <= truck["payload_t"])
        profile = truck_profile(instance.day.scenario, name, load_t, False)
        km = instance.router.route(depot, site, profile).distance_km
        cost = float(instance.tariffs["sand"].price(km, load_t))
        trips.append(Trip(f"T{k}", depot, site, "sand", load_t, name, profile.gross_t, km, cost))
    return tuple(trips)


def measure(depots: int, opening_hours: bool, trips: int = 2000) -> tuple[float, int, float]:
    """The seconds, the trucks hired and the tonnes on own trucks."""
    with tempfile.TemporaryDirectory() as folder:
        day, loads = make_day(Path(folder), depots, trips, 300, opening_hours)
        instance = Instance(day, load_router(day), load_tariffs(day.scenario), Kept())
    allocation = Allocation(trips_of(instance, loads), (), (), 1)
    started_s = time.perf_counter()
    done = schedule(instance, commit(day, instance.kept), allocation, NO_LIMIT)
    taken_s = time.perf_counter() - started_s
    assert done.follows_allocation
    own_kg = sum(x.load_kg for tour in done.tours if not tour.hired for x in tour.loads.values())
    return taken_s, sum(tour.hired for tour in done.tours), own_kg / 1000


def measure_release(env: dict[str, str]) -> list[list[str]]:
    """By its own benchmark, which makes the same days."""
    code = f"""import json, sys, time
sys.path.insert(0, {str(checkout(env))!r})
from benchmarks import fleet
time.process_time = time.perf_counter
print(json.dumps([fleet.measure(*day) for day in {DAYS}]))"""
    rows = json.loads(run_process([sys.executable, "-c", code], env).stdout)
    return [[row[2], row[4], row[7]] for row in rows]


def main() -> None:
    measure(1, False, trips=100)  # loads the compiled search
    with released() as env:
        theirs = measure_release(env) if env else [["", "", ""]] * len(DAYS)
    rows = []
    for (depots, hours), peer in zip(DAYS, theirs, strict=True):
        taken_s, hired, own_t = measure(depots, hours)
        ours = f"{taken_s:.1f}", hired, f"{own_t:,.0f}"
        rows.append([depots, "yes" if hours else "no", *ours, *peer])
    figures = "s", "hired", "own t"
    header = "depots", "opening hours", *figures, *(f"first release, {each}" for each in figures)
    print_table("Format 1: 2,000 trips on 300 vehicles", header, rows)


if __name__ == "__main__":
    main()
