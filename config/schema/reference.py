"""The settings reference, docs/reference/settings.md, written from the schema."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .keys import is_by_name, section_in
from .scenario import Scenario
from .source import TableSource

_HEAD = """# Settings

Every key of a scenario file. [Scenarios](../inputs/scenario.md) shows how they fit together.
A measure is a number in the unit of its key, or with another unit, such as `25 short tons`.
`make docs` writes this page from the source; do not edit it.
"""
_MEASURE = "[measure](../inputs/scenario.md#write-a-number-with-its-unit)"
_KINDS = {bool: "true or false", int: "whole number", float: "number", str: "text", Path: "path"}


def reference() -> str:
    """The page as Markdown."""
    parts = [_HEAD, *_sections(Scenario, ""), _table("A table", TableSource)]
    return "\n".join(parts)


def _sections(section: type[BaseModel], key_path: str) -> Iterator[str]:
    yield _table(f"`{key_path}`" if key_path else "Top level", section)
    for key, field in section.model_fields.items():
        if (inner := section_in(field.annotation)) and inner is not TableSource:
            yield from _sections(
                inner, f"{key_path}.{key}".lstrip(".") + ".NAME" * is_by_name(field)
            )


def _table(title: str, section: type[BaseModel]) -> str:
    fields, about = section.model_fields, _one_line(section.__doc__)
    if issubclass(section, TableSource) and section is not TableSource:
        fields = {key: fields[key] for key in fields if key not in TableSource.model_fields}
        about += " It also takes the keys of [a table](#a-table)."
    rows = [
        f"| `{key}` | {_field_kind(field)} | {_default(field)} | {_meaning(field)} |\n"
        for key, field in fields.items()
    ]
    head = "| key | value | default | meaning |\n| --- | --- | --- | --- |\n"
    return f"## {title}\n\n{about}\n\n{head}{''.join(rows)}"


def _field_kind(field: FieldInfo) -> str:
    return _MEASURE if _takes_unit(field) else _kind(field.annotation)


def _takes_unit(item: object) -> bool:
    extra = item.json_schema_extra if isinstance(item, FieldInfo) else None
    return isinstance(extra, dict) and "takesUnit" in extra


def _kind(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is None:
        if issubclass(annotation, BaseModel):
            return "[table](#a-table)" if issubclass(annotation, TableSource) else "section"
        return _KINDS.get(annotation, annotation.__name__)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is dict:
        return f"by name: {_kind(arguments[1])}"
    if origin is tuple:
        size = "" if arguments[-1] is ... else f" of {len(arguments)}"
        return f"list{size}: {_kind(arguments[0])}"
    if hasattr(annotation, "__metadata__"):
        return _MEASURE if any(map(_takes_unit, arguments)) else _kind(arguments[0])
    return " or ".join(_kind(option) for option in arguments if option is not type(None))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    explained = "Default:" in (field.description or "")
    if explained or isinstance(field.default, BaseModel) or field.default in (None, (), {}):
        return ""
    return f"`{field.default if isinstance(field.default, str) else json.dumps(field.default)}`"


def _meaning(field: FieldInfo) -> str:
    section = section_in(field.annotation)
    return _one_line(field.description or (section.__doc__ if section else ""))


def _one_line(text: str | None) -> str:
    """The first paragraph of a docstring, fit for a Markdown table."""
    return " ".join((text or "").partition("\n\n")[0].split()).replace("|", "\\|")
