"""The record of which files in a folder haulplan wrote. No other file is ever replaced."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

STATE = ".haulplan"
MANIFEST = f"{STATE}/manifest.json"


@dataclass(frozen=True)
class Manifest:
    """Names are paths from the folder, with forward slashes."""

    asked_at: datetime
    files: Mapping[str, str]
    """The hash of each of the plan's files, by its usual name."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The name that a file got instead, because its usual name was taken by an open file."""
    outdated: Mapping[str, str] = field(default_factory=dict)
    """The hashes of earlier plans' files that were open, and so are still in the folder."""

    @property
    def on_disk(self) -> dict[str, str]:
        """The hash of every file that haulplan has left in the folder, by its actual name."""
        current = {self.renamed.get(name, name): digest for name, digest in self.files.items()}
        return {**self.outdated, **current}

    def as_json(self) -> bytes:
        content = {**vars(self), "asked_at": self.asked_at.isoformat()}
        return json.dumps(content, indent=1).encode()


def read_manifest(folder: Path) -> Manifest | None:
    """None if the folder has none, or a damaged one."""
    try:
        content = json.loads((folder / MANIFEST).read_bytes())
        return Manifest(
            datetime.fromisoformat(content["asked_at"]),
            dict(content["files"]),
            dict(content.get("renamed", {})),
            dict(content.get("outdated", {})),
        )
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None


def current_file(folder: Path, name: str) -> Path:
    """Where the folder's plan has this file: under that name, unless an open file had it."""
    manifest = read_manifest(folder)
    return folder / (manifest.renamed.get(name, name) if manifest else name)


def is_inside(folder: Path, name: str) -> bool:
    """Whether the name leads to a place inside the folder, without a symlink or `..`."""
    return not Path(name).is_absolute() and (folder / name).resolve() == folder.resolve() / name
