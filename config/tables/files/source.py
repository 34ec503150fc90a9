"""A table's whereabouts as a plain value, so that reading a bare path needs no pydantic."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ...common.errors import InputError, Problem

if TYPE_CHECKING:
    from ...schema.source import TableSource


@dataclass(frozen=True)
class _BarePath:
    file: Path
    sheet: None = None
    range: None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    decimal: None = None
    dates: None = None
    encoding: None = None


Source: TypeAlias = "TableSource | Path"


def settings_of(source: Source) -> "TableSource | _BarePath":
    return _BarePath(source) if isinstance(source, Path) else source


def shown_path(path: Path) -> str:
    """A path for messages: from the working folder, if it lies inside."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)


def file_fault(path: Path) -> tuple[str, str] | None:
    """What keeps this from being a file to read, and the remedy."""
    try:
        if path.is_file():
            return None
        if path.exists():
            return "is a folder" if path.is_dir() else "is not an ordinary file", "Name a file"
        neighbours = {entry.name.lower(): entry.name for entry in path.parent.iterdir()}
    except PermissionError:
        return "may not be read", "Check its permissions"
    except (OSError, ValueError):
        neighbours = {}
    from difflib import get_close_matches

    near = get_close_matches(path.name.lower(), neighbours, 1, 0.75)
    return "does not exist", f"Did you mean {neighbours[near[0]]}?" if near else "Check the path"


def read_bytes(path: Path, most: int) -> bytes:
    file = shown_path(path)
    if fault := file_fault(path):
        raise InputError(Problem(f"This file {fault[0]}", fault[1], file))
    try:
        if path.stat().st_size > most:
            message = f"The file is larger than the limit of {most / 1e6:g} MB"
            raise InputError(Problem(message, "Leave out what the plan does not need", file))
        return path.read_bytes()
    except OSError as error:
        remedy = "Check its permissions, and close any program that locks it"
        raise InputError(Problem(f"It cannot be read: {error.strerror}", remedy, file)) from None
