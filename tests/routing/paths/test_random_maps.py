"""Routes on random small maps, against a brute-force search that shares no code with ours."""

import heapq
import math
import random
from itertools import pairwise, product
from string import ascii_letters

import numpy as np
import pytest

from haulplan.config.day import Stop, StopKey
from haulplan.routing.audit.route import leg_faults
from haulplan.routing.legality.enclaves import Enclaves
from haulplan.routing.model.profile import Profile
from haulplan.routing.paths import finder
from haulplan.routing.paths.finder import Finder
from haulplan.routing.router import Router
from tests.routing.maps import Sketch, allows, route_faults, router_for

MAPS = 30
WEIGHTS_T = (6, 7.5, 12, 26)
PLAIN_TAGS = [
    *[{}] * 7,
    {"oneway": "yes"},
    {"oneway": "-1"},
    {"maxweight": "7.5"},
    {"maxweight:forward": "18"},
]
LOCAL_TAGS = [
    {"access": "destination"},
    {"maxweight": "7.5", "maxweight:conditional": "none @ destination"},
]
WILD_TAGS = [
    *PLAIN_TAGS,
    *LOCAL_TAGS * 2,
    {"highway": "track"},
    {"hgv": "no"},
    {"hgv:backward": "delivery"},
    {"maxspeed": "10"},
    {"vehicle": "no"},
]
PLAIN_NODES = [{"barrier": "bollard"}, {"maxweight": "10"}]
WILD_NODES = [*PLAIN_NODES, *[{"barrier": "gate", "access": "private"}] * 2]


def random_sketch(seed, way_tags, node_tags, classes):
    """A grid with gaps. Every way has a middle node, and some run on through a junction."""
    rng = random.Random(seed)
    names = iter(ascii_letters)
    grid = {cell: next(names) for cell in product(range(4), range(3))}
    places = {
        n: (300 * x + rng.uniform(0, 99), 300 * y + rng.uniform(0, 99))
        for (x, y), n in grid.items()
    }
    sketch = Sketch(places)
    for (dx, dy), ((x, y), name) in product([(1, 0), (0, 1)], grid.items()):
        if (other := grid.get((x + dx, y + dy))) and rng.random() < 0.8:
            places[middle := next(names)] = tuple(np.add(places[name], places[other]) / 2 + 9)
            earlier = next(reversed(sketch.ways), " ")
            if earlier[-1] == name and rng.random() < 0.3:
                sketch.ways[earlier + middle + other] = sketch.ways.pop(earlier)
            else:
                sketch.way(name + middle + other, rng.choice(way_tags), highway=rng.choice(classes))
    for name in rng.sample(sorted(places), 2):
        sketch.node(name, rng.choice(node_tags))
    short = [way for way in sketch.ways if len(way) == 3]
    for _ in range(rng.choice([0, 3, 8])):
        ways = [rng.choice(short)]
        nodes = list(ways[0][:: rng.choice([1, -1])])
        for _ in range(rng.choice([1, 1, 2, 3])):
            onward = [way for way in short if nodes[-1] in way and way not in ways]
            if onward:
                ways.append(way := rng.choice(onward))
                nodes += (way if way[0] == nodes[-1] else way[::-1])[1:]
        if len(ways) > 1 and len(set(nodes)) == len(nodes):
            kind = rng.choice(["no_left_turn", "no_u_turn", "only_straight_on"])
            via = ways[1:-1] or nodes[2]
            sketch.turn(ways[0], via, ways[-1], {"restriction": kind, "run": "".join(nodes[1:-1])})
    stops = rng.sample(sorted({node for way in sketch.ways for node in way}), 6)
    return sketch, stops[:3], stops[2:]


