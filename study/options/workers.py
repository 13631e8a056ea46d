"""Sharing tasks among this machine's cores, or among the workers of a Dask cluster."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from ...core.errors import InputError
from ..processes import ProcessPool

Job = tuple[Any, Any]
"""A key, and the task that it names."""
Answers = Generator[tuple[Any, Any], None, None]
"""Each key with its task's result, or with text that says why it has none."""

_CONNECT_SECONDS = 10


def in_this_process(work: Callable[[Any], Any], jobs: Iterable[Job]) -> Answers:
    return ((key, work(task)) for key, task in jobs)


def in_processes(work: Callable[[Any], Any], jobs: Iterable[Job], workers: int) -> Answers:
    with ProcessPool(workers) as pool:
        yield from _completed(pool, work, iter(jobs), workers + 1)


def on_cluster(work: Callable[[Any], Any], jobs: Iterable[Job], address: str) -> Answers:
    try:
        from distributed import Client
    except ImportError:
        problem = "A cluster needs the 'cluster' extra, which is not installed."
        raise InputError("--cluster", problem, 'Add it: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        problem = f"No Dask scheduler answers at {address}."
        raise InputError("--cluster", problem, "Check the address, and that it runs.") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError("--cluster", f"{address} has no workers.", "Start one: dask worker")
        executor = client.get_executor(pure=False)
        yield from _completed(executor, work, iter(jobs), 2 * threads)


def _completed(
    executor: Executor, work: Callable[[Any], Any], jobs: Iterator[Job], most_running: int
) -> Answers:
    """Jobs as they finish. At most ``most_running`` are submitted at a time."""
    running: dict[Future[Any], Any] = {}
    while True:
        for key, task in itertools.islice(jobs, most_running - len(running)):
            running[executor.submit(work, task)] = key
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            failure = "The cluster dropped it." if future.cancelled() else future.exception()
            yield running.pop(future), str(failure) if failure else future.result()
