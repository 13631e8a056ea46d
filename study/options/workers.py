"""Sharing tasks among this machine's cores, or among the workers of a Dask cluster."""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from typing import Any

from ...core.errors import InputError
from ..processes import ProcessPool

Job = tuple[Any, Any]
"""A key, and the task that it names."""
Answers = Generator[tuple[Any, Any], None, None]
"""Each key with its task's result, or with text that says why it has none."""

_CONNECT_SECONDS = 10
_QUIET_SECONDS = 5
"""With no answer for so long, the scheduler is asked whether it is still there."""
_REPLY_SECONDS = 20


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

    def check_scheduler() -> None:
        try:
            client.sync(client.scheduler.identity, callback_timeout=_REPLY_SECONDS)
        except (OSError, RuntimeError, AttributeError, asyncio.TimeoutError):
            problem = f"The Dask scheduler at {address} has stopped answering."
            mend = "The finished options are kept. Start it, and run this again to carry on."
            raise InputError("--cluster", problem, mend) from None

    try:
        if not (threads := sum(client.nthreads().values())):
            raise InputError("--cluster", f"{address} has no workers.", "Start one: dask worker")
        executor = client.get_executor(pure=False)
        yield from _completed(executor, work, iter(jobs), 2 * threads, check_scheduler)
    finally:
        with suppress(OSError, asyncio.TimeoutError):
            client.close(timeout=_QUIET_SECONDS)


def _completed(
    executor: Executor,
    work: Callable[[Any], Any],
    jobs: Iterator[Job],
    most_running: int,
    check: Callable[[], None] = lambda: None,
) -> Answers:
    """Jobs as they finish. At most ``most_running`` are submitted at a time.

    ``check`` raises if the executor is gone. It is called after each silence and each failure.
    """
    running: dict[Future[Any], Any] = {}
    while True:
        for key, task in itertools.islice(jobs, most_running - len(running)):
            try:
                running[executor.submit(work, task)] = key
            except Exception:
                check()
                raise
        if not running:
            return
        wait(running, _QUIET_SECONDS, FIRST_COMPLETED)
        failures = {
            future: "The cluster dropped it." if future.cancelled() else future.exception()
            for future in running
            if future.done()
        }
        yield from ((running.pop(f), f.result()) for f, failure in failures.items() if not failure)
        if not failures or any(failures.values()):
            check()
        yield from ((running.pop(f), str(failure)) for f, failure in failures.items() if failure)
