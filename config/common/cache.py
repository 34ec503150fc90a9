"""Results kept in the user's cache folder, keyed by content and by the code that made them.

An entry is plain arrays and JSON, never a pickle. A damaged one reads as missing, and a cache that
cannot be written only costs time.
"""

import hashlib
import io
import json
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from .files import write_atomically

Arrays = Mapping[str, NDArray[Any]]

_FACTS = "__facts__"
_DIGEST_BYTES = hashlib.sha256().digest_size
_UNUSED_FOR_S = 30 * 24 * 3600


def cache_folder() -> Path:
    return Path(os.environ.get("HAULPLAN_CACHE_DIR") or user_cache_path("haulplan", False))


def cache_key(package: str, *content: str | bytes) -> str:
    """A key for what `package` ("routing", "costing") makes of this content."""
    digest = hashlib.sha256(_code_hash(package))
    for part in content:
        digest.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return digest.hexdigest()[:40]


def load(kind: str, key: str) -> tuple[Any, dict[str, NDArray[Any]]] | None:
    """The JSON facts and the arrays that were stored, or None."""
    path = _entry(kind, key)
    try:
        content = memoryview(path.read_bytes())
        body = content[_DIGEST_BYTES:]
        if content[:_DIGEST_BYTES] != _checksum(key, body):
            return None
        with np.load(io.BytesIO(body), allow_pickle=False) as stored:
            arrays = dict(stored)
        facts = json.loads(arrays.pop(_FACTS).tobytes())
    except (OSError, ValueError, KeyError):
        return None
    with suppress(OSError):
        path.touch()  # recently used entries are not deleted
    return facts, arrays


def store(kind: str, key: str, facts: Any, arrays: Arrays) -> None:
    """Save JSON facts and arrays, and delete entries of this kind unused for 30 days."""
    buffer = io.BytesIO()
    encoded = np.frombuffer(json.dumps(facts).encode(), dtype=np.uint8)
    np.savez(buffer, allow_pickle=False, **{_FACTS: encoded, **arrays})
    body = buffer.getvalue()
    path = _entry(kind, key)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, _checksum(key, body) + body)
        for entry in path.parent.glob("*.haulplan-cache"):
            if time.time() - entry.stat().st_mtime > _UNUSED_FOR_S:
                entry.unlink()


def _entry(kind: str, key: str) -> Path:
    return cache_folder() / kind / f"{key}.haulplan-cache"


def _checksum(key: str, body: bytes | memoryview) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(body)
    return digest.digest()


@cache
def _code_hash(package: str) -> bytes:
    """A hash of the package's source, so that any change of code invalidates its entries."""
    digest = hashlib.sha256()
    for source in sorted((Path(__file__).parents[2] / package).rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()
