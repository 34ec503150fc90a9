"""Requests that cannot hang: bounded retries with back-off, under one deadline."""

import os
import ssl
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from http.client import responses
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeVar
from urllib.parse import urlsplit

import certifi
import truststore
from filelock import FileLock, Timeout

from ...config.common.cache import cache_folder
from ...config.common.errors import InputError, Problem, RunError
from ...config.common.progress import Progress
from ...config.common.version import version
from ...config.schema.download import Download, server_url

if TYPE_CHECKING:
    import httpx

T = TypeVar("T")

_PUBLIC_HOSTS = ("overpass-api.de", "nominatim.openstreetmap.org")
_PUBLIC_BUSY_WAIT_S = 30  # what Overpass's usage policy asks for
_BUSY = (406, 429, 503, 504)
_CONNECT_S = 20


class DownloadError(RunError):
    """An outside service failed."""


class BadReply(Exception):
    """A request failed, but a retry may succeed."""

    def __init__(self, reason: str, wait_s: float = 0) -> None:
        super().__init__(reason)
        self.wait_s = wait_s


@dataclass(frozen=True)
class Server:
    name: str
    url: str
    settings: Download

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def public(self) -> bool:
        """Whether it is one of the public servers, whose usage policies apply."""
        return any(f".{self.host}".endswith(f".{host}") for host in _PUBLIC_HOSTS)

    def __str__(self) -> str:
        # Not the whole address, which may hold a password or a key.
        return f"the {self.name} server at {urlsplit(self.url).netloc.rpartition('@')[2]}"


@dataclass(frozen=True)
class HttpRequest:
    """A GET of `query`, or with a `form`, a POST."""

    endpoint: str
    silence_s: float
    """How long the server may say nothing before the request counts as stalled."""
    max_bytes: int
    query: Mapping[str, str] = field(default_factory=dict)
    form: Mapping[str, str] | None = None


def server_of(name: str, url: str, settings: Download) -> Server:
    """The scenario's server, unless the environment names another."""
    variable = f"HAULPLAN_{name.upper()}_URL"
    try:
        return Server(name, server_url(os.environ.get(variable) or url), settings)
    except ValueError as error:
        raise InputError(Problem(f"{variable}: {error}")) from None


def ask(
    server: Server,
    request: HttpRequest,
    read: Callable[[IO[bytes]], T],
    until: float,
    progress: Progress,
    paced: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> T:
    """Send the request and return `read(reply)`, retrying while that raises BadReply.

    `until` is the deadline on the monotonic clock. Every request is made within `paced()`.
    """
    tries, first_reason = 0, ""
    while True:
        tries += 1
        try:
            with paced(), tempfile.TemporaryFile() as body:
                _receive(server, request, body, until, progress)
                return read(body)
        except BadReply as fault:
            wait_s = max(fault.wait_s, server.settings.backoff_s * 2 ** (tries - 1))
            first_reason = first_reason or str(fault)
            failure = f"{server} {fault}"
            if str(fault) != first_reason:  # a later refusal may hide the cause
                failure = f"{server} first {first_reason}, and then {fault}"
        if tries > server.settings.retries:
            raise DownloadError(failure + (f" (tried {tries} times)" if tries > 1 else ""))
        if time.monotonic() + wait_s >= until:
            raise DownloadError(f"{failure}, and {_deadline(server)} leaves no time to try again")
        progress(f"Trying again in {wait_s:.0f} s: {failure}", None)
        time.sleep(wait_s)


@contextmanager
def exclusive_access(server: Server, until: float) -> Iterator[None]:
    """Both services want one request at a time, so a user's runs take turns."""
    lock = FileLock(download_folder() / f"{server.name.lower()}.lock")
    try:
        lock.acquire(timeout=max(0, until - time.monotonic()))
    except Timeout:
        raise DownloadError(f"another run kept {server} busy past {_deadline(server)}") from None
    try:
        yield
    finally:
        lock.release()


def download_folder() -> Path:
    """In the cache; where that cannot be written, a folder that lasts as long as the process."""
    folder = cache_folder() / "downloads"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return Path(_temporary_folder().name)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="haulplan-", ignore_cleanup_errors=True)


