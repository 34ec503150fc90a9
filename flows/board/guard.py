"""Who may speak to the board: a page of its own origin that knows the token."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "strict-origin",  # a tile server must not learn the token
    "X-Content-Type-Options": "nosniff",
}


def guarded(app: ASGIApp, port: int, token: str) -> ASGIApp:
    """The app, behind a check of every request's host, origin and token."""

    async def checked(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(scope, port, token)
        answer = PlainTextResponse(refusal, 403) if refusal else app
        await answer(scope, receive, send_with_headers)

    return checked


def _refusal(scope: Scope, port: int, token: str) -> str | None:
    headers = Headers(scope=scope)
    # Any other name could be one that a web site has pointed at this machine.
    if (host := headers.get("host", "").lower()) not in (f"{HOST}:{port}", f"localhost:{port}"):
        return f"The board answers only at {HOST}:{port}."
    if headers.get("origin", f"http://{host}") != f"http://{host}":
        return "The board answers only its own page."
    given = scope["path"].removeprefix("/").partition("/")[0]
    if not secrets.compare_digest(given.encode(errors="replace"), token.encode()):
        return "Open the whole address that `haulplan board` printed. It is new at each start."
    return None
