"""Kernels: label setting inside one window of the front.

For a slope, a path's *excess* is how far its `cost + slope * disruption` lies above the least
possible. A pass finds every Pareto point of the window whose excess is within a *reach*.

Few slots lie on such paths, and they fall into groups of new jobs that cannot get in each other's
way. So the groups may be swept in any order. Sweeping the cheapest deviations last keeps the
label lists short until the end, and that is where most of the speed comes from.

A label is a row of the *arena*: its cost and disruption, relative to the slope's best path.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.runtime.jit import helper, kernel
from exact.lattice.windows.label_lists import drop_ties, first_from, merge, thin

#: How a window ended.
PROVED, OVER_LIMIT, STOPPED = 0, 1, 2
#: A pass's least and most disruption, its reach, and its grain of cost. Lists keep one label for
#: each grain, which can lose a grain for each job swept. A grain of 0 loses nothing.
Limits = tuple[float, float, float, float]
#: A window's first margin is its neighbour's times CAUTION, and one that falls short grows by up to GROWTH.
CAUTION, GROWTH = 1.15, 1.5


class Prices(NamedTuple):
    """The lattice as kernels see it. `core.lattice.Lattice` explains the fields."""

    pace: Floats
    new: Floats
    push: Floats
    work_behind: Floats
    jobs_behind: Floats
    exposure: Floats
    first_slots: Ints
    append_cost: float
    cost_tolerance: float
    disruption_tolerance: float


class Bounds(NamedTuple):
    """What one slope says about every slot of every new job."""

    slope: float
    #: The best path, and its point.
    best: Ints
    cost: float
    disruption: float
    #: `through[j, i]`: the least excess of a path that puts job j in slot i.
    through: Floats
    #: `rest[j + 1, i]`: the least excess that the later jobs then add.
    rest: Floats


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
def _saving(prices: Prices, job: int, slot: int) -> float:
    return prices.pace[job] * (prices.work_behind[slot] - prices.new[job] * prices.jobs_behind[slot])


@helper
def _step(prices: Prices, job: int, slot: int, best: int) -> tuple[float, float]:
    """Return the change in cost and disruption when a job leaves its best slot."""
    cost = _saving(prices, job, best) - _saving(prices, job, slot)
    return cost, prices.push[job] * (prices.exposure[slot] - prices.exposure[best])


@kernel
def find_bounds(prices: Prices, slope: float) -> Bounds:
    """Run one weighted shortest path from each end of the lattice."""
    jobs, slots = len(prices.new), len(prices.exposure)
    through, rest = np.empty((jobs, slots)), np.empty((jobs + 1, slots))
    before, best = np.empty(slots), np.empty(jobs, np.int64)
    for slot in range(slots):
        rest[jobs, slot] = before[slot] = 0.0
    for job in range(jobs - 1, -1, -1):
        least, first, push = np.inf, prices.first_slots[job], slope * prices.push[job]
        for slot in range(slots - 1, first - 1, -1):
            through[job, slot] = push * prices.exposure[slot] - _saving(prices, job, slot)
            least = min(least, through[job, slot] + rest[job + 1, slot])
            rest[job, slot] = least
        for slot in range(prices.first_slots[job - 1] if job else 0, first):
            rest[job, slot] = least

    optimum, saved, disruption, chosen = rest[0, 0], 0.0, 0.0, 0
    for job in range(jobs):
        chosen = max(chosen, prices.first_slots[job])
        while chosen + 1 < slots and through[job, chosen] + rest[job + 1, chosen] > rest[job, chosen + 1]:
            chosen += 1
        best[job] = chosen
        saved += _saving(prices, job, chosen)
        disruption += prices.push[job] * prices.exposure[chosen]
        least = np.inf
        for slot in range(prices.first_slots[job], slots):
            reached = before[slot] + through[job, slot]
            through[job, slot] = reached + rest[job + 1, slot] - optimum
            least = min(least, reached)
            before[slot] = least
    return Bounds(slope, best, prices.append_cost - saved, disruption, through, rest)


@kernel
def _plan_pass(prices: Prices, bounds: Bounds, reach: float) -> Trace:
    """Find the live slots, and order the jobs group by group, dearest deviation first."""
    count = len(bounds.best)
    low, high, jobs = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    cheapest, movable, group = np.empty(count), 0, 0
    for job in range(count):
        low[job] = high[job] = bounds.best[job]
        least = np.inf
        for slot in range(prices.first_slots[job], len(prices.exposure)):
            if bounds.through[job, slot] <= reach and slot != bounds.best[job]:
                low[job], high[job] = min(low[job], slot), max(high[job], slot)
                least = min(least, bounds.through[job, slot])
        if job:
            high[job] = max(high[job], high[job - 1])
        cheapest[job] = least
    for job in range(count - 2, -1, -1):  # Rounding at the very edge of the reach can leave a dent.
        low[job] = min(low[job], low[job + 1])

    while group < count:
        end, least = group + 1, cheapest[group]
        while end < count and low[end] < high[end - 1]:
            least, end = min(least, cheapest[end]), end + 1
        if low[group] < high[group]:
            at = movable
            while at and cheapest[jobs[at - 1]] < least:
                jobs[at - 1 + end - group], at = jobs[at - 1], at - 1
            for job in range(group, end):
                jobs[at + job - group], cheapest[job] = job, least
            movable += end - group
        group = end

    heads, lists = np.empty(movable, np.int64), 1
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
    last = min(slot, trace.high[earlier]) if earlier == trace.jobs[k] - 1 else trace.high[earlier]
    return trace.heads[k - 1] + last - trace.low[earlier]


@kernel
def sweep(prices: Prices, bounds: Bounds, limits: Limits, arena: Floats, stop: Ints) -> tuple[int, Trace]:
    """Run one pass. The last list of the trace then holds the window's labels."""
    least_disruption, most_disruption, reach, grain = limits
    reach += 4 * (prices.cost_tolerance + bounds.slope * prices.disruption_tolerance)
    trace = _plan_pass(prices, bounds, reach)
    edges, flat, tolerances = trace.edges, arena.reshape(-1), (prices.cost_tolerance, prices.disruption_tolerance)
    # Labels are dropped if the jobs still to come cannot bring them into the window.
    floors, ceilings = np.empty(len(trace.jobs)), np.empty(len(trace.jobs))
    floor, ceiling = least_disruption - bounds.disruption, most_disruption - bounds.disruption
    for k in range(len(trace.jobs) - 1, -1, -1):
        job = trace.jobs[k]
        floors[k], ceilings[k] = floor, ceiling
        floor -= _step(prices, job, trace.low[job], bounds.best[job])[1]
        ceiling -= _step(prices, job, trace.high[job], bounds.best[job])[1]

    arena[0, 0] = arena[0, 1] = 0.0
    edges[0], edges[1] = 0, 1
    for k in range(len(trace.jobs)):
        job = trace.jobs[k]
        best = bounds.best[job]
        for slot in range(trace.low[job], trace.high[job] + 1):
            target = trace.heads[k] + slot - trace.low[job]
            out = edges[target]
            kept = edges[target - 1] if slot > trace.low[job] else out
            source, step = _source(trace, k, slot), _step(prices, job, slot, best)
            start = end = edges[source]
            if bounds.through[job, slot] <= reach:
                start = first_from(arena, start, edges[source + 1], floors[k] - step[1])
                end = first_from(arena, start, edges[source + 1], ceilings[k] - step[1])
            if stop[0]:
                return STOPPED, trace
            if 2 * (out + end - start) - kept >= len(arena):
                return OVER_LIMIT, trace
            line = bounds.slope, reach - (bounds.rest[job + 1, slot] - bounds.rest[job + 1, best])
            end = merge(flat, (kept, out), (start, end), step, line)
            end = drop_ties(arena, out, end, tolerances) if kept < out else end
            edges[target + 1] = thin(arena, out, end, grain) if grain > 0 else end
    return PROVED, trace


