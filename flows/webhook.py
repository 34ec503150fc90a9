"""Posting a run's result to the address in HAULPLAN_WEBHOOK_URL.

That address is often a secret, so no message here repeats it or an error that might. urllib is
used because, unlike httpx, it logs nothing.
"""

import json
import os
import threading
import urllib.error
import urllib.request
from collections.abc import Mapping

from .console import warn

ADDRESS_VARIABLE = "HAULPLAN_WEBHOOK_URL"
DEADLINE_S = 10.0  # ample for one small POST, and the longest that a webhook can delay a run


def notify(message: Mapping[str, object]) -> None:
    """Post the message as JSON, if there is an address. A failure is only a warning."""
    address = os.environ.get(ADDRESS_VARIABLE, "").strip()
    if not address:
        return
    failures: list[str | None] = []
    # A socket's timeout applies to each read, so a thread is needed to limit the total time.
    poster = threading.Thread(target=lambda: failures.append(_post(address, message)), daemon=True)
    poster.start()
    poster.join(DEADLINE_S)
    if failure := failures[0] if failures else "no answer in time":
        warn([f"the webhook in {ADDRESS_VARIABLE} was not delivered: {failure}"])


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Treats a redirect as a failure: following it would drop the body and still report success."""

    def redirect_request(self, *arguments: object) -> None:
        return None


def _post(address: str, message: Mapping[str, object]) -> str | None:
    """Send the message. Returns the reason if that failed, and None if it was delivered."""
    if not address.lower().startswith(("http://", "https://")):
        return "its address must start with https:// or http://"
    headers = {"Content-Type": "application/json", "User-Agent": "haulplan"}
    try:
        request = urllib.request.Request(address, json.dumps(message).encode(), headers)
        urllib.request.build_opener(_NoRedirects).open(request, timeout=DEADLINE_S).close()
    except urllib.error.HTTPError as error:
        return f"the server answered {error.code}"
    except urllib.error.URLError as error:
        return f"no connection ({type(error.reason).__name__})"
    except Exception as error:
        return type(error).__name__
    return None
