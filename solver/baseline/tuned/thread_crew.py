"""Threads that run a round of independent jobs."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple


class ThreadWork(NamedTuple):
    run: Callable[[], None]
    seconds: float
    """Nominal."""


def run_jobs(
    pool: ThreadPoolExecutor,
    threads: int,
    jobs: Iterable[ThreadWork],
    should_stop: Callable[[], bool],
) -> None:
    """The caller is one of the threads, and the only one that asks `should_stop`."""
    waiting = deque(jobs)

    def work(stopping: Callable[[], bool]) -> None:
        while (job := _take(waiting)) is not None:
            job.run()
            if stopping():
                waiting.clear()

    helpers = [pool.submit(work, lambda: False) for _ in range(min(threads, len(waiting)) - 1)]
    work(should_stop)
    for helper in helpers:
        helper.result()


def _take(waiting: deque[ThreadWork]) -> ThreadWork | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None
