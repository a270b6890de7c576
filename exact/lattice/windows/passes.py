"""Kernels: one pass of label setting, which finds every Pareto point of a window whose excess is within a *reach*.

Few slots lie on such paths, and they fall into groups of new jobs that cannot get in each other's
way. So the groups may be swept in any order. Sweeping the cheapest deviations last keeps the
label lists short until the end, and that is where most of the speed comes from.

A label is a row of the *arena*: its cost and disruption, relative to the slope's best path.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.runtime.jit import helper, kernel
from exact.lattice.windows.bounds import Bounds, Grid, step_to
from exact.lattice.windows.label_lists import COST, DISRUPTION, drop_ties, first_from, merge, thin

#: How a pass ended.
PROVED, OVER_LIMIT, STOPPED = range(3)


class Pass(NamedTuple):
    least_disruption: float
    most_disruption: float
    reach: float
    #: Lists keep one label for each grain of cost, which can lose a grain for each job swept. 0 loses nothing.
    grain: float


class Trace(NamedTuple):
    """Where a pass left its label lists."""

    #: The new jobs that can move, in the order swept.
    jobs: Ints
    #: Each new job's first and last live slot.
    low: Ints
    high: Ints
    #: List number `heads[k] + i - low[jobs[k]]` has the labels with `jobs[k]` in slot i or earlier.
    heads: Ints
    #: List number n is `arena[edges[n]:edges[n + 1]]`. List 0 has the empty label.
    edges: Ints


@helper
def _find_live_slots(grid: Grid, bounds: Bounds, reach: float, low: Ints, high: Ints, cheapest: Floats) -> None:
    """Write each job's first and last slot within reach, and the least excess of leaving its best one."""
    for job in range(len(low)):
        best = bounds.best[job]
        low[job] = best
        high[job] = max(best, high[job - 1]) if job else best
        least = np.inf
        for slot in range(grid.first_slots[job], len(grid.exposure)):
            if bounds.through[job, slot] <= reach and slot != best:
                low[job] = min(low[job], slot)
                high[job] = max(high[job], slot)
                least = min(least, bounds.through[job, slot])
        cheapest[job] = least
    for job in range(len(low) - 2, -1, -1):  # Rounding at the very edge of the reach can leave a dent.
        low[job] = min(low[job], low[job + 1])


@helper
def _order_groups(low: Ints, high: Ints, cheapest: Floats, jobs: Ints) -> int:
    """Write the jobs that can move, group by group, dearest deviation first. Return their number."""
    listed = 0
    first = 0
    while first < len(low):
        end = first + 1
        least = cheapest[first]
        while end < len(low) and low[end] < high[end - 1]:  # These two could get in each other's way.
            least = min(least, cheapest[end])
            end += 1
        if low[first] < high[first]:
            size = end - first
            at = listed
            while at and cheapest[jobs[at - 1]] < least:  # An insertion sort, a group at a time.
                at -= 1
                jobs[at + size] = jobs[at]
            for job in range(first, end):
                jobs[at + job - first] = job
                cheapest[job] = least
            listed += size
        first = end
    return listed


@kernel
def _plan_pass(grid: Grid, bounds: Bounds, reach: float) -> Trace:
    count = len(bounds.best)
    low = np.empty(count, np.int64)
    high = np.empty(count, np.int64)
    jobs = np.empty(count, np.int64)
    cheapest = np.empty(count)
    _find_live_slots(grid, bounds, reach, low, high, cheapest)
    movable = _order_groups(low, high, cheapest, jobs)

    heads = np.empty(movable, np.int64)
    lists = 1
    for k in range(movable):
        heads[k] = lists
        lists += high[jobs[k]] - low[jobs[k]] + 1
    return Trace(jobs[:movable], low, high, heads, np.empty(lists + 1, np.int64))


@helper
def _source(trace: Trace, k: int, slot: int) -> int:
    """Return the number of the list that the k-th job swept extends when it takes `slot`."""
    if k == 0:
        return 0
    earlier = trace.jobs[k - 1]
    last = trace.high[earlier]
    if earlier == trace.jobs[k] - 1:  # New jobs keep their order.
        last = min(last, slot)
    return trace.heads[k - 1] + last - trace.low[earlier]


