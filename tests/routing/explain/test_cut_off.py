"""A depot that no truck can use is one warning."""

from haulplan.config.day import StopKey
from haulplan.routing.model.profile import Profile
from tests.routing.maps import router_for, short_cut


def router_on(sketch, folder, depots, sites):
    stops = ([sketch.stop(name, name) for name in side] for side in (depots, sites))
    return router_for(*stops, {"file": sketch.write(folder / "map.osm")})


def test_a_depot_behind_a_closed_road_is_named_once_and_not_under_each_site(tmp_path):
    sketch = short_cut().way("XA", name="Quarry Road").node("A", barrier="block")
    router = router_on(sketch, tmp_path, "X", "BYC")
    (warning,) = router.warnings
    assert warning.startswith("Depot X has no legal route to any site: block on Quarry Road")
    assert "Quarry Road" not in router.why_unreachable("Y", ["X"], Profile(18))


def test_a_site_that_is_cut_off_is_not_blamed_on_the_depot(tmp_path):
    router = router_on(short_cut().node("B", barrier="block"), tmp_path, "X", "Y")
    assert router.warnings == ()
    assert "block on" in router.why_unreachable("Y", ["X"], Profile(18))


def test_a_leg_with_no_route_names_its_road(tmp_path):
    router = router_on(short_cut().way("BY", oneway="yes", name="Dock Road"), tmp_path, "X", "YC")
    for end in (StopKey("X", True), StopKey("C", False)):
        reason = router.why_no_leg(StopKey("Y", False), end, Profile(9))
        assert reason.startswith("one way on Dock Road")
