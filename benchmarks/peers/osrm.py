"""OSRM's side of the matrix benchmark, as a program: FOLDER STOPS WEIGHT... [--extract FILE]."""

import argparse
import csv
import re
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

from benchmarks.peers.valhalla import TRUCK


def prepare(extract: Path, folder: Path, gross_t: float) -> None:
    """Its car profile with the truck's measures, extracted and contracted."""
    home = Path(str(import_module("osrm").__file__)).parent
    shutil.copytree(home / "share/profiles", folder)
    profile = (folder / "car.lua").read_text(encoding="utf-8")
    for name, value in {**TRUCK, "weight": 1000 * gross_t}.items():
        profile = re.sub(rf"(vehicle_{name} = )[\d.]+", rf"\g<1>{value:g}", profile)
    (folder / "car.lua").write_text(profile, encoding="utf-8")
    shutil.copy(extract, folder / "roads.osm.pbf")
    for command in (
        [home / "bin/osrm-extract", "-p", "car.lua", "roads.osm.pbf"],
        [home / "bin/osrm-contract", "roads.osrm"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("stops", type=Path)
    parser.add_argument("weights", type=float, nargs="+")
    parser.add_argument("--extract", type=Path, help="Prepare this map first.")
    asked, osrm = parser.parse_args(), import_module("osrm")
    with asked.stops.open() as file:
        points = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]
    for gross_t in asked.weights:
        folder = asked.folder / f"{gross_t:g}"
        if asked.extract:
            prepare(asked.extract, folder, gross_t)
        engine = osrm.OSRM(storage_config=str(folder / "roads.osrm"), use_shared_memory=False)
        request = osrm.TableParameters(coordinates=points, annotations=["distance", "duration"])
        # Its answer stays in C++: converting or saving it would only add to its time.
        print(len(engine.Table(request)["distances"]))


if __name__ == "__main__":
    main()
