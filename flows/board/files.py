"""The scenario's files as they now are on disk, read again only when one has changed."""

import datetime
import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...config.common.errors import InputError, Problem, gather, raise_if_any
from ...config.day import Day
from ...config.rows.decisions import ADDED_COLUMNS, DECISION_COLUMNS, files_of, read_decisions_table
from ...config.rows.load import load_day
from ...config.rows.tables import read_tables
from ...config.scenario.load import ScenarioFile, input_hashes, read_scenario_file
from ...config.schema.source import TableSource
from .steps import Tables
from .tables import Table, read_table


@dataclass(frozen=True)
class Files:
    """What could be read. `hashes` are by path from the scenario, as a plan records them."""

    scenario: Path
    hashes: Mapping[str, str] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    """Empty if the dispatcher's tables cannot be read."""
    day: Day | None = None
    problems: tuple[Problem, ...] = ()
    states: Mapping[Path, object] = field(default_factory=dict)
    """Each file's size and times from just before it was read."""

    @property
    def stamp(self) -> str:
        """Differs whenever a file's content does."""
        return hashlib.sha256(repr((self.hashes, self.problems)).encode()).hexdigest()

    @property
    def firms_hashes(self) -> dict[str, str]:
        """Without those of the dispatcher's tables."""
        own = {hashlib.sha256(table.content or b"").hexdigest() for table in self.tables.values()}
        return {name: digest for name, digest in self.hashes.items() if digest not in own}

    def changed_since(self, hashes: Mapping[str, str]) -> list[str]:
        names = dict.fromkeys([*self.hashes, *hashes] if self.hashes else ())
        return [name for name in names if self.hashes.get(name) != hashes.get(name)]


def current_files(scenario: Path, date: datetime.date, earlier: Files | None = None) -> Files:
    """`earlier` itself, if none of its files has been touched since."""
    if earlier and earlier.day and _states(earlier.states) == earlier.states:
        return earlier
    try:
        loaded = read_scenario_file(scenario)
        raise_if_any(loaded.problems)
        folder, own = loaded.files[0].parent, files_of(loaded)
        hashes = input_hashes(loaded, {path: path for path in own if path.exists()})
    except InputError as error:
        return Files(scenario, problems=error.problems)
    states = _states([*own, *(folder / name for name in hashes)])
    files, problems = Files(scenario, hashes, states=states), list[Problem]()
    with gather(problems):
        files = replace(files, tables=_tables(loaded, date))
    with gather(problems):
        day = load_day(scenario, date)
        if day.input_hashes != hashes:  # a file was being saved: look again next time
            files = replace(files, states={scenario: "changed"})
        files = replace(files, day=day)
        problems += day.unread
    return replace(files, problems=tuple(dict.fromkeys(problems)))


def _states(paths: Iterable[Path]) -> dict[Path, object]:
    states: dict[Path, object] = dict.fromkeys(paths)
    for path in states:
        with suppress(OSError):
            state = path.stat()
            states[path] = state.st_size, state.st_mtime_ns, state.st_ctime_ns, state.st_ino
    return states


def _tables(loaded: ScenarioFile, date: datetime.date) -> Tables:
    scenario, paths = loaded.scenario, files_of(loaded)
    assert scenario is not None
    decisions, added = Table(paths.decisions, DECISION_COLUMNS), Table(paths.added, ADDED_COLUMNS)
    if paths.decisions.exists():
        source = scenario.decisions or TableSource(file=paths.decisions)
        records = read_decisions_table(source, scenario)
        decisions = read_table(paths.decisions, records, date, source.encoding)
    if paths.added.exists():
        problems: list[Problem] = []
        found = read_tables("orders", [TableSource(file=paths.added)], scenario, problems)
        raise_if_any(problems)
        added = read_table(paths.added, found[0], date)
    return {"decisions": decisions, "added": added}
