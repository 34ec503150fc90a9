"""Prefect's settings, read and set without importing Prefect, which takes seconds."""

import os
import re
from contextlib import suppress
from pathlib import Path

_TELEMETRY_OFF = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_API_URL = re.compile(r"PREFECT_API_URL|^\[(tool\.prefect|api)\b|^api\b", re.MULTILINE)


def disable_telemetry() -> None:
    """Switch telemetry off, except where the user has set it. Call before importing Prefect."""
    for name, value in _TELEMETRY_OFF.items():
        os.environ.setdefault(name, value)
    if os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"].lower() not in ("true", "1", "yes", "on"):
        os.environ.setdefault("DO_NOT_TRACK", "1")


def silence_console_log() -> None:
    """Keep Prefect's log and tracebacks off the terminal. Its web page still shows them."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")


def configured_server() -> str | None:
    """The address of the user's Prefect server, if they have set one."""
    if not (os.environ.get("PREFECT_API_URL") or any(map(_may_name_a_server, _settings_files()))):
        return None
    disable_telemetry()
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
