"""Valhalla's side of the routing benchmark. As a program: EXTRACT PAIRS FOLDER [--tiles-ready]."""

import csv
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

Points = list[tuple[float, float]]

TRUCK = {"height": 3, "width": 2.4, "length": 8, "axle_load": 1}


def build_tiles(extract: Path, folder: Path, flat: bool = True) -> None:
    """Flat by default, since a hierarchy and its shortcuts give up the shortest route."""
    valhalla = import_module("valhalla")
    config = valhalla.get_config(tile_extract="", tile_dir=folder)
    config["mjolnir"] |= {"hierarchy": not flat, "shortcuts": not flat}
    config["thor"]["source_to_target_algorithm"] = "timedistancematrix"  # its faster one here
    # It takes this for a time; with `shortest`, the default cuts every search off at about 25 km.
    config["service_limits"]["truck"]["max_matrix_distance"] = 10_000_000
    (folder / "valhalla.json").write_text(json.dumps(config))
    builder = Path(str(valhalla.__file__)).parent / "bin" / "valhalla_build_tiles"
    subprocess.run(
        [builder, "-c", folder / "valhalla.json", extract], check=True, capture_output=True
    )


def open_tiles(folder: Path) -> Any:
    return import_module("valhalla").Actor(folder / "valhalla.json")


def matrix_km(
    actor: Any, origins: Points, targets: Points, gross_t: float
) -> list[list[float | None]]:
    request = {
        "sources": [{"lat": lat, "lon": lon} for lat, lon in origins],
        "targets": [{"lat": lat, "lon": lon} for lat, lon in targets],
        "costing": "truck",
        "costing_options": {"truck": {**TRUCK, "weight": gross_t, "shortest": True}},
        "verbose": False,
    }
    distances: list[list[float | None]] = actor.matrix(request)["sources_to_targets"]["distances"]
    return distances


def main() -> None:
    extract, pairs, folder = map(Path, sys.argv[1:4])
    if "--tiles-ready" not in sys.argv:
        build_tiles(extract, folder)
    with pairs.open() as file:
        rows = list(csv.DictReader(file))
    origins, targets = (
        list(dict.fromkeys((float(row[f"{end}_lat"]), float(row[f"{end}_lon"])) for row in rows))
        for end in ("from", "to")
    )
    actor = open_tiles(folder)
    for gross_t in dict.fromkeys(float(row["gross_t"]) for row in rows):
        print(matrix_km(actor, origins, targets, gross_t))


if __name__ == "__main__":
    main()
