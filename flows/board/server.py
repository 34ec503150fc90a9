"""Starting the board on loopback, and stopping it."""

import logging
import os
import secrets
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import FrameType

import uvicorn

from ...config.common.errors import InputError, Problem, RunError
from ...config.common.units import clock, from_clock
from ...config.scenario.load import load_scenario
from ...outputs.publish.folder import check_before_work
from ...outputs.publish.publish import MAIN_FILES
from ..console import DEBUG, progress_display, show
from ..pipeline import Destination
from ..request import Request, plan_folder
from .app import board_app
from .board import Board
from .guard import HOST, guarded
from .published import current_revision

_LAST_MIN = 48 * 60  # a night shift's times count on past 24:00


def run_board(request: Request, out: Path | None, port: int, open_browser: bool) -> None:
    """Serve the day's board until Ctrl-C."""
    board, has_page = _board(replace(request, at=_time(request.at)), out)
    with _listen(port) as listener:
        if has_page:
            threading.Thread(target=_prepare, args=(board,)).start()
        else:
            with progress_display() as progress:
                board.prepare(progress)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        address = f"http://{HOST}:{port}/{token}/"
        show(f"The board is at {address}\nIt publishes to {board.folder}. Ctrl-C stops it.")
        # With no desktop, the browser would be one that takes over this terminal.
        if open_browser and (sys.platform != "linux" or _has_desktop()):
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        _serve(board, listener, token)


def _board(request: Request, out: Path | None) -> tuple[Board, bool]:
    """The board, and whether its folder has a page to show at once."""
    scenario = load_scenario(request.scenario)
    date = request.date or scenario.today()
    folder = out or plan_folder(Destination().root, scenario.name, date)
    check_before_work(folder, MAIN_FILES)
    if revision := current_revision(folder):
        plan = revision.plan
        if plan.scenario != scenario.name or plan.date != date:
            remedy = "Choose another folder with --out"
            if plan.scenario == scenario.name:
                remedy = f"Add --date {plan.date}, or choose another folder with --out"
            message = f"holds the plan of {plan.scenario} for {plan.date}"
            raise InputError(Problem(message, remedy, str(folder)))
    return Board(replace(request, date=date), scenario, folder), bool(revision and revision.page)


def _time(text: str | None) -> str | None:
    if text is None:
        return None
    try:
        time_min = from_clock(text)
    except ValueError as error:
        raise InputError(Problem(f"--at: {error}")) from None
    if time_min >= _LAST_MIN:
        raise InputError(Problem(f"--at: {text!r} is not a time of this day or its night"))
    return clock(time_min)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise RunError(f"Port {port} cannot be used: {reason}. Leave out --port.") from None


def _has_desktop() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _prepare(board: Board) -> None:
    with suppress(Exception):  # the page shows the same error when it asks for a preview
        board.prepare()


def _serve(board: Board, listener: socket.socket, token: str) -> None:
    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            board.stop.set()  # ends a search, for which the server would wait
            super().handle_exit(sig, frame)

    app = guarded(board_app(board, token), listener.getsockname()[1], token)
    level = logging.INFO if os.environ.get(DEBUG) else logging.CRITICAL
    config = uvicorn.Config(
        app, log_level=level, access_log=False, lifespan="off", ws="none", proxy_headers=False
    )
    with suppress(KeyboardInterrupt):
        Server(config).run([listener])
