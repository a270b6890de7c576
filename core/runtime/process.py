"""Settings of the whole process, which several solves may need to change at once."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any


class _SharedChange:
    """A change that the first thread to need it makes, and the last one to need it undoes.

    If each thread saved and restored the setting, a second one would save the changed value, and might restore it last.
    """

    def __init__(self, change: Callable[[], AbstractContextManager[Any]]) -> None:
        self._change = change
        self._lock = threading.Lock()
        self._users = 0
        self._undo = ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                self._undo.enter_context(self._change())
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._undo.close()


@_SharedChange
@contextmanager
def collector_paused() -> Iterator[None]:
    """Keep the garbage collector off inside the block."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_SharedChange
def one_blas_thread() -> AbstractContextManager[Any]:
    """Keep BLAS on one thread inside the block."""
    from threadpoolctl import threadpool_limits

    limits: AbstractContextManager[Any] = threadpool_limits(1, user_api="blas")
    return limits
