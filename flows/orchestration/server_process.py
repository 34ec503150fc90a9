"""Runs `prefect server start` for as long as the process that started it lives."""

import os
import runpy
import signal
import sys
import threading
import time

_GRACE_S = 15


def _end_with_parent() -> None:
    # The parent holds the other end of standard input, which closes even if it is killed.
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_S)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.argv = ["prefect", "server", "start", *sys.argv[1:]]
    runpy.run_module("prefect", run_name="__main__")
