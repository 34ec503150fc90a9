"""The scenario's JSON Schema, for editors.

It describes files as they are written, which is looser than the loaded scenario: a table may be
just a path, a name may look like a number, and a file that extends another gives only what differs.
"""

from typing import Any

from .scenario import Scenario

Schema = dict[str, Any]

_ORDERS = ("sites", "orders")
_NOTES = ("description", "default")
_NULL = {"type": "null"}
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^[-+]?[0-9_.]+([eE][-+]?[0-9]+)?$"}
_ANSWERS = ("yes", "no", "on", "off", "y", "n", "true", "false")
_ANSWER_AS_TEXT = {
    "enum": [case(word) for word in _ANSWERS for case in (str, str.title, str.upper)]
}
_CHANGE = "Change"
"""Suffix of a section's variant for `extend` files: nothing is required, null removes a key."""


def json_schema() -> Schema:
    """The JSON Schema of a scenario file."""
    whole = Scenario.model_json_schema()
    sections = whole.pop("$defs") | {"Scenario": whole}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "haulplan scenario",
        "if": {"required": ["extend"], "properties": {"extend": {"type": "string"}}},
        "then": {"$ref": f"#/$defs/Scenario{_CHANGE}"},
        "else": {"$ref": "#/$defs/Scenario", "anyOf": [{"required": [key]} for key in _ORDERS]},
        "$defs": {
            name + suffix: _section(section, suffix)
            for name, section in sections.items()
            for suffix in ("", _CHANGE)
        },
    }


def _section(section: Schema, suffix: str) -> Schema:
    if "properties" not in section:
        return _as_written(section, suffix)
    required = [] if suffix else section.get("required", [])
    keys = {}
    for key, value in section["properties"].items():
        notes = {note: value[note] for note in _NOTES if note in value}
        shape = _as_written(value, suffix)
        is_setting = isinstance(value.get("default"), str | int | float)
        may_be_empty = suffix or not (key in required or is_setting)
        keys[key] = notes | ({"anyOf": [shape, _NULL]} if may_be_empty else shape)
    closed = {"type": "object", "properties": keys, "additionalProperties": False}
    closed |= {"required": required} if required else {}
    if "file" in section.get("required", ()):  # a table
        closed = {"anyOf": [{"type": "string"}, closed]}
    return {"description": section.get("description", "").partition("\n\n")[0], **closed}


def _as_written(shape: Schema, suffix: str) -> Schema:
    shape = {key: value for key, value in shape.items() if key not in (*_NOTES, "title", "format")}
    if "$ref" in shape:
        return {"$ref": shape["$ref"] + suffix}
    if options := shape.get("anyOf") or shape.get("oneOf"):
        return {"anyOf": [_as_written(option, suffix) for option in options]}
    match shape.get("type"):
        case "string" if "enum" not in shape:
            return shape | {"type": ["string", "number", "boolean"]}
        case "number" if shape.pop("takesUnit", False):
            return {"anyOf": [shape, {"type": "string", "pattern": "[0-9]"}]}
        case "number" | "integer":
            return {"anyOf": [shape, _NUMBER_AS_TEXT]}
        case "boolean":
            return {"anyOf": [shape, _ANSWER_AS_TEXT, {"enum": [0, 1]}]}
        case "object":
            entry = _as_written(shape["additionalProperties"], suffix)
            if suffix:
                return {"type": "object", "additionalProperties": {"anyOf": [entry, _NULL]}}
            return shape | {"additionalProperties": entry}
        case "array":  # lists are replaced, not merged, so their items must be complete
            if "prefixItems" in shape:
                return shape | {"prefixItems": [_as_written(s, "") for s in shape["prefixItems"]]}
            return shape | {"items": _as_written(shape["items"], "")}
    return shape
