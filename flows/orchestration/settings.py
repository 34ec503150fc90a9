"""Prefect's settings, handled without importing it, which takes seconds."""

import os
import re
from contextlib import suppress
from pathlib import Path

_PRIVATE = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_API_URL = re.compile(r"PREFECT_API_URL|^\[(tool\.prefect|api)\b|^api\b", re.MULTILINE)


def keep_private() -> None:
    """Switch off the telemetry that the user has not set. Call before importing Prefect."""
    for name, value in _PRIVATE.items():
        os.environ.setdefault(name, value)
    if os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"].lower() not in ("true", "1", "yes", "on"):
        os.environ.setdefault("DO_NOT_TRACK", "1")


def keep_quiet() -> None:
    """The terminal shows our messages; Prefect's log and tracebacks still go to its page."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")


def configured_server() -> str | None:
    """The address of the user's Prefect server, if they have set one."""
    if not (os.environ.get("PREFECT_API_URL") or any(map(_may_name_a_server, _settings_files()))):
        return None
    keep_private()
    from prefect.settings import get_current_settings

    return get_current_settings().api.url or None


def _settings_files() -> list[Path]:
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml")
    return [profiles, Path(".env"), Path("prefect.toml"), Path("pyproject.toml")]


def _may_name_a_server(path: Path) -> bool:
    with suppress(OSError):
        return bool(_API_URL.search(path.read_text(encoding="utf-8", errors="replace")))
    return False
