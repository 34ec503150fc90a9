"""Loading a scenario file, with all that it extends."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ..common.errors import InputError, Problem
from ..common.files import file_hash
from ..schema.base import locate
from ..schema.scenario import Scenario
from ..tables.cells.cell import quoted
from ..tables.cells.words import choose_from
from ..tables.files.source import shown_path
from .extend import merged_tree
from .messages import explain
from .yaml_tree import Node


@dataclass(frozen=True)
class ScenarioFile:
    """A scenario as read: its YAML tree, and either the valid scenario or its problems."""

    tree: Node
    files: list[Path]
    """The file itself, then those that it extends."""
    scenario: Scenario | None
    """None if there are problems."""
    problems: list[Problem]


def load_scenario(path: Path | str) -> Scenario:
    """Load and validate a scenario file, with the scenarios that it extends.

    The files that it names must exist, but no table is read.

    Parameters
    ----------
    path : Path or str
        A YAML file, or a folder that holds `scenario.yaml`.

    Returns
    -------
    Scenario
        The settings, with every path made absolute.

    Raises
    ------
    InputError
        With every problem found, each with its file, line and key.

    Examples
    --------
    >>> scenario = load_scenario("monaco/scenario.yaml")  # doctest: +SKIP
    >>> scenario.depots.file.name  # doctest: +SKIP
    'depots.csv'
    """
    loaded = read_scenario_file(Path(path))
    if loaded.scenario is None:
        raise InputError(*loaded.problems)
    return loaded.scenario


def read_scenario_file(path: Path) -> ScenarioFile:
    """Like `load_scenario`, but returns the problems. Raises only if the YAML is unusable."""
    path = locate(os.fspath(path), Path.cwd())
    if os.path.isfile(path / "scenario.yaml"):  # noqa: PTH113 - never raises
        path /= "scenario.yaml"
    problems: list[Problem] = []
    tree, files = merged_tree(path, problems)
    name = path.parent.name if path.stem.lower() == "scenario" and path.parent.name else path.stem
    problems += _cross_problems(tree)
    try:
        scenario = Scenario.model_validate({"name": name[:200], **tree.plain()})
    except ValidationError as error:
        problems += explain(error, tree)
    if problems:
        problems.sort(key=lambda problem: (problem.file or "", problem.row or 0))
        return ScenarioFile(tree, files, None, problems)
    return ScenarioFile(tree, files, _with_added_restrictions(scenario), [])


def input_hashes(loaded: ScenarioFile) -> dict[str, str]:
    """The hash of every input file, by its path relative to the scenario."""
    hashes = {}
    for path in dict.fromkeys([*loaded.files, *_paths(loaded.scenario)]):
        try:
            name = Path(os.path.relpath(path, loaded.files[0].parent))
        except ValueError:  # on another drive
            name = path
        try:
            hashes[name.as_posix()] = file_hash(path)
        except OSError as error:
            message = f"It cannot be read: {error.strerror}"
            raise InputError(Problem(message, "Check its permissions", shown_path(path))) from None
    return hashes


def _cross_problems(tree: Node) -> Iterator[Problem]:
    """Conflicts between sections. Checked on the tree, to be reported with the schema's errors."""
    keys = tree.entries
    changes = keys["changes"].entries if "changes" in keys else {}
    fleet = keys.get("fleet") or changes.get("add_fleet")
    if fleet and fleet.value and not ("trucks" in keys and keys["trucks"].value):
        remedy = "Describe the vehicles' types under `trucks`, or remove the fleet"
        yield fleet.problem("fleet", "There is a fleet, but no truck types", remedy)
    goods = keys["tariffs"].entries if "tariffs" in keys else {}
    for key in ("demand_factor", "stock_factor"):
        for name, node in changes[key].entries.items() if key in changes else ():
            if goods and name not in goods:
                message = f"There is no tariff for {quoted(name)}"
                yield node.problem(f"changes.{key}", message, choose_from(name, goods))


def _with_added_restrictions(scenario: Scenario) -> Scenario:
    if not (added := scenario.changes.add_restrictions):
        return scenario
    roads = scenario.roads.model_copy(update={"restrictions": scenario.roads.restrictions + added})
    changes = scenario.changes.model_copy(update={"add_restrictions": ()})
    return scenario.model_copy(update={"roads": roads, "changes": changes})


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | dict):
        yield from _paths(tuple(dict(value).values()))
    elif isinstance(value, tuple):
        for item in value:
            yield from _paths(item)
