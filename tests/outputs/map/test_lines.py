import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from haulplan.outputs.map.lines import UNITS_PER_DEGREE, pack, share_pieces
from haulplan.outputs.map.schematic import lay_out

# Few places, so that routes cross, overlap, loop, turn round and stand still.
places = st.tuples(st.sampled_from([-33.5, 0.0, 49.25]), st.sampled_from([-170.0, 8.5, 179.5]))


def without_repeats(points):
    return [point for i, point in enumerate(points) if i == 0 or point != points[i - 1]]


def rebuilt(pieces, runs):
    points = []
    for first, count in zip(runs[::2], runs[1::2], strict=True):
        for k in range(first, first + count):
            line = pieces.lines[k] if k >= 0 else pieces.lines[~k][::-1]
            points += map(tuple, line.tolist())
    return without_repeats(points)


@given(st.lists(st.lists(places, min_size=1, max_size=9), max_size=5))
def test_every_route_is_rebuilt_exactly_from_its_pieces(routes):
    pieces = share_pieces([np.array(route) for route in routes])
    for route, runs in zip(routes, pieces.routes, strict=True):
        moves = without_repeats(route)
        assert rebuilt(pieces, runs) == (moves if len(moves) > 1 else [])


def test_a_road_that_two_routes_share_is_stored_once():
    out = np.array([[0, 0], [0, 1], [0, 2], [0, 3.0]])
    pieces = share_pieces([out, out[::-1]])
    assert len(pieces.lines) == 1
    assert pieces.routes == [[0, 1], [-1, 1]]


def test_packing_keeps_corners_and_smooths_only_to_meet_its_budget():
    zigzag = np.column_stack([50 + np.arange(101) % 2 * 5e-5, 8 + np.arange(101) * 1e-3])
    other = np.array([[-1.0, -2.0], [-1.5, -2.0]])

    def unpacked(max_points):
        lines = pack([zigzag, other], max_points)
        return [np.reshape(line, (-1, 2)).cumsum(axis=0) / UNITS_PER_DEGREE for line in lines]

    np.testing.assert_allclose(unpacked(1000)[0], zigzag, atol=1e-6, rtol=0)
    np.testing.assert_allclose(unpacked(10)[0], zigzag[[0, -1]], atol=1e-6, rtol=0)
    np.testing.assert_allclose(unpacked(10)[1], other)


def test_a_schematic_keeps_nodes_apart_and_neighbours_near():
    ring = [(str(i), str((i + 1) % 12)) for i in range(12)]
    at = lay_out([*ring, ("0", "twin a"), ("0", "twin b"), ("island a", "island b")])
    points = np.array(list(at.values()))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    link = np.median(np.diag(apart, 1)[:11])
    assert apart[np.triu_indices(len(points), 1)].min() > link / 2
    assert apart[0, 6] > 3 * link


def test_a_large_schematic_keeps_its_order():
    at = lay_out([(str(i), str(i + 1)) for i in range(600)])
    steps = np.diff([at[str(i)][1] for i in range(0, 601, 50)])
    assert (steps > 0).all() or (steps < 0).all()
