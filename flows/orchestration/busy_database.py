"""Middleware for our Prefect server: repeat a request that found the SQLite database locked.

Many of Prefect's endpoints read and then write in one deferred transaction. If another connection
writes in between, as the scheduler often does, SQLite fails at once and ignores its busy timeout
(https://www.sqlite.org/lang_transaction.html, section 2.1). Prefect then rolls back and answers
503. Its Python client retries that after 2 seconds or more; a plain HTTP client gets the error.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, MutableMapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

# The types of ASGI, the interface between Python's asynchronous web servers and applications.
Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]

_RETRY_FOR_S = 30.0  # half of the time for which Prefect's client waits for an answer
_PAUSE_S = 0.1  # too short for a user to notice, and leaves the server time for the other writer


@dataclass(frozen=True)
class RetryWhenLocked:
    """Wraps an ASGI application. After `retry_for_s`, the client gets the 503."""

    app: App
    retry_for_s: float = _RETRY_FOR_S

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        received: list[Message] = []
        deadline_s = time.monotonic() + self.retry_for_s
        while time.monotonic() < deadline_s:
            if await self._answered(dict(scope), _replaying(received, receive), send):
                return None
            await asyncio.sleep(_PAUSE_S)
        return await self.app(scope, _replaying(received, receive), send)

    async def _answered(self, scope: Message, receive: Receive, send: Send) -> bool:
        """Try the request once. False if the database was locked; then nothing has been sent."""
        held: list[Message] = []  # a 503 is sent before the error that caused it is raised

        async def send_or_hold(message: Message) -> None:
            if held or message.get("status") == HTTPStatus.SERVICE_UNAVAILABLE:
                held.append(message)
            else:
                await send(message)

        try:
            await self.app(scope, receive, send_or_hold)
        except Exception as error:
            if not (held and "database is locked" in str(error)):
                raise
            held.clear()
            return False
        finally:
            for message in held:
                await send(message)
        return True


def _replaying(received: list[Message], receive: Receive) -> Receive:
    """Gives the messages in `received` again, then new ones, which it adds to that list."""
    earlier = iter(received.copy())

    async def replay() -> Message:
        if (message := next(earlier, None)) is None:
            received.append(message := await receive())
        return message

    return replay
