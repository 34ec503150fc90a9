"""Naming input files in a plan as its scenario does, since plans get passed on to others."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath

from pydantic import BaseModel

from ...config.day import Day
from ...planning.model.planned_day import PlannedDay

# A message begins with its file, and a colon follows it.
_LEADING_FOLDERS = re.compile(r"^(?:[A-Za-z]:)?[\\/](?:[^\\/:\n]*[\\/])+")


def without_machine_paths(planned: PlannedDay) -> PlannedDay:
    """The same day, with no absolute path in the plan's messages or its list of inputs."""
    plan, names = planned.plan, _names_by_path(planned.day)
    longest_first = sorted(names, key=len, reverse=True)
    known = re.compile(rf"(?<![\w.])(?:{'|'.join(map(re.escape, longest_first)) or '(?!)'})")

    def shorten(text: str) -> str:
        return _LEADING_FOLDERS.sub("", known.sub(lambda found: names[found[0]], text))

    shortened = replace(
        plan,
        warnings=tuple(map(shorten, plan.warnings)),
        unread=tuple(map(shorten, plan.unread)),
        decisions=tuple(map(shorten, plan.decisions)),
        unmet=tuple(replace(each, reason=shorten(each.reason)) for each in plan.unmet),
        inputs={_relative(name): digest for name, digest in plan.inputs.items()},
    )
    return replace(planned, plan=shortened)


def _names_by_path(day: Day) -> dict[str, str]:
    """What to write for each input's absolute path, and nothing for the scenario's folder."""
    tails = {name: _below_parents(name) for name in day.input_hashes}
    names = {}
    for path in filter(Path.is_absolute, _paths(day.scenario)):
        fitting = [name for name, tail in tails.items() if path.parts[-len(tail) :] == tail]
        name = max(fitting, key=lambda each: len(tails[each]), default=path.name)
        names[str(path)] = _relative(name)
        if fitting and name == "/".join(tails[name]) and len(path.parts) > len(tails[name]) + 1:
            names[f"{path.parents[len(tails[name]) - 1]}{os.sep}"] = ""
    return names


def _below_parents(name: str) -> tuple[str, ...]:
    return tuple(part for part in PurePosixPath(name).parts if part != "..")


def _relative(name: str) -> str:
    """A file on another drive has no path from the scenario, so it goes by its bare name."""
    path = PureWindowsPath(name)
    return path.name if path.root else name


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | Mapping):
        yield from _paths(tuple(dict(value).values()))
    elif isinstance(value, tuple):
        for item in value:
            yield from _paths(item)
