"""Overpass and Nominatim on loopback.

    with MockOverpass(faults=["429", "cut"]) as overpass:   # two bad replies, then Monaco's roads
        haulplan("plan", scenario, env=overpass.env)
        assert len(overpass.requests) == 3

A fault is a status code or a key of `_Handler.FAULTS`. `always` answers every request with one.
"""

import json
import random
import re
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import quoteattr

import osmium

from tests.support import ROOT

MONACO = ROOT / "config/examples/monaco/roads.osm.pbf"
MAP_DATE = "2026-03-14"
DUPLICATE = (
    '<html><body><p><strong style="color:#FF0000">Error</strong>: runtime error: '
    "Dispatcher_Client::request_read_and_idx::duplicate_query </p></body></html>"
)
TIMED_OUT = 'runtime error: Query timed out in "query" at line 2 after 26 seconds.'


@dataclass(frozen=True)
class Asked:
    path: str
    fields: dict
    user_agent: str
    time_s: float

    @property
    def box(self):
        """South, west, north, east."""
        corners = re.search(r"\(([-\d.]+),([-\d.]+),([-\d.]+),([-\d.]+)\)", self.fields["data"])
        return tuple(map(float, corners.groups()))


class _Handler(BaseHTTPRequestHandler):
    FAULTS = ("empty", "html", "cut", "cut-unannounced", "stall", "drip", "drip-headers", "hang-up")

    def do_GET(self):
        url = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        fields = dict(parse_qsl(url.query) + parse_qsl(form))
        asked = Asked(url.path, fields, self.headers.get("User-Agent"), time.monotonic())
        mock = self.server.mock
        mock.requests.append(asked)
        fault = mock.faults.pop(0) if mock.faults else mock.always
        if url.path != mock.path:
            fault = "404"
        with suppress(OSError):  # the client has gone
            if fault and fault.isdecimal():
                self._send(b"<html>No</html>", int(fault), **mock.error_headers)
            elif fault in self.FAULTS:
                self._misbehave(fault, mock.reply(asked, None), mock.closing)
            else:
                self._send(mock.reply(asked, fault))

    do_POST = do_GET

    def _misbehave(self, fault, body, closing):
        if fault in ("empty", "html"):
            self._send(b"<html><body>Log in to this network</body></html>" * (fault == "html"))
        elif fault == "cut":
            self._send(body[: len(body) // 2], length=len(body))
        elif fault == "cut-unannounced":
            self._send(body[: len(body) // 2])
        elif fault == "stall":
            closing.wait()
        elif fault.startswith("drip"):
            self.wfile.write(b"HTTP/1.0 200 OK\r\n" + (b"\r\n" if fault == "drip" else b"X-Slow:"))
            while not closing.wait(0.02):
                self.wfile.write(b" ")

    def _send(self, body, status=200, length=None, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": length or len(body), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class _Mock:
    def __init__(self, faults=(), always=None, retry_after=None, tls=None):
        self.faults, self.always, self.tls = list(faults), always, tls
        self.error_headers = {"Retry-After": retry_after} if retry_after else {}
        self.requests = []
        self.closing = threading.Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mock = self
        if self.tls:
            self._server.socket = self.tls.wrap_socket(self._server.socket, server_side=True)
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        scheme = "https" if self.tls else "http"
        self.url = f"{scheme}://127.0.0.1:{self._server.server_port}{self.path.rpartition('/')[0]}"
        self.env = {self.variable: self.url}
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()


class MockOverpass(_Mock):
    """Serves the ways that have a node in the query's box, their nodes and their restrictions.

    Its own faults: `remark` (half of the ways, and a time-out), `no-roads`, `no-nodes` and
    `duplicate` (an error page with status 200).
    """

    path, variable = "/api/interpreter", "HAULPLAN_OVERPASS_URL"

    def __init__(self, elements=None, form="xml", shuffled=False, **faults):
        super().__init__(**faults)
        self.elements = elements_of(MONACO) if elements is None else elements
        self.form, self.shuffled = form, shuffled

    def reply(self, asked, fault):
        if fault == "duplicate":
            return DUPLICATE.encode()
        nodes, ways, relations = self._within(*asked.box)
        elements = {
            None: nodes + ways + relations,
            "remark": nodes + ways[::2],
            "no-roads": [],
            "no-nodes": nodes[1:] + ways + relations,
        }[fault]
        if self.shuffled:
            random.Random(1).shuffle(elements)
        write = _as_xml if self.form == "xml" else _as_json
        return write(elements, TIMED_OUT if fault == "remark" else None).encode()

    def _within(self, south, west, north, east):
        nodes, ways, relations = (
            [e for e in self.elements if e["type"] == kind] for kind in ("node", "way", "relation")
        )
        inside = {n["id"] for n in nodes if south <= n["lat"] <= north and west <= n["lon"] <= east}
        ways = [way for way in ways if inside.intersection(way["nodes"])]
        used, way_ids = {n for way in ways for n in way["nodes"]}, {way["id"] for way in ways}
        relations = [r for r in relations if any(m["ref"] in way_ids for m in r["members"])]
        return [node for node in nodes if node["id"] in used], ways, relations


class MockNominatim(_Mock):
    """`places` maps an address to its matches; see `place`. Any other address has none."""

    path, variable = "/search", "HAULPLAN_NOMINATIM_URL"

    def __init__(self, places=None, **faults):
        super().__init__(**faults)
        self.places = places or {}

    def reply(self, asked, fault):
        return json.dumps(self.places.get(asked.fields["q"], [])).encode()


def place(name, lat, lon, rank=30, half_degrees=0.0001):
    """One match, as Nominatim's `jsonv2` gives it."""
    box = (lat - half_degrees, lat + half_degrees, lon - half_degrees, lon + half_degrees)
    return {
        "display_name": name,
        "lat": str(lat),
        "lon": str(lon),
        "place_rank": rank,
        "boundingbox": list(map(str, box)),
    }


def node(number, lat, lon, **tags):
    return {"type": "node", "id": number, "lat": lat, "lon": lon, "tags": tags}


def way(number, nodes, **tags):
    return {"type": "way", "id": number, "nodes": nodes, "tags": tags}


@cache
def elements_of(extract):
    """An extract's content, as in Overpass's JSON."""
    kinds = {"n": "node", "w": "way", "r": "relation"}
    elements = []
    for item in osmium.FileProcessor(extract):
        element = {"type": kinds[item.type_str()], "id": item.id, "tags": dict(item.tags)}
        if item.is_node():
            element.update(lat=item.lat, lon=item.lon)
        elif item.is_way():
            element.update(nodes=[n.ref for n in item.nodes])
        else:
            members = [{"type": kinds[m.type], "ref": m.ref, "role": m.role} for m in item.members]
            element.update(members=members)
        elements.append(element)
    return elements


def _as_json(elements, remark):
    bare = [{key: value for key, value in e.items() if value != {}} for e in elements]
    reply = {"version": 0.6, "osm3s": {"timestamp_osm_base": f"{MAP_DATE}T09:26:53Z"}}
    return json.dumps({**reply, "elements": bare, **({"remark": remark} if remark else {})})


def _as_xml(elements, remark):
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" generator="Overpass API">',
        "<note>From OpenStreetMap, under the ODbL.</note>",
        f'<meta osm_base="{MAP_DATE}T09:26:53Z"/>',
    ]
    for e in elements:
        position = f' lat="{e["lat"]}" lon="{e["lon"]}"' if e["type"] == "node" else ""
        lines.append(f'<{e["type"]} id="{e["id"]}"{position}>')
        lines += [f'<nd ref="{ref}"/>' for ref in e.get("nodes", ())]
        member = '<member type="{type}" ref="{ref}" role="{role}"/>'
        lines += [member.format(**m) for m in e.get("members", ())]
        lines += [f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in e["tags"].items()]
        lines.append(f"</{e['type']}>")
    if remark:
        lines.append(f"<remark> {remark} </remark>")
    return "\n".join([*lines, "</osm>"])
