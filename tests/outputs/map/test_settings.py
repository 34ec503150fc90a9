from itertools import combinations

import numpy as np
import pytest
from pydantic import ValidationError

from haulplan.config.schema.map import DEFAULT_TILES, MapSettings
from haulplan.outputs.pages import PALETTE

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def as_lab(colour, vision):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ np.clip(np.array(vision) @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("kind", VISION)
def test_the_colours_stay_apart_for_the_colour_blind(kind):
    seen = [as_lab(colour, VISION[kind]) for colour in PALETTE]
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 15


@pytest.mark.parametrize("tiles", [DEFAULT_TILES, "http://{s}.a.test/{z}/{x}/{-y}{r}?key=1", None])
def test_a_tile_address_is_taken_as_given(tiles):
    assert MapSettings(tiles=tiles).tiles == tiles


@pytest.mark.parametrize(
    "tiles",
    [
        "OpenStreetMap",
        "https://a.test/{z}/{x}.png",
        "https://a.test/{z}/{x}/{y}?key={key}",
        "https://a.test/{z}/{x}/{y}{{7*7}}",
        "https://a.test/{z}/{x}/{{y}}",
        "https://a.test/{z}/{x}/{y}</script>",
        "javascript:{z}{x}{y}",
    ],
)
def test_anything_else_is_refused(tiles):
    with pytest.raises(ValidationError, match="write an address like"):
        MapSettings(tiles=tiles)
