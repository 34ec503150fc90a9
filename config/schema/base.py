"""What every section of the scenario shares."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from ..tables.files.sheet import Sheet
from ..tables.files.source import file_fault, shown_path


class Section(BaseModel):
    """A frozen section that refuses unknown keys, so that a misspelt key is never ignored."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


class ScenarioText(str):
    """Text from a scenario file. If it is a path, it is relative to that file's `folder`."""

    folder: Path


class TableName(str):
    """Stands in a scenario where the path would, for a table that was given as a DataFrame."""

    sheet: Sheet | None


def locate(text: str, folder: Path) -> Path:
    """The absolute path of `text`, relative to `folder`. Backslashes work on every system."""
    path = folder / os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 - never raises
    tidied = Path(os.path.normpath(path))
    # After a symbolic link, `..` leads elsewhere than normpath assumes.
    return path.resolve() if os.path.exists(path) and not _same(path, tidied) else tidied  # noqa: PTH110


def _same(path: Path, other: Path) -> bool:
    return other.exists() and path.samefile(other)


def _beside_scenario(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, TableName):
        return Path(value)
    if isinstance(value, ScenarioText):
        path = locate(value, value.folder)
        if fault := file_fault(path):
            raise ValueError(f"the file {shown_path(path)} {fault[0]}. {fault[1]}")
        return path
    if isinstance(value, str | Path):
        return (info.context or {}).get("folder", Path()) / value
    return value


def as_list(value: Any) -> Any:
    """Lets a single item stand for a list of one."""
    return value if isinstance(value, list | tuple) else (value,)


InputPath = Annotated[Path, BeforeValidator(_beside_scenario)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