@kernel
def sweep(grid: Grid, bounds: Bounds, limits: Pass, arena: Floats, stop: Ints) -> tuple[int, Trace]:
    """Run one pass. The last list of the trace then holds the window's labels."""
    reach = limits.reach + 4 * (grid.cost_tolerance + bounds.slope * grid.disruption_tolerance)
    trace = _plan_pass(grid, bounds, reach)
    edges = trace.edges
    flat = arena.reshape(-1)
    tolerances = (grid.cost_tolerance, grid.disruption_tolerance)

    # Labels are dropped if the jobs still to come cannot bring them into the window.
    floors = np.empty(len(trace.jobs))
    ceilings = np.empty(len(trace.jobs))
    floor = limits.least_disruption - bounds.disruption
    ceiling = limits.most_disruption - bounds.disruption
    for k in range(len(trace.jobs) - 1, -1, -1):
        job = trace.jobs[k]
        floors[k] = floor
        ceilings[k] = ceiling
        floor -= step_to(grid, job, trace.low[job], bounds.best[job])[DISRUPTION]
        ceiling -= step_to(grid, job, trace.high[job], bounds.best[job])[DISRUPTION]

    arena[0, COST] = 0.0
    arena[0, DISRUPTION] = 0.0
    edges[0] = 0
    edges[1] = 1
    for k in range(len(trace.jobs)):
        job = trace.jobs[k]
        best = bounds.best[job]
        for slot in range(trace.low[job], trace.high[job] + 1):
            # This slot's list joins that of the slot before, from `kept` to `out`, with part of a source.
            target = trace.heads[k] + slot - trace.low[job]
            out = edges[target]
            kept = edges[target - 1] if slot > trace.low[job] else out
            source = _source(trace, k, slot)
            step = step_to(grid, job, slot, best)
            start = edges[source]
            end = start
            if bounds.through[job, slot] <= reach:
                start = first_from(arena, start, edges[source + 1], floors[k] - step[DISRUPTION])
                end = first_from(arena, start, edges[source + 1], ceilings[k] - step[DISRUPTION])
            if stop[0]:
                return STOPPED, trace
            if 2 * (out + end - start) - kept >= len(arena):
                return OVER_LIMIT, trace

            still_to_come = bounds.rest[job + 1, slot] - bounds.rest[job + 1, best]
            end = merge(flat, (kept, out), (start, end), step, (bounds.slope, reach - still_to_come))
            if kept < out:
                end = drop_ties(arena, out, end, tolerances)
            if limits.grain > 0:
                end = thin(arena, out, end, limits.grain)
            edges[target + 1] = end
    return PROVED, trace


@helper
def _parent(arena: Floats, start: int, end: int, label: int, step: tuple[float, float]) -> int:
    """Return the label of a list that this step turns into `label`, or -1. The sum is repeated, so it is exact."""
    cost = arena[label, COST]
    disruption = arena[label, DISRUPTION]
    near = first_from(arena, start, end, disruption - step[DISRUPTION])
    parent = -1
    for other in range(max(start, near - 2), min(end, near + 2)):
        if arena[other, COST] + step[COST] == cost and arena[other, DISRUPTION] + step[DISRUPTION] == disruption:
            parent = other
    return parent


@kernel
def trace_back(grid: Grid, bounds: Bounds, trace: Trace, arena: Floats, label: int) -> Ints:
    """Return the slots of a label in the last list, by finding the labels that it came from."""
    slots = bounds.best.copy()
    number = len(trace.edges) - 2
    for k in range(len(trace.jobs) - 1, -1, -1):
        job = trace.jobs[k]
        slot = trace.low[job] + number - trace.heads[k] + 1
        parent = -1
        while parent < 0 and slot > trace.low[job]:
            slot -= 1
            number = _source(trace, k, slot)
            step = step_to(grid, job, slot, bounds.best[job])
            parent = _parent(arena, trace.edges[number], trace.edges[number + 1], label, step)
        if parent < 0:
            raise AssertionError("a label has no parent")
        slots[job] = slot
        label = parent
    return slots
