"""Planning several requests in parallel with Prefect's Dask task runner."""

import logging
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect_dask.task_runners import DaskTaskRunner

from ...config.common.errors import RunError

T = TypeVar("T")
R = TypeVar("R")


def run_on_dask(
    work: Callable[[R], T],
    requests: Sequence[R],
    workers: int | None,
    cluster: str | None,
) -> list[T]:
    """Call `work` on each request, on the Dask cluster at `cluster` or else on local workers."""
    plan = task(name="plan a case", cache_policy=NO_CACHE, persist_result=False)(work)
    runner: Any = DaskTaskRunner(address=cluster) if cluster else _local_runner(workers)

    @flow(name="haulplan compare", task_runner=runner, persist_result=False)
    def plan_all() -> list[T]:
        futures = [plan.submit(request) for request in requests]
        return [future.result() for future in futures]

    try:
        return plan_all()
    except (OSError, ValueError) as error:
        raise RunError(f"The Dask cluster could not do the work: {error}") from error


def _local_runner(workers: int | None) -> Any:
    return DaskTaskRunner(
        cluster_kwargs={
            "n_workers": workers,
            "threads_per_worker": 1,
            "memory_limit": None,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "worker_dashboard_address": "127.0.0.1:0",
            "silence_logs": logging.CRITICAL,
        }
    )
