"""The fleet step on generated days of 2,000 trips and 300 vehicles, beside first fit."""

import datetime
import random
import tempfile
import time
from pathlib import Path

from haulplan.config.day import Day, Order, Stock, Stop, Vehicle
from haulplan.config.schema.scenario import Scenario
from haulplan.costing.load import load_tariffs
from haulplan.planning.fleet.board import Board
from haulplan.planning.fleet.dispatch import dispatch
from haulplan.planning.fleet.fewest import fewest_hired
from haulplan.planning.fleet.hiring import first_fit
from haulplan.planning.fleet.jobs import Lanes
from haulplan.planning.fleet.yard import yards_of
from haulplan.planning.model import Allocation
from haulplan.planning.plan import Trip
from haulplan.routing.load import load_router

from .measure import print_table

GOAL_S = 10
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


def trips_of(lanes: Lanes, loads: list[tuple[str, str, int]]) -> tuple[Trip, ...]:
    trips = []
    for k, (depot, site, load_t) in enumerate(loads):
        name = next(name for name in TRUCKS if lanes.option(depot, site, "sand", name, load_t))
        option = lanes.option(depot, site, "sand", name, load_t)
        assert option is not None
        km, gross_t = option.distance_km, lanes.day.scenario.trucks[name].tare_t + load_t
        cost = lanes.price("sand", km, load_t)
        trips.append(Trip(f"T{k}", depot, site, "sand", load_t, name, gross_t, round(km, 3), cost))
    return tuple(trips)


def first_fit_and_bound(lanes: Lanes, trips: tuple[Trip, ...]) -> tuple[int, float, int]:
    """The trucks hired and the own tonnes when each trip, longest first, goes to the first truck
    with room for it; and the fewest trucks whose minutes could hold the work."""
    hired, own_t, bound = 0, 0.0, 0
    for depot, yard in yards_of(lanes.day, (), (), None).items():
        jobs = [lanes.job(trip) for trip in trips if trip.depot == depot]
        board = Board(yard.sequencer, yard.idle(), jobs)
        longest = (-board.shortest_min[:-1]).argsort(kind="stable").tolist()
        first_fit(board, longest, yard.hireable, most_asked=len(jobs) + len(yard.fleet))
        hired += len(board.to_hire())
        own_t += sum(job.trip.load_t for truck, day in board.roster() if truck.own for job in day)
        bound += fewest_hired(board)
    return hired, own_t, bound


def measure(
    depots: int, opening_hours: bool, trips: int = 2000, vehicles: int = 300
) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        day, loads = make_day(Path(folder), depots, trips, vehicles, opening_hours)
        lanes = Lanes(day, load_router(day), load_tariffs(day.scenario))
    allocation = Allocation(trips_of(lanes, loads), (), (), 1)
    started_s = time.process_time()
    done = dispatch(day, lanes.router, lanes.tariffs, allocation)
    taken_s = time.process_time() - started_s
    assert done.totals is not None and not done.allocation.unmet
    peer_hired, peer_own_t, bound = first_fit_and_bound(lanes, allocation.trips)
    own_t = sum(vehicle.load_t for vehicle in done.vehicles if not vehicle.hired)
    return [
        depots,
        "yes" if opening_hours else "no",
        f"{taken_s:.1f}",
        f"under {GOAL_S}",
        done.totals.hired_trucks,
        bound,
        peer_hired,
        f"{own_t:,.0f}",
        f"{peer_own_t:,.0f}",
    ]


def main() -> None:
    print_table(
        "The fleet's day: 2,000 trips on 300 vehicles",
        (
            "depots",
            "opening hours",
            "CPU s",
            "goal, s",
            "hired",
            "lower bound",
            "first fit hires",
            "own t",
            "first fit's own t",
        ),
        [measure(depots, hours) for depots in (1, 20) for hours in (False, True)],
    )


if __name__ == "__main__":
    main()
