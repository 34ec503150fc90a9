"""Where a table is, and what the reader cannot tell from the file alone."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    ModelWrapValidatorHandler,
    PrivateAttr,
    Tag,
    field_validator,
    model_validator,
)

from ..tables.cells.cell import Fault
from ..tables.files.sheet import Sheet, parse_range
from .base import InputPath, Section, TableName, as_list

Texts = Annotated[
    tuple[str, ...], BeforeValidator(as_list, json_schema_input_type=str | tuple[str, ...])
]
"""One text, or a list of them."""


class TableSource(Section):
    """A table: just its path, or a mapping with `file` and any of the other keys."""

    file: InputPath
    """The file, relative to the scenario."""
    sheet: str | None = None
    """The sheet of a workbook, or the layer of a GeoPackage."""
    range: str | None = None
    """The cells to read, such as `B2:CT57`."""
    columns: dict[str, str | None] = {}
    """Our name for a column, and its header in the file: `{demand_t: Menge}`. With `null` for
    the header, no column is read as that one."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for files where `1,250` could be read both ways."""
    dates: Literal["day-first", "month-first"] | None = None
    """The order of day and month, for files where `03/04/2026` could be read both ways."""
    encoding: str | None = None
    """The text encoding, such as `cp1250`, for files that are not Unicode."""
    values: dict[str, dict[str, str | None]] = {}
    """By our name for a column, the file's words and ours: `{trucks: {8w: rigid, Any: ""}}`."""
    defaults: dict[str, str] = {}
    """By our name for a column, the value of its blank cells, or of all if it is absent."""
    show: Texts = ()
    """Headers of further columns of the orders, to print on the paperwork as they are."""
    ignore: Texts = ()
    """Headers of columns that are known and not needed. They are not read, and get no warning."""
    _in_memory: Sheet | None = PrivateAttr(None)

    @property
    def in_memory(self) -> Sheet | None:
        """The cells, if the table was given as a DataFrame. `file` is then only its name."""
        return self._in_memory

    @model_validator(mode="wrap")
    @classmethod
    def _from_path(cls, value: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        keys = {"file": value} if isinstance(value, str | Path) else value
        source = validate(keys)
        if isinstance(keys, dict) and isinstance(name := keys.get("file"), TableName):
            source._in_memory = name.sheet
        return source

    @field_validator("range")
    @classmethod
    def _is_range(cls, text: str | None) -> str | None:
        try:
            if text is not None:
                parse_range(text)
        except Fault as fault:
            raise ValueError(f"{fault.message}. {fault.remedy}") from None
        return text

    @field_validator("encoding")
    @classmethod
    def _is_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not a text encoding; write one like cp1252") from None
        return name


TableSources = Annotated[
    tuple[TableSource, ...],
    BeforeValidator(as_list, json_schema_input_type=TableSource | tuple[TableSource, ...]),
]
"""One table, or a list of them, as a tuple."""

Tables = Annotated[
    Annotated[TableSource, Tag("<one>")] | Annotated[tuple[TableSource, ...], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<one>"),
]
"""The same, but one table stays one, so that `scenario.depots.file` is its path."""
