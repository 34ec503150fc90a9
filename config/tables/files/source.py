"""Finding and opening an input file, and the settings with which a table is read."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol, TypeAlias

from ...common.errors import InputError, Problem
from .sheet import Sheet


class TableSettings(Protocol):
    """What the reader needs of `schema.source.TableSource`, which documents each setting.

    It is a protocol so that the reader depends neither on the schema nor on pydantic.
    """

    @property
    def file(self) -> Path: ...
    @property
    def sheet(self) -> str | None: ...
    @property
    def range(self) -> str | None: ...
    @property
    def columns(self) -> Mapping[str, str | None]: ...
    @property
    def decimal(self) -> str | None: ...
    @property
    def dates(self) -> str | None: ...
    @property
    def encoding(self) -> str | None: ...
    @property
    def values(self) -> Mapping[str, Mapping[str, str | None]]: ...
    @property
    def defaults(self) -> Mapping[str, str]: ...
    @property
    def show(self) -> Sequence[str]: ...
    @property
    def ignore(self) -> Sequence[str]: ...
    @property
    def in_memory(self) -> Sheet | None: ...


@dataclass(frozen=True)
class BareSource:
    """A table outside any scenario, which therefore has the default settings."""

    file: Path
    sheet: None = None
    range: None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    decimal: None = None
    dates: None = None
    encoding: None = None
    values: Mapping[str, Mapping[str, str | None]] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    show: Sequence[str] = ()
    ignore: Sequence[str] = ()
    in_memory: Sheet | None = None


Source: TypeAlias = TableSettings | Path


def settings_of(source: Source) -> TableSettings:
    """The settings of a source. A bare path gets the defaults."""
    return BareSource(source) if isinstance(source, Path) else source


def is_bare(source: Source) -> bool:
    return isinstance(source, Path | BareSource)


def without_settings(text: str) -> str:
    """A message less its advice on the table's settings, which only a scenario can follow.

    Such advice is always the last clause, and begins "or set the table's".
    """
    return re.sub(r",? or set the table's .*?(?=\.?$)", "", text)


@contextmanager
def remedies_for(source: Source) -> Iterator[None]:
    """Keep the remedies of an InputError to those that the user of this source can follow."""
    try:
        yield
    except InputError as error:
        if not is_bare(source):
            raise
        problems = (replace(p, remedy=without_settings(p.remedy)) for p in error.problems)
        raise InputError(*problems) from None


def shown_path(path: Path) -> str:
    """A path for messages: from the working folder, if it lies inside."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)


def file_fault(path: Path) -> tuple[str, str] | None:
    """Why the file cannot be read ("does not exist") and the remedy, or None if it can be."""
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
    """The file's content. Raises InputError if it is unreadable or larger than `most` bytes."""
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
