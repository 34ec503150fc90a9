"""What the roads are like, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..rules.features import WayFeatures, way_features
from ..rules.roads import class_of
from ..rules.rule import Tags, both_ways


@dataclass(frozen=True, eq=False)
class Features:
    """In a `Network` the arrays go by arc; in a `Rulebook`, by tag set and direction."""

    classes: tuple[str, ...]
    """The `highway` values on the map, with `ferry`; an edge list's own classes."""
    road_class: Ints
    """An index into `classes`."""
    width_m: Floats
    """Of the carriageway; inf where the map gives none."""
    narrow: Mask
    """Tagged as narrow, or one lane for both directions."""
    lorry_route: Mask
    """Signed as a route for lorries."""
    unpaved: Mask
    steep: Mask
    toll: Mask
    ferry: Mask
    """A ferry, or a train that carries vehicles."""
    roundabout: Mask
    link: Mask
    """A slip road."""

    def of_arcs(self, piece_tags: Ints) -> "Features":
        arrays = {f.name: getattr(self, f.name)[piece_tags].ravel() for f in fields(self)[1:]}
        return replace(self, **arrays)


def read_features(tag_sets: Sequence[Tags]) -> Features:
    known: dict[frozenset[tuple[str, str]], int] = {}
    keys = (frozenset(t for t in tags.items() if not t[0].startswith("max")) for tags in tag_sets)
    alike = [known.setdefault(key, len(known)) for key in keys]
    rows = [row for key in known for row in both_ways(way_features, dict(key))]
    columns = (np.array(column).reshape(-1, 2)[alike] for column in zip(*rows, strict=True))
    classes: dict[str, int] = {}
    numbers = np.array([classes.setdefault(class_of(tags), len(classes)) for tags in tag_sets])
    road_class = np.column_stack([numbers, numbers])
    return Features(
        tuple(classes), road_class, **dict(zip(WayFeatures._fields, columns, strict=True))
    )
