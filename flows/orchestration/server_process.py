"""Runs `prefect server start` for as long as the process that started it lives."""

import os
import runpy
import signal
import sys
import threading
import time
from typing import Any

from .busy_database import RetryWhenLocked

_GRACE_S = 15  # time to shut down cleanly; less than the 20 s after which the parent kills it


def _end_with_parent() -> None:
    # The parent holds the other end of standard input, which closes even if it is killed.
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_S)
    os._exit(1)


def _retry_when_locked() -> None:
    """Prefect has no setting for middleware, so wrap the function that builds its application."""
    from prefect.server.api import server

    create_app = server.create_app

    def create_retrying_app(*arguments: Any, **options: Any) -> Any:
        app = create_app(*arguments, **options)
        if options.get("final"):  # the one that listens on the port
            app.add_middleware(RetryWhenLocked)
        return app

    server.create_app = create_retrying_app


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _retry_when_locked()
    sys.argv = ["prefect", "server", "start", *sys.argv[1:]]
    runpy.run_module("prefect", run_name="__main__")
