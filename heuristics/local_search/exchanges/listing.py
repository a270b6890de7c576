"""Kernels: which exchanges a block of jobs can take part in, and making one.

An exchange swaps the places from `first` up to `first_end` with the later ones from `second` up to
`second_end`. Where one of the two blocks is empty, the other is simply taken there.
"""

from typing import Any, NamedTuple

import numpy as np

from core.pool import Orders
from core.problem import HOME, Problem
from core.runtime.jit import helper
from heuristics.local_search.exchanges.timeline import Timeline

#: One record of a list of exchanges, and the list.
Exchange = Any
Exchanges = np.recarray

EXCHANGE = np.dtype(
    [
        ("first", np.int64),
        ("first_end", np.int64),
        ("second", np.int64),
        ("second_end", np.int64),
        ("moved", np.int64),  # How many more planned jobs will have moved, at most.
        ("price", float),
    ]
)
#: Blocks up to this long are also swapped with single jobs.
LONGEST_SWAP = 2


class Bounds(NamedTuple):
    """Which exchanges are wanted."""

    #: The block goes to a place from `low` up to `high`.
    low: int
    high: int
    #: The most planned jobs that may leave their places.
    spare: int
    #: The most changeover time that may be added.
    tolerance: float


@helper
def way_home(problem: Problem, line: Timeline, source: int) -> tuple[int, int]:
    """Return the first and last place at which a planned job that has moved would be in order again."""
    job = line[source].job
    home = problem.jobs[job, HOME]
    first = last = 0
    while line[last].machine <= home:
        here = line[last]
        is_kept = line[last + 1].kept > here.kept
        if here.machine < home or (is_kept and here.job < job):
            first = last + 1
        elif is_kept or line[last + 1].machine > home:
            break
        last += 1
    return first, last


@helper
def note(exchange: Exchange, first: int, end: int, target: int, target_end: int, moved: int) -> None:
    """Write down the exchange of two blocks, whichever comes first."""
    if target < first:
        first, target = target, first
        end, target_end = target_end, end
    exchange.first = first
    exchange.first_end = end
    exchange.second = target
    exchange.second_end = target_end
    exchange.moved = moved


@helper
def list_exchanges(problem: Problem, line: Timeline, first: int, end: int, bounds: Bounds, listed: Exchanges) -> int:
    """List the places that the block from `first` up to `end` can go to, and the jobs it can swap with.

    Return how many there are. Most exchanges add so much changeover time that they need no price.
    """
    times = problem.changeovers
    head = line[first]
    behind = line[end]
    moved = behind.kept - head.kept
    if behind.machine != head.machine or moved > bounds.spare:
        return 0
    swaps = end - first <= LONGEST_SWAP
    cut = head.changeover + behind.changeover
    closing = times[head.set_up_for, behind.family]
    count = 0
    for target in range(bounds.low, bounds.high):
        if first <= target <= end:
            continue
        there = line[np.uint32(target)]
        entering = times[there.set_up_for, head.family] - there.changeover - cut
        if entering + times[behind.set_up_for, there.family] + closing <= bounds.tolerance:
            note(listed[count], first, end, target, target, moved)
            count += 1
        if swaps and target + 1 != first and target + 1 < len(line):
            beyond = line[np.uint32(target + 1)]
            both_moved = moved + beyond.kept - there.kept
            leaving = times[behind.set_up_for, beyond.family] - beyond.changeover
            returning = times[head.set_up_for, there.family] + times[there.family, behind.family]
            is_job = beyond.machine == there.machine
            if is_job and both_moved <= bounds.spare and entering + leaving + returning <= bounds.tolerance:
                note(listed[count], first, end, target, target + 1, both_moved)
                count += 1
    return count


@helper
def make_exchange(order: Orders, line: Timeline, exchange: Exchange) -> None:
    """Change an order that the timeline describes."""
    place = exchange.first
    for first, end in (
        (exchange.second, exchange.second_end),
        (exchange.first_end, exchange.second),
        (exchange.first, exchange.first_end),
    ):
        for index in range(first, end):
            order[place] = line[index].job
            place += 1