def brute_force_m(sketch, start, end, gross_t):
    """Best first over (the last nodes passed, phase); every rule is tested on the walk itself."""
    steps = {}
    for way, tags in sketch.ways.items():
        for forward, nodes in ((True, way), (False, way[::-1])):
            over = gross_t > float(tags.get("maxweight", "inf"))
            local = tags.get("access") == "destination" or over
            closed = tags.get("oneway") == ("-1" if forward else "yes")
            closed |= over and "maxweight:conditional" not in tags
            closed |= forward and gross_t > float(tags.get("maxweight:forward", "inf"))
            for a, b in pairwise(nodes):
                steps.setdefault(a, []).append((b, local, closed))

    def is_banned(walk):
        for *_, tags in sketch.relations:
            run = tags["run"]
            if tags["restriction"].startswith("no"):
                if walk.endswith(run):
                    return True
            elif any(
                walk[:-1].endswith(run[:k]) and walk[-1] != run[k] for k in range(2, len(run))
            ):
                return True
        return False

    queue, seen = [(0.0, start, 0)], set()
    while queue:
        metres, walk, phase = heapq.heappop(queue)
        here, tags = walk[-1], sketch.node_tags.get(walk[-1], {})
        if here == end:
            return metres
        blocked = "barrier" in tags or gross_t > float(tags.get("maxweight", "inf"))
        if (walk[-7:], phase) in seen or (blocked and len(walk) > 1):
            continue
        seen.add((walk[-7:], phase))
        for there, local, closed in steps[here]:
            u_turn = walk[-2:-1] == there and len(steps[here]) > 1
            if not (closed or u_turn or is_banned(walk + there) or (phase == 2 and not local)):
                length_m = math.dist(sketch.places[here], sketch.places[there])
                heapq.heappush(
                    queue, (metres + length_m, walk + there, 2 * (phase > 0) if local else 1)
                )
    return math.inf


def router_on(sketch, folder, depots, sites, **roads):
    stops = ([Stop(name, node=str(ord(name))) for name in side] for side in (depots, sites))
    return router_for(*stops, {"file": sketch.write(folder / "map.osm"), **roads})


def audited_matrices(router, profile):
    """Out and back, after checking each route against its cell and against the audit."""
    matrices = router.matrix(profile), router.return_matrix(profile)
    for (i, depot), (j, site) in product(enumerate(router.depots), enumerate(router.sites)):
        for back, matrix in enumerate(matrices):
            route = (router.return_route if back else router.route)(depot, site, profile)
            cell = matrix.distance_km[i, j], matrix.driving_min[i, j]
            if route is None:
                assert cell == (math.inf, math.inf)
            else:
                assert (route.distance_km, route.driving_min) == cell
                assert route_faults(router, route, profile, depot, site, back=bool(back)) == []
                assert allows(router, route, profile)
    return np.array([(matrix.distance_km, matrix.driving_min) for matrix in matrices])


@pytest.mark.parametrize("seed", range(MAPS))
def test_every_route_is_as_long_as_the_brute_force_one(seed, tmp_path):
    way_tags = PLAIN_TAGS + [LOCAL_TAGS[seed % 2]] * 3
    sketch, depots, sites = random_sketch(seed, way_tags, PLAIN_NODES, ["secondary"])
    router = router_on(sketch, tmp_path, depots, sites, engine="dijkstra")
    for gross_t in WEIGHTS_T[1:]:
        out, back = audited_matrices(router, Profile(gross_t, 26))[:, 0] * 1000
        expected = [[brute_force_m(sketch, d, s, gross_t) for s in sites] for d in depots]
        assert out == pytest.approx(np.array(expected), rel=1e-3)
        expected = [[brute_force_m(sketch, s, d, gross_t) for s in sites] for d in depots]
        assert back == pytest.approx(np.array(expected), rel=1e-3)


@pytest.mark.parametrize("seed", range(MAPS))
def test_legs_between_any_two_stops_are_as_long_as_the_brute_force_ones(seed, tmp_path):
    way_tags = PLAIN_TAGS + [LOCAL_TAGS[seed % 2]] * 3
    sketch, depots, sites = random_sketch(seed, way_tags, PLAIN_NODES, ["secondary"])
    engine, profile = ("dijkstra", "floyd-warshall")[seed % 3 == 0], Profile(12, 26)
    router, fresh = (router_on(sketch, tmp_path, depots, sites, engine=engine) for _ in range(2))
    matrix = router.leg_matrix(profile, router.stops, router.stops)
    for (i, start), (j, end) in product(enumerate(router.stops), repeat=2):
        expected_km = brute_force_m(sketch, start.id, end.id, 12) / 1000
        assert matrix.distance_km[i, j] == pytest.approx(expected_km, rel=1e-3)
        for asked in (router, fresh):  # with and without a matrix to reuse
            leg = asked.leg(start, end, profile)
            found = (leg.distance_km, leg.driving_min) if leg else (math.inf, math.inf)
            assert found == (matrix.distance_km[i, j], matrix.driving_min[i, j])
            assert leg is None or leg_faults(asked, leg, profile, start, end) == []


