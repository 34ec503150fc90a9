"""Small maps, drawn in metres, that go through the real reader and search."""

import datetime
import math
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax.saxutils import quoteattr

from haulplan.config.day import Day, Stop, StopKey
from haulplan.config.schema.scenario import Scenario
from haulplan.routing.audit.route import leg_faults
from haulplan.routing.load import load_router

MONDAY = datetime.date(2026, 12, 21)
_DEGREE_M = 6_371_008.8 * math.pi / 180


def position(east_m, north_m):
    """Near the equator, where a degree is as long both ways."""
    return round(1 + north_m / _DEGREE_M, 7), round((182 + east_m / _DEGREE_M) % 360 - 180, 7)


@dataclass
class Sketch:
    """Nodes are named by letters; a way is a string of them, and is known by that string."""

    places: dict
    ways: dict = field(default_factory=dict)
    node_tags: dict = field(default_factory=dict)
    relations: list = field(default_factory=list)

    def way(self, nodes, tags=None, **more):
        self.ways[nodes] = {"highway": "secondary", **(tags or {}), **more}
        return self

    def roads(self, *ways, **tags):
        for nodes in ways:
            self.way(nodes, tags)
        return self

    def node(self, name, /, tags=None, **more):
        self.node_tags[name] = {**(tags or {}), **more}
        return self

    def turn(self, start, via, end, tags):
        """`via` is a node's letter, or a list of ways."""
        tags = {"restriction": tags} if isinstance(tags, str) else tags
        self.relations.append((start, via, end, {"type": "restriction", **tags}))
        return self

    def way_id(self, nodes):
        return 101 + list(self.ways).index(nodes) if nodes in self.ways else 999

    def write(self, path):
        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for name, place in sorted(self.places.items()):
            lat, lon = position(*place)
            tags = _tags(self.node_tags.get(name, {}))
            lines.append(f'<node id="{ord(name)}" lat="{lat}" lon="{lon}">{tags}</node>')
        for nodes, tags in self.ways.items():
            refs = "".join(f'<nd ref="{ord(name)}"/>' for name in nodes)
            lines.append(f'<way id="{self.way_id(nodes)}">{refs}{_tags(tags)}</way>')
        for number, (start, via, end, tags) in enumerate(self.relations, 1):
            members = [("way", self.way_id(start), "from"), ("way", self.way_id(end), "to")]
            if isinstance(via, str):
                members.append(("node", ord(via), "via"))
            else:
                members += [("way", self.way_id(way), "via") for way in via]
            text = "".join(
                f'<member type="{t}" ref="{r}" role="{role}"/>' for t, r, role in members
            )
            lines.append(f'<relation id="{number}">{text}{_tags(tags)}</relation>')
        Path(path).write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
        return path

    def stop(self, name, place):
        lat, lon = position(*self.places.get(place, place))
        return Stop(name, lat=lat, lon=lon, file="stops.csv", row=2)

    def router(self, folder, start, end, date=MONDAY, hours=None, **roads):
        """From depot D to site S; each is a node's letter or (east, north)."""
        roads["file"] = self.write(folder / "map.osm")
        return router_for([self.stop("D", start)], [self.stop("S", end)], roads, date, hours)

    def drive(self, folder, start, end, profile, **settings):
        """The letters of the junctions passed, or None. The audit must agree with the route."""
        router = self.router(folder, start, end, **settings)
        route = router.route("D", "S", profile)
        if route is None:
            return None
        assert route_faults(router, route, profile, "D", "S") == []
        assert allows(router, route, profile)
        return "".join(chr(int(node)) for node in route.nodes)


def allows(router, route, profile):
    """Whether this truck may drive that very route."""
    return not any(router.finder.judge.obstacles(route.arcs, profile))


def router_for(depots, sites, roads, date=MONDAY, hours=None):
    scenario = Scenario.model_validate(
        {
            "roads": roads,
            "hours": hours or {},
            "depots": "d.csv",
            "sites": "s.csv",
            "tariffs": TARIFFS,
        }
    )
    stops = ({stop.id: stop for stop in side} for side in (depots, sites))
    return load_router(Day(scenario, date, *stops, stocks=(), orders=()))


def short_cut(tags=None, node_tags=None):
    """X-A-N-B-Y in a line, with the tags on A-N-B and on N, and a way round by C."""
    places = {"X": (-1000, 0), "A": (0, 0), "N": (500, 0), "B": (1000, 0), "Y": (2000, 0)}
    sketch = Sketch({**places, "C": (500, 3000)}).roads("XA", "BY", "AC", "CB")
    return sketch.way("ANB", tags).node("N", node_tags)


TARIFFS = {"sand": {"tables": ["tariff.csv"]}}


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def route_faults(router, route, profile, depot, site, back=False):
    stops = StopKey(depot, True), StopKey(site, False)
    return leg_faults(router, route, profile, *(stops[::-1] if back else stops))
