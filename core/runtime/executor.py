"""Where independent tasks run: local threads, or a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.runtime.cluster import Cluster
from core.runtime.control import Control, Executor


@contextmanager
def open_executor(executor: Executor | str | None, control: Control) -> Iterator[tuple[Executor, int]]:
    """Yield an executor and how many tasks to keep in flight on it.

    `executor` is a `concurrent.futures.Executor`, the address of a Dask scheduler, or None for
    threads. Our kernels release the GIL, so threads use every core.
    """
    if executor is None:
        with control.threads() as (pool, _):
            yield pool, 2 * control.workers
    elif isinstance(executor, str):
        with Cluster(executor) as cluster:
            yield cluster, 2 * cluster.threads
    else:
        yield executor, 2 * control.workers
