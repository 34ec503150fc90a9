"""Where a stop meets the roads."""

from dataclasses import replace

import numpy as np
import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.day import Stop
from haulplan.routing.model.profile import Profile
from tests.routing.maps import Sketch, position, router_for, short_cut

LORRY = Profile(18)


def street(**tags):
    return Sketch({"A": (0, 0), "N": (2000, 0), "B": (4000, 0)}).way("ANB", tags)


def km(sketch, folder, start, end, **roads):
    return sketch.router(folder, start, end, **roads).distance_km("D", "S", LORRY)


def test_a_stop_snaps_to_the_nearest_point_of_a_road_not_to_a_junction(tmp_path):
    route = street().router(tmp_path, (700, 90), (3100, -40)).route("D", "S", LORRY)
    assert route.distance_km == pytest.approx(2.4, rel=1e-3)
    assert route.nodes == ()
    assert tuple(route.line[0]) == pytest.approx(position(700, 0), abs=1e-6)


def test_two_stops_on_one_step_of_a_one_way_road_are_joined_one_way(tmp_path):
    assert km(street(oneway="yes"), tmp_path, (300, 5), (900, 5)) == pytest.approx(0.6, rel=1e-3)
    assert km(street(oneway="yes"), tmp_path, (900, 5), (300, 5)) is None


def test_a_depot_and_a_site_at_one_point_are_no_distance_apart(tmp_path):
    assert km(street(), tmp_path, (900, 5), (900, 5)) == 0
    assert street().drive(tmp_path, "A", "A", LORRY) == "A"


@pytest.mark.parametrize(
    "tags",
    [
        *({"highway": "motorway"}, {"highway": "footway"}, {"access": "no"}),
        *({"tunnel": kind} for kind in ("yes", "avalanche_protector", "building_passage")),
        *({"bridge": "viaduct"}, {"bridge": "yes"}, {"location": "underground"}),
        *({"highway": "trunk", "access_control": "full"}, {"highway": "service", "layer": "-1"}),
    ],
)
def test_a_stop_does_not_snap_to_a_road_where_no_truck_stops(tags, tmp_path):
    sketch = street()
    sketch.places |= {"M": (1000, 100), "K": (3000, 100)}
    assert km(sketch.way("AMKB", tags), tmp_path, "B", (1500, 100)) == pytest.approx(2.5, rel=1e-3)


def test_a_stop_does_not_snap_to_a_fragment_unless_nothing_else_is_near(tmp_path):
    sketch = street()
    sketch.places |= {"F": (1000, 100), "G": (1100, 100), "H": (0, 3000), "I": (100, 3000)}
    sketch.roads("FG", "HI")
    assert km(sketch, tmp_path, "A", "F") == pytest.approx(1, rel=1e-3)
    assert km(sketch, tmp_path, "H", "I") == pytest.approx(0.1, rel=1e-3)
    assert "no road on the map joins" in sketch.router(tmp_path, "A", "H").why_unreachable(
        "S", ["D"], LORRY
    )


def test_a_stop_on_a_weak_road_is_not_moved_to_a_strong_one(tmp_path):
    sketch = short_cut({"maxweight": "7.5"})
    assert km(sketch, tmp_path, "X", (30, 0)) is None
    assert km(sketch, tmp_path, "X", "A") == pytest.approx(1, rel=1e-3)


def test_a_limit_on_a_node_binds_only_beyond_it(tmp_path):
    sketch = street().node("N", maxweight="7.5")
    assert km(sketch, tmp_path, "A", (1990, 0)) == pytest.approx(1.99, rel=1e-3)
    assert (
        km(sketch, tmp_path, "A", "N")
        == km(sketch, tmp_path, "N", "A")
        == pytest.approx(2, rel=1e-3)
    )
    assert km(sketch, tmp_path, "A", (2010, 0)) is None


def test_a_site_far_from_a_road_is_unmet_and_a_depot_an_error(tmp_path):
    router = street().router(tmp_path, "A", (1000, 620))
    assert "620 m from the nearest road" in router.why_unreachable("S", ["D"], LORRY)
    assert router.matrix(LORRY).distance_km.tolist() == [[float("inf")]]
    assert km(street(), tmp_path, "A", (1000, 620), max_snap_m=700) == pytest.approx(1, rel=1e-3)
    with pytest.raises(InputError, match=r"stops.csv, row 2: Depot D is off the map.*620 m"):
        street().router(tmp_path, (1000, 620), "A")


def test_swapped_coordinates_are_pointed_out(tmp_path):
    depot = street().stop("D", "A")
    site = replace(depot, id="S", lat=depot.lon, lon=depot.lat)
    router = router_for([depot], [site], {"file": street().write(tmp_path / "map.osm")})
    assert "look swapped" in router.off_map["S"].message


def test_a_stop_may_name_any_node_of_a_road_but_no_other(tmp_path):
    roads = {"file": street().write(tmp_path / "map.osm")}
    router = router_for([Stop("D", node="65")], [Stop("S", node="78")], roads)
    assert router.route("D", "S", LORRY).nodes == ("65", "78")
    assert router.position("S", depot=False) == position(2000, 0)
    assert (
        "Site S is at node 7" in router_for([], [Stop("S", node="7")], roads).off_map["S"].message
    )
    with pytest.raises(InputError, match="Depot D is at node 7, which is not on any road"):
        router_for([Stop("D", node="7")], [], roads)


@pytest.mark.parametrize("places", [((6.6e6, 0), (6.63e6, 50e3)), ((0, 19.79e6), (900, 19.81e6))])
def test_a_stop_on_a_long_step_far_north_or_across_the_date_line_passes_the_audit(places, tmp_path):
    (a, b), middle = (place[::-1] for place in places), np.mean(places, axis=0)[::-1]
    sketch = Sketch({"A": a, "B": b}).roads("AB")
    assert sketch.drive(tmp_path, "A", tuple(middle), LORRY) == "A"
