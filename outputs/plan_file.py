"""plan.json: written for other programs, and read again by every later release."""

import json
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..config.common.errors import InputError, Problem
from ..config.common.units import clock, from_clock
from ..planning.model.plan import Plan

FORMAT = 2
PLAN_FILE = "plan.json"

_PLAN = TypeAdapter(Plan)
_REMEDY = "Give a plan.json that haulplan wrote, or the folder that holds it"
# Minutes in memory, HH:MM in the file.
_CLOCKS = ("start", "depart", "arrive", "unload", "leave", "back", "end", "off", "replanned")


def plan_json(plan: Plan) -> str:
    content = {"format": FORMAT, **_PLAN.dump_python(plan, mode="json")}
    for timed in _timed(content):
        for key in list(timed):  # each key is put back in turn, which keeps their order
            value, name = timed.pop(key), key.removesuffix("_min")
            if name in _CLOCKS:
                timed[name] = None if value is None else clock(value)
            else:
                timed[key] = value
    return _one_item_a_line(content)


def read_plan(path: Path | str) -> Plan:
    """The plan in a plan.json, or in the folder that holds one.

    Parameters
    ----------
    path
        The file or its folder. Plans of every released format open.

    Raises
    ------
    InputError
        If the file is missing, damaged or of a newer format.

    Examples
    --------
    >>> read_plan("today").scenario
    'Monaco building sites'
    """
    path = Path(path)
    if path.is_dir():
        path /= PLAN_FILE
    content = _read_json(path)
    try:
        for timed in _timed(content):
            for name in timed.keys() & _CLOCKS:
                text = timed.pop(name)
                timed[f"{name}_min"] = None if text is None else from_clock(text)
        return _PLAN.validate_python(content)
    except ValidationError as error:
        problems = (
            Problem(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}", _REMEDY, str(path))
            for fault in error.errors()[:10]
        )
        raise InputError(*problems) from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(Problem(f"its trips are damaged ({error})", _REMEDY, str(path))) from None


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", _REMEDY, str(path))) from None
    except (ValueError, RecursionError) as error:
        raise InputError(Problem(f"is not JSON ({error})", _REMEDY, str(path))) from None
    found = content.get("format") if isinstance(content, dict) else None
    if not isinstance(found, int) or found < 1:
        raise InputError(Problem("is not a plan: it has no format number", _REMEDY, str(path)))
    if found > FORMAT:
        message = f"is a plan of format {found}, and this haulplan reads up to format {FORMAT}"
        raise InputError(Problem(message, "Upgrade haulplan", str(path)))
    return dict(content)


def _timed(content: dict[str, Any]) -> list[dict[str, Any]]:
    vehicles = content.get("vehicles", [])
    parts = [
        part for each in vehicles for key in ("breaks", "visits") for part in each.get(key, [])
    ]
    return [content, *content.get("trips", []), *content.get("lost", []), *vehicles, *parts]


def _one_item_a_line(content: dict[str, Any]) -> str:
    """Plain indentation would give each of a route's hundreds of nodes a line of its own."""

    def text(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def lines(value: object) -> str:
        if not (isinstance(value, list) and value):
            return text(value)
        return "[\n" + ",\n".join(f"    {text(item)}" for item in value) + "\n  ]"

    return "{\n" + ",\n".join(f"  {text(k)}: {lines(v)}" for k, v in content.items()) + "\n}\n"