def _receive(
    server: Server, request: HttpRequest, body: IO[bytes], until: float, progress: Progress
) -> None:
    """Socket time-outs cover neither a name look-up nor a server that drips bytes, so the request
    runs in a thread that can be left behind. It ends at its next write, for `body` is closed."""
    outcome: Future[None] = Future()
    chunk_sizes: list[int] = []

    def transfer() -> None:
        try:
            size = 0
            for chunk in _chunks(server, request):
                size += body.write(chunk)
                chunk_sizes.append(len(chunk))
                if size > request.max_bytes:
                    raise DownloadError(f"{server} sent more than {request.max_bytes >> 20} MB")
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=transfer, daemon=True, name="haulplan-download").start()
    while not wait([outcome], timeout=min(0.5, max(0, until - time.monotonic()))).done:
        if time.monotonic() >= until:
            raise DownloadError(f"{server} did not finish its reply within {_deadline(server)}")
        size_mb = sum(chunk_sizes) / 1e6
        progress(f"Waiting for {server.name}" + (f": {size_mb:.1f} MB" if size_mb else ""), None)
    outcome.result()
    if not body.tell():
        raise BadReply("sent an empty reply")
    body.seek(0)


def _chunks(server: Server, request: HttpRequest) -> Iterator[bytes]:
    import httpx  # slow to import, and most runs download nothing

    try:
        url = httpx.URL(server.url)
        path = url.path.removesuffix(f"/{request.endpoint}").rstrip("/")
        url = url.copy_with(path=f"{path}/{request.endpoint}").copy_merge_params(request.query)
        about = "; ".join(filter(None, ["road haulage planner", server.settings.contact]))
        with httpx.stream(
            "POST" if request.form else "GET",
            url,
            data=request.form,
            headers={"User-Agent": f"haulplan/{version()} ({about})"},
            verify=_trusted_certificates(),
            timeout=httpx.Timeout(request.silence_s, connect=min(request.silence_s, _CONNECT_S)),
            # A proxy cannot reach a server on this machine.
            trust_env=url.scheme == "https" or server.host not in ("localhost", "127.0.0.1", "::1"),
        ) as response:
            _check_status(server, response)
            yield from response.iter_bytes()
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
        raise BadReply(f"could not be reached ({error})") from None
    except httpx.TimeoutException:
        raise BadReply(f"was silent for {request.silence_s:.3g} s") from None
    except httpx.RequestError:
        raise BadReply("sent a reply that was cut short") from None
    except (httpx.InvalidURL, ImportError, ValueError) as error:  # the last two: proxy settings
        raise DownloadError(f"no request could be made to {server} ({error})") from None


@cache
def _trusted_certificates() -> ssl.SSLContext:
    """The system's, which include a company's proxy, and certifi's, for a system that has none."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    file, folder = (os.environ.get(name) or None for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"))
    if file or folder:  # OpenSSL reads these by itself, but Windows and macOS do not
        try:
            context.load_verify_locations(file, folder)
        except OSError as error:
            raise DownloadError(f"SSL_CERT_FILE cannot be used ({error})") from None
    return context


def _check_status(server: Server, response: "httpx.Response") -> None:
    status = response.status_code
    if status == 200:
        return
    answer = f"answered {status} {responses.get(status, '')}".rstrip()
    if status in _BUSY or status == 408 or status >= 500:
        least_s = _PUBLIC_BUSY_WAIT_S if server.public and status in _BUSY else 0
        raise BadReply(answer, max(least_s, _retry_after_s(response.headers.get("Retry-After"))))
    raise DownloadError(f"{server} {answer}; check `download.{server.name.lower()}_url`")


def _retry_after_s(header: str | None) -> float:
    """The header holds seconds or a date."""
    if header and header.isdecimal():
        return float(header)
    with suppress(ValueError, TypeError, OverflowError):
        return (parsedate_to_datetime(header or "") - datetime.now(UTC)).total_seconds()
    return 0


def _deadline(server: Server) -> str:
    return f"the deadline of {server.settings.deadline_s:g} s (`download.deadline_s`)"
