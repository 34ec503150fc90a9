"""A scenario that is given as a dict, or with DataFrames, as the tree that its YAML would be."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel

from ..common import limits
from ..common.errors import DICT_NAME, InputError
from ..schema.base import TableName
from ..tables.cells.cell import text_of
from ..tables.files.frames import frame_source, is_frame
from .yaml_tree import Node


def tree_of(value: object, keys: tuple[str, ...] = ()) -> Node:
    """Paths in it start from the working folder. A DataFrame may stand for a table's path."""
    node = Node(None, Path.cwd() / DICT_NAME, None)
    if len(keys) > limits.YAML_DEPTH:
        raise InputError(node.problem(keys[0], "This holds itself, or is nested too deeply"))
    if isinstance(value, BaseModel):
        value = {key: getattr(value, key) for key in value.model_fields_set}
    if is_frame(value):
        return replace(node, value=_table_name(value, keys))
    if isinstance(value, Mapping):
        entries = {_text(key): tree_of(item, (*keys, _text(key))) for key, item in value.items()}
        return replace(node, value=entries)
    if isinstance(value, list | tuple | set | frozenset):
        return replace(node, value=[tree_of(v, (*keys, f"[{n}]")) for n, v in enumerate(value)])
    return replace(node, value=None if value is None else _text(value))


def with_tables(tree: Node, tables: Mapping[str, object]) -> Node:
    """The tree with these tables in place of its own.

    A DataFrame keeps the settings of the one table that it replaces, less those about its file.
    """
    entries = dict(tree.entries)
    for key, table in tables.items():
        node, old = tree_of(table, (key,)), entries.get(key)
        if old and is_frame(table):
            settings = {k: v for k, v in old.entries.items() if k not in ("sheet", "range")}
            node = replace(old, value=settings | {"file": node})
        entries[key] = node
    return replace(tree, value=entries)


def _table_name(frame: object, keys: tuple[str, ...]) -> TableName:
    path = ".".join(key for key in keys if key != "file").replace(".[", "[").replace("/", " ")
    source = frame_source(frame, path)
    name = TableName(source.file)
    name.sheet = source.in_memory
    return name


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.time):
        return f"{value:%H:%M}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return text_of(value) if isinstance(value, float) and value.is_integer() else str(value)
