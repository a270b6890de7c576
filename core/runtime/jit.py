"""The one way that kernels are compiled. Importing this module imports numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from core.runtime.control import COMPILING, Control

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where that is possible."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(_Function, numba.njit(**options)(function))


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
