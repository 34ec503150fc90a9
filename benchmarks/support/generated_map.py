"""A seeded country of any size: an OpenStreetMap file, and a day's work on it."""

import random
from collections.abc import Iterator
from pathlib import Path

import osmium

_SPACING_DEG = 0.0015
_WAY_STEPS = 5
_MISSING_SHARE = 0.08
_RESTRICTED_JUNCTIONS = 0.02
_SIGNS = (
    (0.15, "oneway=yes"),
    (0.01, "maxweight=7.5"),
    (0.005, "maxweight=12"),
    (0.005, "maxweight=18"),
    (0.005, "maxweight=26"),
    (0.005, "maxheight=3.8"),
    (0.01, "motor_vehicle=destination"),
    (0.002, "maxweight=7.5,maxweight:conditional=none%20%%40%%20%destination"),
)
_SCENARIO = """\
name: generated
roads: {file: roads.osm.pbf}
depots: depots.csv
sites: sites.csv
trucks:
  light: {payload_t: 6, tare_t: 5, height_m: 3.2}
  rigid: {payload_t: 14, tare_t: 10, height_m: 3.6}
  artic: {payload_t: 24, tare_t: 15, height_m: 4}
tariffs:
  sand:
    polynomial:
      distance_km: [1, 500]
      load_t: [1, 24]
      pieces: [{up_to_t: 24, coefficients: [[30, 0.9], [2.5, 0.06], [-0.03, -0.0008]]}]
"""


_ROUNDS = """\
format: 2
name: generated rounds
roads: {file: roads.osm.pbf}
depots: depots.csv
sites: sites.csv
fleet: fleet.csv
trucks:
  light: {payload_t: 6, tare_t: 5, height_m: 3.2, drops: 12, cost: {per_day: 80, per_km: 0.6}}
  rigid: {payload_t: 14, tare_t: 10, height_m: 3.6, drops: 20, cost: {per_day: 120, per_km: 0.9}}
"""


def write_map(path: Path, side: int) -> None:
    """A jittered grid of side × side junctions, with main roads, signs and turn restrictions."""
    text = "".join(_opl(side, random.Random(side))).encode()
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text, "opl")), writer)


def write_day(folder: Path, side: int, depots: int, sites: int, gap: float) -> Path:
    """Stops all over the map that `write_map` puts into the folder as roads.osm.pbf."""
    rng = random.Random(sites)

    def position() -> str:
        north, east = (rng.uniform(1, side - 2) * _SPACING_DEG for _ in range(2))
        return f"{10 + north:.6f},{20 + east:.6f}"

    demands = [rng.randint(3, 40) for _ in range(sites)]
    stock_t = round(1.3 * sum(demands) / depots)
    depot_rows = [f"D{k},{position()},{stock_t}\n" for k in range(depots)]
    site_rows = [f"S{k},{position()},{demand}\n" for k, demand in enumerate(demands)]
    (folder / "depots.csv").write_text("".join(["id,lat,lon,stock_t\n", *depot_rows]))
    (folder / "sites.csv").write_text("".join(["id,lat,lon,demand_t\n", *site_rows]))
    (folder / "scenario.yaml").write_text(f"{_SCENARIO}planner: {{gap: {gap}}}\n")
    return folder / "scenario.yaml"


def write_rounds(folder: Path, side: int, depots: int, sites: int) -> Path:
    """The same stops, with part loads for own trucks."""
    write_day(folder, side, depots, sites, 0)
    head, *rows = (folder / "sites.csv").read_text().splitlines()
    parts = (row.rpartition(",") for row in rows)
    light = (f"{place},{int(demand_t) / 10}" for place, _, demand_t in parts)
    (folder / "sites.csv").write_text("\n".join([head, *light]))
    types = "light", "rigid", "rigid"
    fleet = (f"V{k},{types[k % 3]},D{k % depots}" for k in range(sites // 4))
    (folder / "fleet.csv").write_text("\n".join(["id,type,depot", *fleet]))
    (folder / "scenario.yaml").write_text(_ROUNDS)
    return folder / "scenario.yaml"


def _opl(side: int, rng: random.Random) -> Iterator[str]:
    for node in range(side * side):
        north, east = ((k + rng.uniform(-0.3, 0.3)) * _SPACING_DEG for k in divmod(node, side))
        yield f"n{node + 1} x{20 + east:.7f} y{10 + north:.7f}\n"
    ending_at: dict[int, list[int]] = {}
    for way, (line, nodes) in enumerate(_ways(side, rng), 1):
        highway = "primary" if line % 50 == 0 else "tertiary" if line % 10 == 0 else "residential"
        signs = [] if highway == "primary" else [s for share, s in _SIGNS if rng.random() < share]
        tags = ",".join([f"highway={highway}", f"name=Road%20%{line}", *signs[-1:]])
        refs = ",".join(f"n{node}" for node in nodes[:: rng.choice((1, -1))])
        yield f"w{way} T{tags} N{refs}\n"
        for end in (nodes[0], nodes[-1]):
            ending_at.setdefault(end, []).append(way)
    corners = [node for node, ways in ending_at.items() if len(ways) > 2]
    chosen = rng.sample(corners, min(len(corners), round(_RESTRICTED_JUNCTIONS * side * side)))
    for relation, node in enumerate(chosen, 1):
        start, end = rng.sample(ending_at[node], 2)
        kind = rng.choice(("no_left_turn", "no_right_turn", "no_left_turn", "only_straight_on"))
        members = f"w{start}@from,n{node}@via,w{end}@to"
        yield f"r{relation} Ttype=restriction,restriction={kind} M{members}\n"


def _ways(side: int, rng: random.Random) -> Iterator[tuple[int, list[int]]]:
    """Each way with the number of its row or column."""
    for across, along in ((side, 1), (1, side)):
        for line in range(side):
            for first in range(0, side - 1, _WAY_STEPS):
                if line % 10 == 0 or rng.random() > _MISSING_SHARE:
                    places = range(first, min(side, first + _WAY_STEPS + 1))
                    yield line, [1 + line * across + k * along for k in places]
