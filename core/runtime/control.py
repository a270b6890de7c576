"""What long work needs from its caller: a deadline, threads, and somewhere to report progress."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import Any, Protocol, TypeVar

import numpy as np

from core.errors import check_count, check_number

T = TypeVar("T")
#: Called with a stage's name, the steps done and the steps in all (0 if unknown).
Progress = Callable[[str, int, int], None]
COMPILING = "Compiling (first run only)"


class Executor(Protocol):
    """The part of `concurrent.futures.Executor` that we use."""

    def submit(self, fn: Callable[..., T], /, *args: Any) -> Future[T]: ...


class OutOfTime(Exception):
    """The deadline passed. Solvers catch this and return what they have."""


class Control:
    """One run's deadline, worker count and progress callback. The clock starts here."""

    def __init__(
        self, time_limit: float | None = None, workers: int | None = None, progress: Progress | None = None
    ) -> None:
        self.timed = time_limit is not None
        seconds = math.inf if time_limit is None else check_number("time limit", time_limit, positive=True)
        self._deadline = time.monotonic() + seconds
        self.workers = available_cores() if workers is None else check_count("workers", workers, least=1, most=1024)
        self._progress = progress

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def expired(self) -> bool:
        return self.seconds_left() <= 0

    def check(self) -> None:
        if self.expired():
            raise OutOfTime

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        if self._progress:
            self._progress(stage, done, total)

    def wait(self, future: Future[T]) -> T:
        """Wait for a task in short naps, so that Ctrl-C and the deadline are noticed."""
        while not self.expired():
            try:
                return future.result(timeout=0.05)
            except TimeoutError:
                if future.done():  # It ended just now, or the error is the task's own.
                    return future.result()
        raise OutOfTime

    def map(self, pool: Executor, task: Callable[[Any], T], items: Iterable[Any], ahead: int) -> Iterator[T]:
        """Yield `task(item)` in order, with at most `ahead` tasks started and not yet taken."""
        waiting = iter(items)
        started = deque(pool.submit(task, item) for item in islice(waiting, ahead))
        try:
            while started:
                result = self.wait(started[0])
                started.popleft()
                started.extend(pool.submit(task, item) for item in islice(waiting, 1))
                yield result
        finally:
            for future in started:
                future.cancel()

    @contextmanager
    def threads(self) -> Iterator[tuple[ThreadPoolExecutor, np.ndarray]]:
        """Open a pool and a stop flag. Kernels poll the flag, so leaving the block ends them."""
        pool = ThreadPoolExecutor(self.workers)
        stop = np.zeros(1, np.int64)
        try:
            yield pool, stop
        finally:
            stop[0] = 1
            pool.shutdown(wait=False, cancel_futures=True)

    def run(self, task: Callable[[np.ndarray], T]) -> T:
        """Run `task(stop)` on a thread, where Ctrl-C and the deadline can end it."""
        with self.threads() as (pool, stop):
            return self.wait(pool.submit(task, stop))


def available_cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
