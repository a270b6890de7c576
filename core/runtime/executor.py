"""Where independent tasks run: local threads, or a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import InputError
from core.runtime.control import Control, Executor

CONNECT_SECONDS = 10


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
        try:
            from distributed import Client
        except ImportError:
            raise InputError('a scheduler address needs Dask: pip install ".[dask]" in the rushfront folder') from None
        try:
            client = Client(executor, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {executor!r}: {error}") from None
        with client:
            yield client.get_executor(pure=False), 2 * max(sum(client.nthreads().values()), 1)
    else:
        yield executor, 2 * control.workers
