"""Decide whether jobs with fixed lengths can all run on one machine within their windows.

This is the classic problem with heads and tails, and Carlier's (1982) branch and bound.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple


class Windows(NamedTuple):
    """Each job's earliest start and latest end."""

    heads: list[float]
    dues: list[float]


def sequence(lengths: list[float], windows: Windows, chained: int, spend: Callable[[int], None]) -> list[int] | None:
    """Return an order in which every job keeps to its window, or None if there is none.

    The first `chained` jobs must stay in order. `spend` is told the work of each node, and may raise to give up.
    """
    nodes = [windows]
    while nodes:
        spend(len(lengths) + 20)
        node = _along_the_chain(lengths, nodes.pop(), chained)
        order, ends = _earliest_due_first(lengths, node)
        if all(end <= node.dues[job] for job, end in zip(order, ends, strict=True)):
            return order
        nodes += _branches(lengths, node, order, ends)
    return None


def _along_the_chain(lengths: list[float], windows: Windows, chained: int) -> Windows:
    """Narrow the windows so that a job of the chain is both ready and due before the next, and so runs before it."""
    heads = windows.heads.copy()
    dues = windows.dues.copy()
    for job in range(1, chained):
        heads[job] = max(heads[job], heads[job - 1] + lengths[job - 1])
    for job in reversed(range(1, chained)):
        dues[job - 1] = min(dues[job - 1], dues[job] - lengths[job])
    return Windows(heads, dues)


def _earliest_due_first(lengths: list[float], windows: Windows) -> tuple[list[int], list[float]]:
    """Whenever the machine is free, run the most urgent job that is ready. Return the order and the ends."""
    heads = windows.heads
    waiting = sorted(range(len(heads)), key=heads.__getitem__, reverse=True)
    ready: list[tuple[float, int]] = []
    order = []
    ends = []
    time = 0.0
    while waiting or ready:
        if not ready:
            time = max(time, heads[waiting[-1]])
        while waiting and heads[waiting[-1]] <= time:
            job = waiting.pop()
            heapq.heappush(ready, (windows.dues[job], job))
        _, job = heapq.heappop(ready)
        time += lengths[job]
        order.append(job)
        ends.append(time)
    return order, ends


def _branches(lengths: list[float], windows: Windows, order: list[int], ends: list[float]) -> list[Windows]:
    """A less urgent job holds up a run of urgent ones, so it must go before them all or after them all."""
    heads = windows.heads
    dues = windows.dues
    worst = max(range(len(order)), key=lambda place: ends[place] - dues[order[place]])
    due = dues[order[worst]]
    first = worst
    while first and dues[order[first - 1]] <= due and heads[order[first]] <= ends[first - 1]:
        first -= 1
    run = order[first : worst + 1]
    head = min(heads[job] for job in run)
    length = sum(lengths[job] for job in run)
    if not first or dues[order[first - 1]] <= due or head + length > due:
        return []  # Nothing holds the run up, or it does not fit even by itself.
    blocker = order[first - 1]
    before = Windows(heads, dues.copy())
    before.dues[blocker] = due - length
    after = Windows(heads.copy(), dues)
    after.heads[blocker] = head + length
    return [before, after]
