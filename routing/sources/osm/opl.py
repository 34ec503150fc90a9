"""What the lines of an OPL file hold. OPL is osmium's format of one object a line."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from ...model.route import Place
from ...network.road_map import Relation
from ...rules.keys import LIMIT_WORD, is_wanted_tag
from ...rules.roads import is_road
from ...rules.rule import Tags
from ...rules.turns import RELATION_KEYS

MISSING = 999.0  # stands for the coordinates of a node that is not in the file
PLACE_KINDS = ("city", "town", "suburb", "village")

_CHUNK_BYTES = 1 << 23
_REMEMBERED_TAGS = 200_000
_SEPARATORS = bytes.maketrans(b"Nnxy,", b"     ")
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_NAME = re.compile(rb"[T,]name=([^,]*)")
_REF = re.compile(rb"[T,]ref=([^,]*)")
_PLACE = re.compile(rf"[T,]place=({'|'.join(PLACE_KINDS)})(?:,|$)".encode())
_POSITION = re.compile(rb"x(-?[\d.]+) y(-?[\d.]+)")
_ZONE = b"boundary=low_emission_zone"
# A node with none of these parts in its tags cannot matter, and most nodes are shops or trees.
_NODE_HINT = re.compile(
    rf"[T,:=](?:barrier|ford|toll|narrow|road_narrows|{LIMIT_WORD.pattern})".encode()
)


class _Wanted(dict[bytes, bool]):
    """Whether to keep each `key=value`. Most recur, so the answers are remembered."""

    def __init__(self, wanted: Callable[[str, str], bool]) -> None:
        self._wanted = wanted

    def __missing__(self, tag: bytes) -> bool:
        if len(self) > _REMEMBERED_TAGS:
            self.clear()
        key, _, value = tag.decode(errors="replace").partition("=")
        self[tag] = answer = self._wanted(key, value)
        return answer


class _TagSets:
    """Numbers each distinct set of the wanted tags; -1 for a set that `keep` turns down."""

    def __init__(self, wanted: Callable[[str, str], bool], keep: Callable[[Tags], bool]) -> None:
        self.sets: list[Tags] = [{}]
        self._is_wanted, self._keep = _Wanted(wanted).__getitem__, keep
        self._known: dict[tuple[bytes, ...], int] = {}

    def index(self, text: bytes) -> int:
        found = tuple(filter(self._is_wanted, text[1:].split(b",")))
        if (index := self._known.get(found)) is None:
            pairs = (tag.partition(b"=") for tag in found)
            tags = {unescape(key): unescape(value) for key, _, value in pairs}
            self._known[found] = index = len(self.sets) if self._keep(tags) else -1
            if index >= 0:
                self.sets.append(tags)
        return index


class Contents:
    def __init__(self, chunks: Iterable[list[bytes]]) -> None:
        self.way_sets = _TagSets(is_wanted_tag, is_road)
        self.node_sets = _TagSets(is_wanted_tag, bool)
        self.relation_sets = _TagSets(_is_relation_tag, _is_restriction)
        self.names = {b"": 0}
        self.ways: list[tuple[int, ...]] = []  # id, tags, name, ref, number of points
        self.way_names: list[bytes] = []  # as `w12`, of all ways, roads or not
        self.tagged_nodes: dict[int, int] = {}
        self.relations: list[Relation] = []
        self.places: list[Place] = []
        self.zones: list[tuple[str, list[int]]] = []  # the name, and the ways of the boundary
        parts = [np.zeros(0)]
        for lines in chunks:
            if text := b" ".join(self._take(lines)).replace(b"xy", b"x999y999"):
                parts.append(np.fromstring(text.translate(_SEPARATORS), sep=" "))
        self.points = np.concatenate(parts).reshape(-1, 3)  # node id, lon, lat

    def _take(self, lines: list[bytes]) -> Iterator[bytes]:
        """Note each line's object, and yield the points of the roads."""
        names = self.names
        for line in lines:
            name, tags, rest = line.rstrip().split(b" ", 2)
            if name.startswith(b"n"):
                if _NODE_HINT.search(tags) and (index := self.node_sets.index(tags)) >= 0:
                    self.tagged_nodes[int(name[1:])] = index
                if b"place=" in tags:
                    self._take_place(tags, rest)
                continue
            if _ZONE in tags:
                self._take_zone(name, tags, rest)
            if name.startswith(b"w"):
                self.way_names.append(name)
                if (index := self.way_sets.index(tags)) >= 0 and len(rest) > 1:
                    ref = _REF.search(tags) if b"ref=" in tags else None
                    label = _NAME.search(tags) or ref
                    named = names.setdefault(label[1], len(names)) if label else 0
                    numbered = names.setdefault(ref[1], len(names)) if ref else 0
                    self.ways.append((int(name[1:]), index, named, numbered, rest.count(b"n")))
                    yield rest
            elif (index := self.relation_sets.index(tags)) >= 0:
                self.relations.append(_relation(int(name[1:]), index, rest[1:]))

    def _take_place(self, tags: bytes, rest: bytes) -> None:
        kind, name, at = _PLACE.search(tags), _NAME.search(tags), _POSITION.search(rest)
        if kind and name and at:
            position = float(at[2]), float(at[1])
            self.places.append(Place(unescape(name[1]), kind[1].decode(), position))

    def _take_zone(self, name: bytes, tags: bytes, rest: bytes) -> None:
        ways = re.findall(rb"[M,]w(-?\d+)@", rest) if name.startswith(b"r") else [name[1:]]
        label = _NAME.search(tags)
        self.zones.append((unescape(label[1]) if label else "", list(map(int, ways))))


def chunks_of(opl: Path) -> Iterator[list[bytes]]:
    with opl.open("rb") as file:
        while lines := file.readlines(_CHUNK_BYTES):
            yield lines


def latest_versions(opl: Path, deleted: frozenset[bytes]) -> Iterator[list[bytes]]:
    """Of a file written with versions: each object's latest, unless it is deleted."""
    latest: dict[bytes, tuple[int, bytes]] = {}
    for line in (line for lines in chunks_of(opl) for line in lines):
        name, version, state, rest = line.split(b" ", 3)
        if int(version[1:]) >= latest.get(name, (0,))[0]:
            gone = state == b"dD" or name in deleted or rest.startswith(b"T ")
            latest[name] = int(version[1:]), b"" if gone else name + b" " + rest
    yield [line for _, line in latest.values() if line]


def unescape(text: bytes) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text.decode(errors="replace"))


def _is_relation_tag(key: str, _: str) -> bool:
    return bool(RELATION_KEYS.fullmatch(key))


def _is_restriction(tags: Tags) -> bool:
    return tags.get("type", "").partition(":")[0] == "restriction"


def _relation(relation_id: int, tags: int, members: bytes) -> Relation:
    ids: dict[bytes, tuple[int, ...]] = {}
    for member in filter(None, members.split(b",")):
        ref, _, role = member.partition(b"@")
        ids[ref[:1] + role] = (*ids.get(ref[:1] + role, ()), int(ref[1:]))
    via_ways = ids.get(b"wvia", ())
    via_node = ids[b"nvia"][0] if b"nvia" in ids and not via_ways else None
    return Relation(
        relation_id, tags, ids.get(b"wfrom", ()), via_node, via_ways, ids.get(b"wto", ())
    )