@pytest.mark.parametrize("seed", range(MAPS))
def test_more_load_never_shortens_a_route_and_every_gap_has_a_reason(seed, tmp_path):
    classes = ["secondary", "residential", "service"][seed % 2 :]
    sketch, depots, sites = random_sketch(seed, WILD_TAGS, WILD_NODES, classes)
    router = router_on(sketch, tmp_path, depots, sites, engine="dijkstra")
    by_load = [audited_matrices(router, Profile(gross_t, 26))[:, 0] for gross_t in WEIGHTS_T]
    assert all((lighter <= heavier).all() for lighter, heavier in pairwise(by_load))
    for i, j in np.argwhere(np.isinf(by_load[-1][0])):
        reason = router.why_unreachable(sites[j], [depots[i]], Profile(26, 26), 5)
        reason = " ".join(router.warnings) if "see the warnings" in reason else reason
        assert " on way " in reason or "no road on the map joins" in reason


@pytest.mark.parametrize("seed", range(MAPS))
def test_all_engines_agree_with_the_search_on_the_unreduced_network(seed, tmp_path, monkeypatch):
    sketch, depots, sites = random_sketch(seed, WILD_TAGS, WILD_NODES, ["secondary", "service"])
    prefer, profile = ("shortest", "fastest", "practical")[seed % 3], Profile(12, 26)
    router = router_on(sketch, tmp_path, depots, sites, engine="dijkstra", prefer=prefer)
    snapped = [
        {stop: router.snapped[StopKey(stop, side is depots)] for stop in side}
        for side in (depots, sites)
    ]
    junctions = np.array([stop.junction for side in snapped for stop in side.values()])

    def matrices(engine, reduce=True):
        found = Finder(router.network, junctions, prefer, engine, reduce)
        return audited_matrices(Router(found, *snapped, {}), profile)

    plain = matrices("dijkstra", reduce=False)
    assert np.array_equal(matrices("dijkstra"), plain)
    assert np.array_equal(matrices("floyd-warshall"), plain)
    assert np.array_equal(matrices("hierarchy"), plain)
    monkeypatch.setattr(finder, "COMPILE_ABOVE", 0)
    assert np.array_equal(matrices("dijkstra"), plain)


@pytest.mark.parametrize("compile_above", [math.inf, 0])
def test_paths_kept_from_a_lighter_truck_equal_a_new_search(tmp_path, monkeypatch, compile_above):
    monkeypatch.setattr(finder, "COMPILE_ABOVE", compile_above)
    kept = 0
    for seed in range(MAPS):
        sketch, depots, sites = random_sketch(seed, WILD_TAGS, WILD_NODES, ["secondary"])
        router = router_on(sketch, tmp_path, depots[:1], sites[:2], engine="dijkstra")
        for profile in (Profile(gross_t, 26) for gross_t in WEIGHTS_T):
            fresh = router_on(sketch, tmp_path, depots[:1], sites[:2], engine="dijkstra")
            assert np.array_equal(*(audited_matrices(r, profile) for r in (router, fresh)))
        kept += sum(map(len, router._tables.values())) - sum(
            map(len, router.finder._searches.values())
        )
    assert kept > 0


@pytest.mark.parametrize("seed", range(MAPS))
def test_merging_the_public_junctions_finds_the_same_enclaves(seed, tmp_path):
    sketch, depots, sites = random_sketch(
        seed, WILD_TAGS, PLAIN_NODES, ["secondary", "service", "road"]
    )
    network = router_on(sketch, tmp_path, depots, sites).network
    rng = np.random.default_rng(seed)
    status = np.append(0, rng.integers(3, size=len(network.book.rules))).astype(np.uint8)
    on_arcs, closed = status[network.rule], status[network.junction_rule] == 2
    merged, plain = (Enclaves(network, merge).find(on_arcs, closed) for merge in (True, False))
    np.testing.assert_equal(merged, plain)
