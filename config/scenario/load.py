"""Loading a scenario file, with all that it extends."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ..common.errors import DICT_NAME, InputError, Problem, raise_if_any
from ..common.files import file_hash
from ..schema.base import locate
from ..schema.scenario import Scenario
from ..schema.source import TableSource
from ..tables.files.source import shown_path
from .conflicts import cross_problems, missing_keys, without_format_2_keys
from .doubts import doubtful_figures
from .extend import merged_tree
from .from_python import tree_of, with_tables
from .marks import marked_lines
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

    @property
    def is_file(self) -> bool:
        """False for a dict. Its first entry in `files` then only gives the working folder."""
        return self.files[0].name != DICT_NAME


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


def read_scenario_file(
    given: Path | str | Mapping[str, object], tables: Mapping[str, object] | None = None
) -> ScenarioFile:
    """Like `load_scenario`, but returns the problems. Raises only if the YAML is unusable,
    or still has marks to fill in.

    The scenario may be a dict, and `tables` replace those that it has under the same keys.
    """
    top: Path | Node
    if isinstance(given, Mapping):
        top, name = tree_of(given), "scenario"
    else:
        top = locate(os.fspath(given), Path.cwd())
        if os.path.isfile(top / "scenario.yaml"):  # noqa: PTH113 - never raises
            top /= "scenario.yaml"
        name = top.parent.name if top.stem.lower() == "scenario" and top.parent.name else top.stem
    problems: list[Problem] = []
    tree, files = merged_tree(top, problems)
    tree = with_tables(tree, tables or {})
    raise_if_any(marked_lines(tree))  # alone, since each mark would also be a wrong value
    problems += cross_problems(tree)
    keys = {"name": name[:200], **tree.plain()}
    try:
        scenario = Scenario.model_validate(keys, context={"units": str(keys.get("units"))})
    except ValidationError as error:
        problems += explain(error, tree)
    problems += missing_keys(tree, problems)
    if problems:
        problems.sort(key=lambda problem: (problem.file or "", problem.row or 0))
        return ScenarioFile(tree, files, None, problems)
    scenario, warnings = without_format_2_keys(_with_added_restrictions(scenario), tree)
    warnings += doubtful_figures(scenario, tree)
    return ScenarioFile(replace(tree, warnings=(*tree.warnings, *warnings)), files, scenario, [])


def input_hashes(loaded: ScenarioFile, stand_ins: Mapping[Path, Path]) -> dict[str, str]:
    """The hash of every input file, by its path relative to the scenario.

    `stand_ins` are further inputs, each with the file that was read for it.
    """
    hashes, inputs = {}, list(_inputs(loaded.scenario))
    if not loaded.is_file:
        hashes[DICT_NAME] = _hash_of(loaded.tree.plain())
    for table in (table for table in inputs if isinstance(table, TableSource)):
        hashes[str(table.file)] = _hash_of(table.in_memory)
    files = loaded.files if loaded.is_file else loaded.files[1:]
    for path in dict.fromkeys([*files, *(p for p in inputs if isinstance(p, Path)), *stand_ins]):
        try:
            name = Path(os.path.relpath(path, loaded.files[0].parent))
        except ValueError:  # on another drive
            name = path
        try:
            hashes[name.as_posix()] = file_hash(stand_ins.get(path, path))
        except OSError as error:
            message = f"It cannot be read: {error.strerror}"
            raise InputError(Problem(message, "Check its permissions", shown_path(path))) from None
    return hashes


def _with_added_restrictions(scenario: Scenario) -> Scenario:
    if not (added := scenario.changes.add_restrictions):
        return scenario
    roads = scenario.roads.model_copy(update={"restrictions": scenario.roads.restrictions + added})
    changes = scenario.changes.model_copy(update={"add_restrictions": ()})
    return scenario.model_copy(update={"roads": roads, "changes": changes})


def _hash_of(value: object) -> str:
    return hashlib.sha256(repr(value).encode(errors="replace")).hexdigest()


def _inputs(value: object) -> Iterator[Path | TableSource]:
    """The files that a section names, and its tables that are DataFrames."""
    if isinstance(value, Path) or (isinstance(value, TableSource) and value.in_memory):
        yield value
    elif isinstance(value, BaseModel | dict):
        yield from _inputs(tuple(dict(value).values()))
    elif isinstance(value, tuple):
        for item in value:
            yield from _inputs(item)
