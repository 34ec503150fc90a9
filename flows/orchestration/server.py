"""Connecting to the user's Prefect server, or starting a local one if none is configured."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from filelock import FileLock
from platformdirs import user_data_path

from ...config.common.errors import RunError
from ..console import tell
from .password import new_password, stored_password
from .settings import configured_server, disable_telemetry

_LOOPBACK = "127.0.0.1"
_PASSWORD_VARIABLE = "PREFECT_SERVER_API_AUTH_STRING"
_USUAL_PORT = 4200  # Prefect's default
_START_WITHIN_S = 180  # a first start creates the database, which is slow on a busy machine
_STOP_WITHIN_S = 20  # longer than the 15 s that `server_process` allows for a clean shutdown


class ServerDown(RunError):
    """The configured Prefect server does not answer."""


@dataclass(frozen=True)
class Page:
    """A server's web page, and the file with its password if haulplan chose one."""

    address: str
    password_file: Path | None = None


@contextmanager
def prefect_server(*, schedules: bool) -> Iterator[Page]:
    """Connect Prefect to a running server, and yield the server's web page.

    A local server runs its scheduler and its web page only if `schedules` is true.
    """
    disable_telemetry()
    if configured_server():
        yield Page(_page_of_configured_server())
        return
    with _local_server(schedules) as (page, password):
        from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

        no_proxy = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
        os.environ["no_proxy"] = f"{no_proxy},{_LOOPBACK}".lstrip(",")
        api = f"{page.address}/api"
        with temporary_settings({PREFECT_API_URL: api, PREFECT_API_AUTH_STRING: password}):
            try:
                yield page
            finally:
                _send_what_is_queued()


def _send_what_is_queued() -> None:
    """Send the queued logs and task states now: at exit, the local server is already gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_STOP_WITHIN_S)
    EventsWorker.drain_all(timeout=_STOP_WITHIN_S)


def _page_of_configured_server() -> str:
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    try:
        with get_client(sync_client=True) as client:
            client.hello()
    except Exception as error:
        if getattr(getattr(error, "response", None), "status_code", None) == 401:
            raise ServerDown(
                "The Prefect server in PREFECT_API_URL wants a password. Put it in "
                "PREFECT_API_AUTH_STRING; `haulplan serve` prints where its own is."
            ) from error
        raise ServerDown(
            f"The Prefect server in PREFECT_API_URL does not answer ({type(error).__name__}). "
            "Start it, or unset that setting."
        ) from error
    return get_current_settings().ui_url or ""


@contextmanager
def _local_server(schedules: bool) -> Iterator[tuple[Page, str]]:
    """Yields the page and the password."""
    # Not ~/.prefect, whose database may belong to another version of Prefect.
    home = Path(os.environ.get("PREFECT_HOME") or user_data_path("haulplan", False) / "prefect")
    home = home.expanduser().absolute()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)  # its database holds the summaries
    tell("Starting a local Prefect server")
    with tempfile.TemporaryFile() as log:
        server = None
        try:
            with FileLock(home / "haulplan-start.lock"):  # one database migration at a time
                port = _free_port(_USUAL_PORT if schedules else 0)
                password = os.environ.get(_PASSWORD_VARIABLE)
                file = home / "haulplan-password" if schedules and not password else None
                password = password or (stored_password(file) if file else new_password())
                server = _start(home, port, schedules, password, log)
                _wait_until_up(server, port, log)
            yield Page(f"http://{_LOOPBACK}:{port}", file), password
        finally:
            if server:
                _stop(server)


def _start(
    home: Path, port: int, schedules: bool, password: str, log: IO[bytes]
) -> "subprocess.Popen[bytes]":
    options = [] if schedules else ["--no-services", "--no-ui"]
    module = f"{__package__}.server_process"
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, "--host", _LOOPBACK, "--port", str(port), *options],
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        env={
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            **os.environ,
            "PREFECT_HOME": str(home),
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://{_LOOPBACK}:{port}",
            _PASSWORD_VARIABLE: password,
        },
        # Ctrl-C must not stop the server before the run has ended. The second is for Windows.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _wait_until_up(server: "subprocess.Popen[bytes]", port: int, log: IO[bytes]) -> None:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline_s = time.monotonic() + _START_WITHIN_S
    while server.poll() is None and time.monotonic() < deadline_s:
        with suppress(OSError), opener.open(f"http://{_LOOPBACK}:{port}/api/health", timeout=5):
            return
        time.sleep(0.2)
    log.seek(0)
    last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    raise RunError(f"The local Prefect server did not start. Its last message: {last_line}")


def _stop(server: "subprocess.Popen[bytes]") -> None:
    try:
        server.communicate(timeout=_STOP_WITHIN_S)  # closes its standard input, which ends it
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()


def _free_port(wanted: int) -> int:
    try:
        listener = socket.create_server((_LOOPBACK, wanted))
    except OSError:
        listener = socket.create_server((_LOOPBACK, 0))
    with listener:
        return int(listener.getsockname()[1])