@kernel
def highest_corner(bounds: Bounds, labels: Floats, left: tuple[float, float], most_disruption: float) -> float:
    """Return the largest excess that a Pareto point missing from a pass could have.

    Such a point lies under a corner of the staircase that starts at the window's `left` end.
    """
    cost, highest = left[0] - bounds.cost, 0.0
    for label in range(len(labels)):
        highest = max(highest, cost + bounds.slope * labels[label, 1])
        cost = min(cost, labels[label, 0])
    return max(highest, cost + bounds.slope * (most_disruption - bounds.disruption))


@kernel
def prove(prices: Prices, ends: Floats, last_most: float, arena: Floats, stop: Ints) -> tuple[int, int, Floats, Floats]:
    """Solve the windows between some Pareto points, raising the reach in each until no point can be missing.

    The last window takes disruptions up to `last_most`, and the others stop short of their right
    ends. Returns how it ended, the labels made, the points, and each window's last pass: its
    slope, and then its limits.
    """
    points, passes, count, work = np.empty((4096, 2)), np.empty((len(ends) - 1, 4)), 0, 0
    width = 0.0  # Neighbouring windows need much the same margin, when it is measured in disruption.
    for k in range(len(ends) - 1):
        left, saved = (ends[k, 0], ends[k, 1]), ends[k, 0] - ends[k + 1, 0]
        slope = saved / (ends[k + 1, 1] - left[1])
        most = last_most if k == len(ends) - 2 else ends[k + 1, 1] - prices.disruption_tolerance
        bounds, margin = find_bounds(prices, slope), CAUTION * width * slope if width > 0 else saved / 1000
        base = max(left[0] - bounds.cost + slope * (left[1] - bounds.disruption), 0.0)
        while True:
            limits = left[1] - prices.disruption_tolerance, most, base + margin, 0.0
            status, trace = sweep(prices, bounds, limits, arena, stop)
            if status != PROVED:
                return status, work, points, passes
            work += trace.edges[-1]
            labels = arena[trace.edges[-2] : trace.edges[-1]]
            needed = highest_corner(bounds, labels, left, most) - base
            if needed <= margin + prices.cost_tolerance:
                break
            margin = min(needed, GROWTH * margin + prices.cost_tolerance)
        width, passes[k, 0], passes[k, 1], passes[k, 2], passes[k, 3] = (
            needed / slope,
            slope,
            limits[0],
            most,
            limits[2],
        )
        if count + len(labels) > len(points):
            found, points = points, np.empty((count + (len(ends) - k) * len(labels), 2))
            for label in range(count):
                points[label, 0], points[label, 1] = found[label, 0], found[label, 1]
        seam = points[count - 1, 0] - prices.cost_tolerance if count else np.inf
        for label in range(len(labels)):
            points[count, 0], points[count, 1] = labels[label, 0] + bounds.cost, labels[label, 1] + bounds.disruption
            count += points[count, 0] < seam
    return PROVED, work, points[:count], passes


@kernel
def trace_back(prices: Prices, bounds: Bounds, trace: Trace, arena: Floats, label: int) -> Ints:
    """Return the slots of a label in the last list, by finding the labels that it came from."""
    slots, number = bounds.best.copy(), len(trace.edges) - 2
    for k in range(len(trace.jobs) - 1, -1, -1):
        job, cost, disruption = trace.jobs[k], arena[label, 0], arena[label, 1]
        slot, label = trace.low[job] + number - trace.heads[k] + 1, -1
        while label < 0 and slot > trace.low[job]:
            slot -= 1
            number, step = _source(trace, k, slot), _step(prices, job, slot, bounds.best[job])
            start, end = trace.edges[number], trace.edges[number + 1]
            near = first_from(arena, start, end, disruption - step[1])
            for other in range(max(start, near - 2), min(end, near + 2)):
                if arena[other, 0] + step[0] == cost and arena[other, 1] + step[1] == disruption:
                    label = other
        if label < 0:
            raise AssertionError("a label has no parent")
        slots[job] = slot
    return slots
