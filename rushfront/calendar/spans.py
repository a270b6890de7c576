"""Sets of time, as sorted lists of (begin, end) that do not overlap."""

from collections.abc import Iterable
from typing import TypeAlias

Span: TypeAlias = tuple[float, float]


def joined(spans: Iterable[Span]) -> list[Span]:
    """Return the time that any of the spans covers. They may overlap, and come in any order.

    >>> joined([(4, 6), (0, 2), (1, 4), (8, 9)])
    [(0, 6), (8, 9)]
    """
    found: list[Span] = []
    for begin, end in sorted(spans):
        if found and begin <= found[-1][1]:
            earlier_begin, earlier_end = found.pop()
            found.append((earlier_begin, max(earlier_end, end)))
        else:
            found.append((begin, end))
    return found


def within(spans: Iterable[Span], low: float, high: float) -> list[Span]:
    """Return the parts of the spans from `low` to `high`."""
    parts = ((max(begin, low), min(end, high)) for begin, end in spans)
    return [(begin, end) for begin, end in parts if begin < end]


def without(spans: Iterable[Span], holes: list[Span]) -> list[Span]:
    """Return the parts of the spans that no hole covers.

    >>> without([(0, 6), (8, 9)], [(1, 2), (5, 9)])
    [(0, 1), (2, 5)]
    """
    kept = []
    ahead = holes[::-1]  # The next hole is the last.
    for begin, end in spans:
        while ahead and ahead[-1][0] < end:
            hole_begin, hole_end = ahead[-1]
            if begin < hole_begin:
                kept.append((begin, hole_begin))
            begin = max(begin, hole_end)
            if hole_end > end:
                break  # It may reach into the next span too.
            ahead.pop()
        if begin < end:
            kept.append((begin, end))
    return kept


def total(spans: Iterable[Span]) -> float:
    return sum(end - begin for begin, end in spans)
