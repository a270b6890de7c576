"""Array types and the small array helpers that every layer uses."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Lock an array that an object shares with its callers."""
    array.flags.writeable = False
    return array


def sealed(array: NDArray[Any]) -> NDArray[Any]:
    """Return a copy that cannot be unlocked again, because immutable bytes lie under it."""
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def suffix_sums(values: Floats) -> Floats:
    """Return `sum(values[i:])` for every i up to `len(values)`, summed in extended precision."""
    sums = np.zeros(len(values) + 1)
    sums[:-1] = values[::-1].cumsum(dtype=np.longdouble)[::-1]
    return sums


def round_up(value: float, decimals: int) -> float:
    """Round so that the figure, typed back in as a budget, admits the value."""
    return math.ceil(value * 10**decimals * (1 - 1e-14)) / 10**decimals if decimals < 300 else value
