"""The tours search on published routing problems, beside PyVRP. Takes a quarter of an hour.

Name families or files to run only those: python -m benchmarks.published split-delivery
"""

import csv
import sys
from collections import Counter, defaultdict
from statistics import mean

import numpy as np

from haulplan.planning.common.control import Control
from haulplan.planning.scheduling.kernel import records as r
from haulplan.planning.scheduling.kernel.tables import LEG, Problem
from haulplan.planning.scheduling.search import Effort, Found, search

from .peers.pyvrp import pyvrp_cost
from .support.measure import SHARED, has_shared, print_table
from .support.published_files import NO_LIMIT, Published, read_published

TITLE = "Published problems, 30 s on two cores: per cent above the best known"
FOLDER = SHARED / "benchmarks" / "tours" / "published"
FAMILIES = "capacitated", "split-delivery", "time-windows", "multi-depot", "mixed-fleet"
LIMIT_S = 30
SCALE = 1000
"""The search counts in whole numbers."""


def lengths_of(given: Published, rounding: str) -> np.ndarray:
    exact = np.linalg.norm(given.places[:, None] - given.places, axis=2)
    return {"nearest": np.rint(exact), "tenths": np.floor(exact * 10) / 10, "none": exact}[rounding]


def problem_of(given: Published, lengths: np.ndarray) -> Problem:
    """Each vehicle loads once, at its own depot. Stop k + 1 is node k."""
    depots, count = given.depots, len(lengths) + 1
    legs = np.zeros((count, count), LEG)
    legs["distance_m"][1:, 1:] = np.rint(lengths * SCALE)
    legs["minutes"][1:, 1:] = np.ceil(lengths * SCALE - 1e-6)
    windows = np.tile([0, NO_LIMIT], (count - 1, 1))
    if given.windows is not None:
        windows = (given.windows * SCALE).astype(int)
    trucks = [
        r.Truck(
            free=free,
            payload_kg=each.capacity,
            drops=count,
            most_depot_visits=1,
            start=each.depot + 1,
            end=each.depot + 1,
            latest_min=int(windows[each.depot, 1]),
            shift_min=int(min(each.longest * SCALE, NO_LIMIT)),
            per_day=each.fixed_cost,
            per_m=each.per_distance / SCALE,
        )
        for each, free in given.vehicles.items()
    ]
    full_kg, most_trips = max(truck.payload_kg for truck in trucks), 6 if given.may_split else 1
    lines, sources = [], []
    for k, node in enumerate(range(depots, count - 1)):
        nearest = lengths[:depots, node].argsort().tolist()
        lines.append(
            r.Line(
                site=node + 1,
                quantity_kg=int(given.demands[node]),
                left_kg=int(given.demands[node]),
                earliest_min=int(windows[node, 0]),
                latest_min=int(windows[node, 1]),
                service_min=0 if given.service is None else int(given.service[node] * SCALE),
                split=int(given.may_split),
                first_sibling=k,
                first_source=len(sources),
                sources=depots,
                first_share=k,
                full_kg=full_kg,
                full_cost=2 * lengths[nearest[0], node],
                remoteness_m=int(lengths[nearest[0], node] * SCALE),
                first_holder=2 * most_trips * k,
                most_trips=most_trips,
            )
        )
        sources += (r.Source(depot + 1) for depot in nearest)
    apart = lengths[depots:, depots:] - np.eye(len(lines))
    neighbours = apart.argsort(axis=1, kind="stable")[:, :64].astype(np.int32)
    rules = r.Rules(
        depots=depots,
        slots=2 * given.vehicles.total() + 2,
        most_visits=count + 4,
        lines=len(lines),
        trucks=len(trucks),
        levels=1,
        neighbours=neighbours.shape[1],
    )
    return Problem(
        rules,
        [r.Stop(row=k * count) for k in range(count)],
        legs.ravel(),
        [r.WeightClass(r.NEVER**2)],
        trucks,
        lines,
        [r.Share(k, 0, line.quantity_kg) for k, line in enumerate(lines)],
        sources,
        [r.Pool(r.NEVER)],
        np.ones((len(lines), len(trucks)), np.uint8),
        np.array([np.arange(depots + 1) == truck.start for truck in trucks], np.uint8),
        neighbours,
    )


def checked_cost(given: Published, lengths: np.ndarray, found: Found) -> float:
    """The plan's cost, worked out again from the file. Fails if it breaks a rule of the file."""
    kinds, delivered, cost = list(given.vehicles), np.zeros(len(lengths)), 0.0
    assert Counter(kinds[tour.truck] for tour in found.tours) <= given.vehicles
    for tour in found.tours:
        kind = kinds[tour.truck]
        nodes = [visit.stop - 1 for visit in tour.visits]
        assert nodes[0] == nodes[1] == nodes[-1] == kind.depot
        assert sum(trip.load_kg for trip in tour.trips) <= kind.capacity
        for trip in tour.trips:
            assert given.may_split or trip.load_kg == given.demands[nodes[trip.unload]]
            delivered[nodes[trip.unload]] += trip.load_kg
        legs = lengths[nodes[:-1], nodes[1:]]
        now = began = tour.visits[0].start_min / SCALE
        for node, leg in zip(nodes[1:], legs, strict=True):
            earliest, latest = (0, np.inf) if given.windows is None else given.windows[node]
            now = max(now + leg, earliest)
            assert now <= latest + 1e-6
            now += 0 if given.service is None else given.service[node]
        assert now - began <= kind.longest + 1e-6
        cost += kind.fixed_cost + kind.per_distance * legs.sum()
    assert (delivered == given.demands).all()
    return cost


def main() -> None:
    if not has_shared(TITLE):
        return
    wanted, rows = set(sys.argv[1:] or FAMILIES), []
    gaps = defaultdict(list)
    for row in csv.DictReader((FOLDER / "best.csv").read_text(encoding="utf-8").splitlines()):
        if wanted & {row["family"], row["file"]}:
            given, best = read_published(FOLDER / row["file"]), float(row["best_known"])
            lengths = lengths_of(given, row["rounding"])
            problem = problem_of(given, lengths)
            found = search(problem, Effort(1, fills_time=True), Control(LIMIT_S))
            costs = checked_cost(given, lengths, found), pyvrp_cost(problem, LIMIT_S)
            pair = [100 * (cost / best - 1) for cost in costs]
            gaps[row["family"]].append(pair)
            rows.append([row["file"], f"{best:,.2f}", *(f"{gap:.2f}" for gap in pair)])
    gaps["all"] = [pair for pairs in gaps.values() for pair in pairs]
    rows += (
        [f"**{family}**", "", *(f"{mean(column):.2f}" for column in zip(*pairs, strict=True))]
        for family, pairs in gaps.items()
    )
    print_table(TITLE, ("problem", "best known", "haulplan", "PyVRP"), rows)


if __name__ == "__main__":
    main()
