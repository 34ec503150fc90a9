"""A scenario file merged onto those that it extends."""

import re
from dataclasses import replace
from pathlib import Path
from typing import get_args

from ..common import limits
from ..common.errors import InputError, Problem
from ..schema.base import locate
from ..schema.keys import fields_at
from ..schema.scenario import FORMAT
from ..tables.cells.words import choose_from
from ..tables.files.source import file_fault, shown_path
from .yaml_tree import Node, read_yaml

_NOT_INHERITED = ("name", "schedule", "extend")


def merged_tree(top: Path | Node, problems: list[Problem]) -> tuple[Node, list[Path]]:
    """The scenario with all that it inherits, and the files that it came from, itself first."""
    trees = [_checked(top) if isinstance(top, Node) else _read(top, problems)]
    while (link := trees[-1].entries.get("extend")) and link.value is not None:
        trees.append(_read(_parent(link, [tree.file for tree in trees]), problems))
    tree = _without_empty_sections(trees[-1], ())
    for child in reversed(trees[:-1]):
        inherited = {key: node for key, node in tree.entries.items() if key not in _NOT_INHERITED}
        tree = _merge(replace(tree, value=inherited), child, (), problems)
    warnings = tuple(warning for each in trees for warning in each.warnings)
    return replace(tree, warnings=warnings), [each.file for each in trees]


def _read(path: Path, problems: list[Problem]) -> Node:
    return _checked(read_yaml(path, problems))


def _checked(tree: Node) -> Node:
    if not isinstance(tree.value, dict):
        raise InputError(
            Problem(
                "This is not a scenario: it has no keys such as `depots:` and `sites:`",
                "`haulplan init` writes one to start from",
                shown_path(tree.file),
            )
        )
    stated = tree.entries.get("format")
    number = re.match(r"\d{1,9}(\.\d+)?", str(stated.value)) if stated else None
    if stated and number and float(number[0]) > FORMAT:
        message = f"The file is in format {number[0]}, newer than format {FORMAT}, which this reads"
        raise InputError(stated.problem("format", message, "Upgrade haulplan"))
    return tree


def _parent(link: Node, below: list[Path]) -> Path:
    if not isinstance(link.value, str):
        raise InputError(link.problem("extend", "This must be one file", "Give its path"))
    path = locate(link.value, link.file.parent)
    if fault := file_fault(path):
        raise InputError(
            link.problem("extend", f"The file {shown_path(path)} {fault[0]}", fault[1])
        )
    if any(other.exists() and path.samefile(other) for other in below):
        circle = " -> ".join(map(shown_path, [*below, path]))
        message = f"The scenarios extend each other in a circle: {circle}"
        raise InputError(link.problem("extend", message, "Remove one `extend`"))
    if len(below) > limits.PARENTS:
        message = f"This is past the limit of {limits.PARENTS} scenarios that extend one another"
        raise InputError(link.problem("extend", message, "Merge some of them"))
    return path


def _without_empty_sections(node: Node, keys: tuple[str, ...]) -> Node:
    """`planner:` with all its lines commented out is treated as no `planner:`."""
    if not isinstance(node.value, dict):
        return node
    fields = fields_at(keys)
    optional = {key for key, field in fields.items() if not field.is_required()}
    sections = {key for key in optional if not isinstance(fields[key].default, str | int | float)}
    kept = {
        key: _without_empty_sections(child, (*keys, key))
        for key, child in node.value.items()
        if child.value is not None or key not in sections
    }
    return replace(node, value=kept)


def _merge(old: Node | None, new: Node, keys: tuple[str, ...], problems: list[Problem]) -> Node:
    if old and len(keys) == 2 and keys[0] == "changes" and keys[1].startswith(("add_", "close_")):
        return replace(new, value=old.items + new.items)
    if not isinstance(new.value, dict):
        return new
    fields = fields_at(keys)
    entries = dict(old.entries) if old else {}
    if old and isinstance(old.value, str) and "file" in fields:
        entries = {"file": old}  # a table that was given as just its path
    for key, node in new.value.items():
        key_path = (*keys, key)
        if node.value is not None:
            entries[key] = _merge(entries.get(key), node, key_path, problems)
        elif node.is_blank:
            remedy = "Give a value, or write null to remove what the extended file says"
            problems.append(node.problem(".".join(key_path), "There is nothing here", remedy))
        elif _null_is_a_value(key_path):
            entries[key] = node
        elif entries.pop(key, None) is None and key not in fields:
            remedy = choose_from(key, fields or entries) if fields or entries else "Delete the key"
            problems.append(
                node.problem(".".join(key_path), "There is no such key to remove", remedy)
            )
    return replace(new, value=entries)


def _null_is_a_value(keys: tuple[str, ...]) -> bool:
    """Whether null means "none" at this key, while leaving the key out would mean a default."""
    if keys[-2:-1] == ("columns",) or keys[-3:-2] == ("values",):
        return True
    field = fields_at(keys[:-1]).get(keys[-1])
    return bool(field and field.default is not None and type(None) in get_args(field.annotation))
