"""Warnings of a scenario's figures that are far from what a road truck can be."""

from collections.abc import Iterator

from pydantic import BaseModel

from ..common.usual import USUAL, doubt
from .yaml_tree import Node


def doubtful_figures(
    value: object, node: Node, keys: tuple[str, ...] = (), name: str = ""
) -> Iterator[str]:
    """`value` is what the schema made of `node`. `name` is the key that says what it measures."""
    if isinstance(value, BaseModel | dict):
        for key, inner in dict(value).items():
            if key in node.entries:
                own = key if isinstance(value, BaseModel) and key in USUAL else name
                yield from doubtful_figures(inner, node.entries[key], (*keys, key), own)
    elif isinstance(value, float) and (message := doubt(name, value)):
        yield str(node.problem(".".join(keys), message, "If so, write the unit after the number"))
