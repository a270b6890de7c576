"""The one way that kernels are compiled. Importing this module imports numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from core.runtime.control import COMPILING, Control

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    """A cache is only a saving, so one that is damaged or cannot be written must not stop the work."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a damaged file can raise nearly anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where that is possible."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    if compiled is not function:
        with suppress(RuntimeError, OSError):  # No cache folder is writable.
            compiled._cache = _ForgivingCache(function)
    return cast(_Function, compiled)


class _Announcer(event.Listener):
    def __init__(self, control: Control) -> None:
        self._control = control

    def on_start(self, event: Any) -> None:
        self._control.report(COMPILING)

    def on_end(self, event: Any) -> None:
        pass


@contextmanager
def announcing_compilation(control: Control) -> Iterator[None]:
    """Report any compilation inside the block as a stage of the work."""
    with event.install_listener("numba:compile", _Announcer(control)):
        yield
