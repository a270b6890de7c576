"""Kernels on lists of labels, which run by rising disruption and falling cost. `merge` is the solver's hot spot.

Its loops must compile to no branch on the data, which could not be predicted. They index a flat
arena with unsigned numbers, which needs neither a multiplication nor a check for negative values.
"""

import numpy as np

from core.arrays import Floats
from core.runtime.jit import helper

Index = np.uint64
Pair = tuple[float, float]
ONE, TWO = np.uint64(1), np.uint64(2)
#: If one list has less than one in this many of the labels, a branch is predictable and so quicker.
LOPSIDED = np.uint64(16)


@helper
def first_from(arena: Floats, start: int, end: int, disruption: float) -> int:
    """Return the first label of a list with at least this disruption."""
    while start < end:
        middle = (start + end) >> 1
        if arena[middle, 1] < disruption:
            start = middle + 1
        else:
            end = middle
    return start


@helper
def merge(flat: Floats, kept: tuple[int, int], source: tuple[int, int], step: Pair, line: Pair) -> int:
    """Merge a list with a source shifted by `step`, and keep the Pareto labels under a line (slope, ceiling).

    The result starts where `kept` ends, and its end is returned. It needs room for `kept` and twice the source.
    """
    own, out = np.uint64(2 * kept[0]), np.uint64(2 * kept[1])
    start, end = np.uint64(2 * source[0]), np.uint64(2 * source[1])
    # A label over the line only dominates others that are over it, so it can go before the dearer merging.
    first = out + (out - own) + (end - start) if own < out else out
    last = _sift(flat, start, end, first, step, line)
    if own < out:
        last = _sift(flat, out, _interleave(flat, own, out, first, last), out, (0.0, 0.0), line)
    return np.int64(last // TWO)  # type: ignore[return-value]


@helper
def _sift(flat: Floats, at: Index, end: Index, out: Index, step: Pair, line: Pair) -> Index:
    """Shift some labels, and copy those that lie under the line and cost less than all before. Return their end."""
    least, (slope, ceiling) = np.inf, line
    while at < end:
        cost, disruption = flat[at] + step[0], flat[at + ONE] + step[1]
        flat[out], flat[out + ONE] = cost, disruption
        out += TWO * np.uint64((cost < least) & (cost + slope * disruption <= ceiling))
        # With `cost < least` here too, the compiler would share the comparison and branch on it.
        at, least = at + TWO, least if least < cost else cost
    return out


@helper
def _interleave(flat: Floats, a: Index, a_end: Index, b: Index, b_end: Index) -> Index:
    """Write list a and a later list b as one, straight after a. Return its end."""
    out = a_end
    top = end = out + (a_end - a) + (b_end - b)
    if LOPSIDED * min(a_end - a, b_end - b) > top - out:
        while a + TWO < a_end and b + TWO < b_end:  # From both ends at once, since neither waits for the other.
            own, other = flat[a + ONE], flat[b + ONE]
            b_first = np.uint64(other < own)
            flat[out], flat[out + ONE] = flat[a + (b - a) * b_first], other if other < own else own
            a, b, out = a + TWO - TWO * b_first, b + TWO * b_first, out + TWO
            own, other = flat[a_end - ONE], flat[b_end - ONE]
            a_last, top = np.uint64(other < own), top - TWO
            flat[top], flat[top + ONE] = flat[b_end - (b_end - a_end) * a_last - TWO], own if other < own else other
            a_end, b_end = a_end - TWO * a_last, b_end - TWO + TWO * a_last
    while out < top:
        if b == b_end or (a < a_end and flat[a + ONE] <= flat[b + ONE]):
            flat[out], flat[out + ONE], a = flat[a], flat[a + ONE], a + TWO
        else:
            flat[out], flat[out + ONE], b = flat[b], flat[b + ONE], b + TWO
        out += TWO
    return end


@helper
def drop_ties(arena: Floats, start: int, end: int, tolerances: Pair) -> int:
    """Of labels with equal cost keep the first, and of those with equal disruption the last."""
    tied = False
    for label in range(np.uint64(start), np.uint64(end - (end > start))):
        tied |= arena[label + ONE, 0] >= arena[label, 0] - tolerances[0]
        tied |= arena[label + ONE, 1] <= arena[label, 1] + tolerances[1]
    if not tied:
        return end
    out, to_beat, limit = start, np.inf, -np.inf
    for label in range(start, end):
        cost, disruption = arena[label, 0], arena[label, 1]
        if cost < to_beat:
            if disruption > limit:
                out, limit = out + 1, disruption + tolerances[1]
            arena[out - 1, 0], arena[out - 1, 1], to_beat = cost, disruption, cost - tolerances[0]
    return out


@helper
def thin(arena: Floats, start: int, end: int, grain: float) -> int:
    """Keep the least disruptive label in each band of cost."""
    out, band = start, np.inf
    for label in range(start, end):
        if np.floor(arena[label, 0] / grain) < band:
            band = np.floor(arena[label, 0] / grain)
            arena[out, 0], arena[out, 1] = arena[label, 0], arena[label, 1]
            out += 1
    return out
