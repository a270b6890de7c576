"""Random numbers for kernels."""

from core.arrays import Ints
from core.runtime.jit import helper


@helper
def draw_below(state: Ints, count: int) -> int:
    """Draw from 0 to `count - 1` with a Lehmer generator, which compiles far quicker than numpy's."""
    state[0] = state[0] * 48271 % 2147483647
    return state[0] * count >> 31
