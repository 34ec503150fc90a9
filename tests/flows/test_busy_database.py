"""The limits of the retry. `test_prefect.py` locks a real server's database."""

import asyncio

import httpx
import pytest

from haulplan.flows.orchestration.busy_database import RetryWhenLocked


@pytest.mark.parametrize(
    ("errors", "retry_for_s", "status", "attempts"),
    [
        (["database is locked"] * 2, 600, 200, 3),
        (["database is locked"], 0, 503, 1),
        (["disk I/O error"], 600, 503, 1),
    ],
)
def test_only_a_lock_is_retried_and_only_for_a_while(errors, retry_for_s, status, attempts):
    bodies = []

    async def app(scope, receive, send):
        bodies.append((await receive())["body"])
        fails = len(bodies) <= len(errors)
        await send({"type": "http.response.start", "status": 503 if fails else 200})
        await send({"type": "http.response.body", "body": b"answer"})
        if fails:
            raise RuntimeError(errors[len(bodies) - 1])

    transport = httpx.ASGITransport(RetryWhenLocked(app, retry_for_s), raise_app_exceptions=False)
    request = httpx.Request("POST", "http://127.0.0.1/", content=b"question")
    answer = asyncio.run(transport.handle_async_request(request))
    assert (answer.status_code, asyncio.run(answer.aread())) == (status, b"answer")
    assert bodies == [b"question"] * attempts
