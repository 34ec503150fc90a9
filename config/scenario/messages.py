"""Turning pydantic's validation errors into plain messages with a file and a line."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from ..common.errors import Problem
from ..schema.keys import Keys, fields_at
from ..tables.cells.cell import quoted
from ..tables.cells.words import nearest
from .yaml_tree import Node

_NUMBER = "a number", "Write just the number, with a decimal point: 12.5"
_KEYS = "a set of keys", "Write `key: value` on indented lines below it, or {key: value}"
_EXPECTED = {
    "float": _NUMBER,
    "finite": _NUMBER,
    "int": ("a whole number", "Write just the number"),
    "bool": ("yes or no", "Write true or false"),
    "string": ("text", "Put it in quotes"),
    "path": ("a path", "Give one file"),
    "tuple": ("a list", "Write it as [first, second]"),
    "dict": _KEYS,
    "model": _KEYS,
}


def explain(error: ValidationError, tree: Node) -> list[Problem]:
    """One problem for each key that failed validation."""
    found = [(*_find(tree, detail["loc"]), detail) for detail in error.errors()]
    problems: dict[tuple[str | int, ...], Problem] = {}
    meant = {
        (*k[:-1], _intended_key(k)) for _, k, detail in found if detail["type"] == "extra_forbidden"
    }
    outer = {keys[:depth] for _, keys, _ in found for depth in range(len(keys))}
    for node, keys, detail in found:
        if detail["type"] == "missing" and isinstance(last := detail["loc"][-1], str):
            # A misspelt key is reported once, not also as a missing one.
            if (*keys, last) not in meant:
                message = f"The key `{last}` is missing"
                problems[*keys, last] = node.problem(_dotted(keys), message, "Add it")
        elif keys not in outer or detail["type"] == "value_error":
            # A union type gives one error per alternative; the deepest is the most specific.
            problems.setdefault(
                keys, node.problem(_dotted(keys), *_message_and_remedy(detail, node, keys))
            )
    return list(problems.values())


def _find(node: Node, location: Keys) -> tuple[Node, tuple[str | int, ...]]:
    """The deepest node along an error's location, and its keys. Skips steps not in the file."""
    keys: list[str | int] = []
    for step in location:
        if isinstance(step, str) and step in node.entries:
            node = node.entries[step]
        elif isinstance(step, int) and isinstance(node.value, list) and step < len(node.value):
            node = node.value[step]
        else:
            continue
        keys.append(step)
    return node, tuple(keys)


def _dotted(keys: Keys) -> str | None:
    return ".".join(key for key in keys if isinstance(key, str)) or None


def _intended_key(keys: Keys) -> str | None:
    known, key = fields_at(keys[:-1]), str(keys[-1])
    longer = [name for name in known if name.startswith(f"{key.lower()}_")]
    return longer[0] if longer else nearest(key, known)


def _message_and_remedy(detail: Mapping[str, Any], node: Node, keys: Keys) -> tuple[str, str]:
    kind, context = detail["type"], detail.get("ctx", {})
    value = quoted(node.value) if isinstance(node.value, str) else "This"
    if kind == "extra_forbidden":
        return "Unknown key", _key_remedy(keys)
    if kind == "value_error":
        message = str(context["error"])
        return message[:1].upper() + message[1:], ""
    if node.value is None:
        return "There is nothing here", "Give a value, or delete the key"
    if kind == "literal_error":
        return f"{value} is not a choice here", f"Write {context['expected']}"
    if kind == "missing":
        return "The list is too short", "Add the missing values"
    if kind.endswith("too_short") and not node.value:
        return "This is empty", "Fill it in"
    if kind.endswith("too_long") and isinstance(node.value, list):
        return f"The list has more than {context['max_length']} values", "Write 12.5, not 12,5"
    if re.search("_type|_parsing|finite", kind) and kind.split("_")[0] in _EXPECTED:
        expected, remedy = _EXPECTED[kind.split("_")[0]]
        return f"{value} is not {expected}", remedy
    return re.sub("^(Input|String|Tuple)", lambda _: value, detail["msg"]), ""


def _key_remedy(keys: Keys) -> str:
    key = str(keys[-1])
    if key[:1].isdecimal():
        return "If it is the end of a number, write 12.5, not 12,5, and 30000 lb, not 30,000 lb"
    if ":" in key:
        return "Put a space after the colon"
    if len(keys) > 1 and key in fields_at(keys[:-2]) | fields_at(()):
        return f"`{key}` belongs further out: check its indentation"
    homes = [name for name in fields_at(keys[:-1]) if key in fields_at((*keys[:-1], name))]
    if len(homes) == 1:
        return f"`{key}` belongs under `{homes[0]}`: check its indentation"
    if near := _intended_key(keys):
        return f"Did you mean `{near}`?"
    return f"The keys here are {', '.join(fields_at(keys[:-1]))}"
