"""Legs between any two stops: depot to depot and site to site as well as out and back."""

from itertools import product
from unittest.mock import patch

import numpy as np
import pytest

from haulplan.config.day import StopKey
from haulplan.routing.audit.route import leg_faults
from haulplan.routing.model.profile import Profile
from haulplan.routing.paths import legs
from tests.routing.maps import router_for, short_cut

LORRY = Profile(18, 26)
both_kinds = pytest.mark.parametrize("is_depot", [True, False])


def router_on(sketch, folder, sites=("X", "Y")):
    """Depots X and Y, and by default sites of the same names at the same places."""
    stops = ([sketch.stop(str(at), at) for at in side] for side in ("XY", sites))
    return router_for(*stops, {"file": sketch.write(folder / "map.osm")})


def letters(route):
    return "".join(chr(int(node)) for node in route.nodes)


@both_kinds
@pytest.mark.parametrize(
    "sketch",
    [short_cut({"oneway": "-1"}), short_cut().turn("XA", "A", "ANB", "no_straight_on")],
    ids=["one-way", "turn ban"],
)
def test_a_leg_obeys_a_rule_that_binds_in_one_direction(sketch, is_depot, tmp_path):
    router, x, y = router_on(sketch, tmp_path), StopKey("X", is_depot), StopKey("Y", is_depot)
    out, back = router.leg(x, y, LORRY), router.leg(y, x, LORRY)
    assert (letters(out), letters(back)) == ("XACBY", "YBAX")
    assert leg_faults(router, out, LORRY, x, y) == leg_faults(router, back, LORRY, y, x) == []
    assert leg_faults(router, out, LORRY, y, x) == ["does not run between its stops"]


@both_kinds
def test_a_leg_names_the_cause_of_its_detour(is_depot, tmp_path):
    router = router_on(short_cut({"maxweight": "7.5"}), tmp_path)
    x, y = StopKey("X", is_depot), StopKey("Y", is_depot)
    detour = router.leg_detour(x, y, LORRY)
    assert [cause.sign for cause in detour.causes] == ["7.5 t"]
    assert "7.5 t" in leg_faults(router, detour.van_route, LORRY, x, y)[0]
    assert router.leg_detour(x, y, Profile(7)) is None


def test_a_matrix_has_zero_for_one_place_and_inf_for_no_route(tmp_path):
    router = router_on(short_cut().way("BY", oneway="yes"), tmp_path, ["X", (0, 90_000)])
    assert [stop.is_depot for stop in router.stops] == [True, True, False, False]
    inf, off_map = np.inf, router.stops[-1]
    expected = [[0, 3, 0, inf], [inf, 0, inf, inf], [0, 3, 0, inf], [inf, inf, inf, 0]]
    matrix = router.leg_matrix(LORRY, router.stops, router.stops)
    assert matrix.distance_km == pytest.approx(np.array(expected), rel=1e-3)
    assert router.leg(router.stops[0], off_map, LORRY) is None
    assert router.leg_matrix(LORRY, [], router.stops).driving_min.shape == (0, 4)


@pytest.mark.parametrize(("matrix_first", "searches"), [(True, 1), (False, 4)])
def test_many_legs_share_few_searches(matrix_first, searches, tmp_path, monkeypatch):
    monkeypatch.setattr(legs, "_SITES_PER_SEARCH", 3)
    router = router_on(short_cut(), tmp_path, "XABCY")
    # Loading has already searched from the depots to the sites, to see whether one is cut off.
    with patch.object(router.finder, "search", wraps=router.finder.search) as search:
        if matrix_first:
            router.leg_matrix(LORRY, router.stops, router.stops)
        assert all(router.leg(*ends, LORRY) for ends in product(router.stops, repeat=2))
        assert router.matrix(LORRY).distance_km.shape == (2, 5)
        assert router.return_matrix(LORRY).distance_km.shape == (2, 5)
    assert search.call_count == searches
