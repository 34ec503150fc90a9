"""Looking up a key's definition in the schema."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .scenario import Scenario

Keys = Sequence[str | int]


def fields_at(keys: Keys) -> dict[str, FieldInfo]:
    """The keys that the section at this path may have; empty if it is not a section."""
    fields, named = Scenario.model_fields, False
    for key in keys:
        if named or isinstance(key, int):  # a truck type's name, or a list index
            named = False
            continue
        if key not in fields or not (section := section_in(fields[key].annotation)):
            return {}
        fields, named = section.model_fields, is_by_name(fields[key])
    return {} if named else fields


def is_by_name(field: FieldInfo) -> bool:
    """Whether the user chooses the keys of this field, as for `trucks`."""
    return get_origin(field.annotation) is dict


def section_in(annotation: Any) -> type[BaseModel] | None:
    """The first section class inside a type annotation, or None."""
    return next(_sections(annotation), None)


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)
