"""The plan that a folder holds, and the earlier revision that an undo goes back to."""

import hashlib
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from ...config.common.errors import InputError
from ...config.common.version import version
from ...outputs.changes import changes_between
from ...outputs.plan_file import PLAN_FILE, read_plan
from ...outputs.publish.manifest import STATE, current_file, read_manifest
from ...outputs.publish.publish import MAP_FILE, stamp_of
from ...outputs.publish.swap import HISTORY, finish_swap
from ...planning.model.plan import Plan, Trip
from .steps import Edit, TableName

EDITS_FILE = "edits.json"


@dataclass(frozen=True)
class Edits:
    """How a revision came about on the board. It is published with the revision's other files."""

    earlier: str
    """The SHA-256 of the plan.json that it followed."""
    tables: dict[TableName, Edit]
    words: tuple[str, ...]


EDITS = TypeAdapter(Edits)


@dataclass(frozen=True)
class Revision:
    stamp: str
    """The SHA-256 of its plan.json."""
    plan: Plan
    page: str | None = None
    """Its map.html, if that is still as this release of haulplan writes it."""
    edits: Edits | None = None


def current_revision(folder: Path, known: Revision | None = None) -> Revision | None:
    """Read the folder's plan, unless it is the `known` one. Waits for a run that is publishing."""
    is_used = (folder / STATE).is_dir()
    with FileLock(folder / STATE / "lock") if is_used else nullcontext():
        if is_used:
            finish_swap(folder)
        if (stamp := stamp_of(folder)) is None:
            return None
        if known and known.stamp == stamp and known.page:
            return known
        plan = read_plan(current_file(folder, PLAN_FILE))
        page = _page(folder) if plan.version == version() else None
        return Revision(stamp, plan, page, _edits(folder))


def earlier_revision(folder: Path, stamp: str) -> Revision | None:
    """The revision with this stamp, if the history still has it."""
    for earlier in sorted((folder / HISTORY).glob("*/"), reverse=True):
        with suppress(OSError, InputError):
            if stamp_of(earlier) == stamp:
                plan = read_plan(current_file(earlier, PLAN_FILE))
                return Revision(stamp, plan, edits=_edits(earlier))
    return None


def plan_to_restore(earlier: Plan, current: Plan, at_min: int) -> Plan:
    """The plan for an undo to keep to: the earlier one, numbered as the current one.

    If trucks have since begun work that only one of the two has, that work cannot be taken back,
    so it is the current plan.
    """
    changes = changes_between(earlier, current)
    trips = [trip for change in changes.changed for trip in (change.before, change.after)]
    since_min = current.replanned_min or 0

    def has_begun_since(trip: Trip) -> bool:
        return trip.start_min is not None and since_min <= trip.start_min < at_min

    if any(map(has_begun_since, (*trips, *changes.added, *changes.removed))):
        return current
    # Drivers hold the current sheets, so what is put back is new to them.
    new = current.revision + 1
    altered = {trip.id for trip in (*trips, *changes.removed)}
    drivers = {vehicle.id for vehicle in changes.drivers}
    return replace(
        earlier,
        revision=current.revision,
        last_trip_number=current.last_trip_number,
        trips=tuple(replace(t, revision=new) if t.id in altered else t for t in earlier.trips),
        vehicles=tuple(
            replace(v, revision=new) if v.id in drivers else v for v in earlier.vehicles
        ),
    )


def _page(folder: Path) -> str | None:
    manifest, path = read_manifest(folder), current_file(folder, MAP_FILE)
    if manifest is None or not path.is_file():
        return None
    content = path.read_bytes()
    is_intact = hashlib.sha256(content).hexdigest() == manifest.files.get(MAP_FILE)
    return content.decode() if is_intact and b'<script id="ground"' in content else None


def _edits(folder: Path) -> Edits | None:
    try:
        return EDITS.validate_json(current_file(folder, EDITS_FILE).read_bytes())
    except (OSError, ValidationError):
        return None
