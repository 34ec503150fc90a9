"""Small days for the pages' tests, planned by the real pipeline."""

import csv
import datetime
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import quoteattr

import yaml

from haulplan.flows.pipeline import plan_day
from haulplan.outputs.publish.publish import write_files
from haulplan.planning.model.planned_day import PlannedDay

DATE = datetime.date(2026, 3, 3)
HOSTILE = "</script><img src=x onerror=alert(1)> ${x} {{7*7}} {% x `\\ $a^$ \"'& Åre 工地"


def hostile(role):
    return f"=1+2 {role} {HOSTILE}"


VEHICLES = (hostile("vehicle"), "../../CON")


@dataclass(frozen=True)
class Written:
    planned: PlannedDay
    folder: Path

    @property
    def plan(self):
        return self.planned.plan

    def text(self, name):
        return (self.folder / name).read_text(encoding="utf-8-sig")


def written(planned, folder):
    folder.mkdir(exist_ok=True)
    write_files(planned, folder)
    return Written(planned, folder)


def plan_and_write(scenario, folder, **options):
    return written(plan_day(scenario, DATE, **options), folder)


def write_hostile_day(folder):
    """A night shift in which every name is hostile, with a detour, an unmet order and a bad row.

    The way from the depot (node 1) to the site (3) leads over a 7.5 t bridge (2 to 3), or round by
    node 4 under a 4 m bridge. Site -5 is far off the map.
    """
    nodes = {1: (50.0, 8.0), 2: (50.0, 8.01), 3: (50.0, 8.02), 4: (50.01, 8.015)}
    ways = [
        ((1, 2), {"name": hostile("road")}),
        ((2, 3), {"name": hostile("bridge"), "maxweight": "7.5"}),
        ((2, 4, 3), {"name": hostile("bypass"), "maxheight": "4"}),
    ]
    _write_roads(folder / "roads.osm", nodes, ways)
    goods, depot, site, truck = map(hostile, ("goods", "depot", "site", "truck"))
    tables = {
        "depots": [
            ("id", "name", "lat", "lon", "goods", "stock_t"),
            (depot, hostile("yard"), *nodes[1], goods, 100),
        ],
        "sites": [
            ("id", "name", "lat", "lon", "goods", "demand_t"),
            (site, hostile("works"), *nodes[3], goods, 40),
            ("007", "<r>x</r>", *nodes[4], goods, 60),
            ("-5", "far", 51, 9, goods, 2.5),
            ("bad", "", *nodes[2], goods, "<b>lots</b>"),
        ],
        "fleet": [("id", "type", "depot"), *((vehicle, truck, depot) for vehicle in VEHICLES)],
        "prices": [
            ("km \\ t", 2, 6, 10),
            *((km, *(40 + km + 3 * t for t in (2, 6, 10))) for km in (1, 2, 4, 8)),
        ],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    carriers = [{"file": "prices.csv", "carrier": hostile("carrier")}]
    scenario = {
        "name": hostile("scenario"),
        "currency": "<i>{{7*7}}$",
        "hours": {"start": "23:00", "end": "01:30"},
        "roads": {"file": "roads.osm"},
        **{name: f"{name}.csv" for name in ("depots", "sites", "fleet")},
        "trucks": {truck: {"payload_t": 10, "tare_t": 7, "height_m": 3.5}},
        "tariffs": {goods: {"tables": carriers, "carriers": "cheapest"}},
        "map": {"tiles": "http://127.0.0.1:9/{z}/{x}/{y}.png", "credit": hostile("credit")},
    }
    path = folder / "scenario.yaml"
    path.write_text(yaml.safe_dump(scenario), encoding="utf-8")
    return path


ORDERS = """\
order,name,address,lat,lon,goods,demand_t,window,phone,notes,PO
A-1,Ash farm,"Mill Lane, Aston",50.0,8.2,sand,20,,0123 456789,Ring first,P77
B-2,Birch yard,,50.1,8.2,sand,4,after 14:00,,,
B-3,Cedar works,,50.1,8.1,sand,5,after 14:00,,,
"""


def write_tours_day(folder, more_yaml=""):
    """Format 2: three trucks at a yard, and three orders along one main road and a side road.

    Birch yard (6) -- Cedar works (5)          Two loads go to Ash farm, and one is shared by the
         |                 |                   other two, which want theirs in the afternoon.
    Ash farm (3) ---- Aston (2) ---- yard (1)
    """
    nodes = {1: (50.0, 8.0), 2: (50.0, 8.1), 3: (50.0, 8.2), 5: (50.1, 8.1), 6: (50.1, 8.2)}
    ways = [
        ((1, 2), {"name": "High Street", "ref": "B 9;B 38"}),
        ((2, 3), {"name": "Aston Road", "ref": "B 9;B 38"}),
        ((2, 5, 6, 3), {"name": "Back Lane"}),
    ]
    _write_roads(folder / "roads.osm", nodes, ways, {"Aston": (50.01, 8.1)})
    files = {
        "orders.csv": ORDERS,
        "depots.csv": "id,lat,lon,goods,stock_t,opens,closes\nYard,50,8,sand,100,06:00,18:00\n",
        "fleet.csv": "id,type,depot,driver,registration,per_day\nV1,rigid,Yard,Ann,AB 1,100\n"
        "V2,rigid,Yard,Bob,AB 2,110\nV3,rigid,Yard,Cy,AB 3,120\n",
        "scenario.yaml": """\
format: 2
name: tours
currency: EUR
hours: {start: "07:00", end: "17:00"}
roads: {file: roads.osm}
orders: {file: orders.csv, show: [PO]}
depots: depots.csv
fleet: fleet.csv
trucks:
  rigid: {payload_t: 10, tare_t: 8, drops: 2, cost: {per_km: 1}}
"""
        + more_yaml,
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "scenario.yaml"


def _write_roads(path, nodes, ways, towns=None):
    lines = [f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in nodes.items()]
    for number, (name, (lat, lon)) in enumerate((towns or {}).items(), start=100):
        tags = f'<tag k="place" v="town"/><tag k="name" v="{name}"/>'
        lines.append(f'<node id="{number}" lat="{lat}" lon="{lon}">{tags}</node>')
    for number, (refs, tags) in enumerate(ways, start=1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{ref}"/>' for ref in refs)]
        lines += [f'<tag k="{k}" v={quoteattr(v)}/>' for k, v in tags.items()]
        lines.append('<tag k="highway" v="secondary"/></way>')
    path.write_text(f'<osm version="0.6">{"".join(lines)}</osm>', encoding="utf-8")
