"""Compiling with numba, and running what is compiled on all cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_MOST_THREADS = 8  # each thread holds its own labels for all vertices

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def compiled(function: _Function) -> _Function:
    with suppress(RuntimeError):  # raised when numba finds no folder that it can write to
        return cast(_Function, numba.njit(function, nogil=True, cache=True))
    return cast(_Function, numba.njit(function, nogil=True))


def on_all_cores(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)
