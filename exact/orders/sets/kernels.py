"""Kernels: what each state must still add, and the labels of one layer."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.problem import DEADLINE, RELEASE, WEIGHT, Problem, run_job
from core.runtime.jit import helper, lean_kernel
from exact.orders.sets.graph import JOB, SOURCE, TARGET, Indices
from exact.orders.sets.zones import CEILING, COST_WEIGHT, DISRUPTION_WEIGHT, MOST_COST, MOST_DISRUPTION

#: The columns of a label. While labels are candidates they also hold where they came from.
COST, DISRUPTION, TIME, PARENT, ADDED = range(5)


class Stage(NamedTuple):
    """One layer, with its bounds. `zones` has a column for each zone."""

    place: int
    zones: Floats
    times: Floats
    #: `rest[s, z]`: the least that state s must still add to zone z's sum, from its earliest time.
    rest: Floats
    #: The least that each further unit of time at a state adds to the cost.
    pull: Floats


@lean_kernel
def look_back(problem: Problem, arcs: Indices, before: Stage, after: Stage) -> None:
    """Lower the bounds of these arcs' sources, given those of their targets."""
    zones, rest = before.zones, before.rest
    for arc in range(arcs.shape[1]):
        source, target, job = np.uint32(arcs[SOURCE, arc]), np.uint32(arcs[TARGET, arc]), arcs[JOB, arc]
        if after.rest[target, 0] == np.inf:
            continue
        finish, disruption = run_job(problem, job, before.place, before.times[source])
        weight, pull = problem.jobs[job, WEIGHT], after.pull[target]
        cost = weight * finish + (finish - after.times[target]) * pull
        pull = 0.0 if problem.jobs[job, RELEASE] > before.times[source] else weight + pull
        before.pull[source] = pull if pull < before.pull[source] else before.pull[source]
        least = rest[source, 1]
        for zone in range(zones.shape[1]):
            total = (
                after.rest[target, zone] + zones[COST_WEIGHT, zone] * cost + zones[DISRUPTION_WEIGHT, zone] * disruption
            )
            total = total if disruption <= zones[MOST_DISRUPTION, zone] else np.inf
            rest[source, zone] = total if total < rest[source, zone] else rest[source, zone]
        if problem.takes_largest:
            worst = disruption if disruption > after.rest[target, 1] else after.rest[target, 1]
            rest[source, 1] = worst if worst < least else least


@helper
def _can_matter(problem: Problem, stage: Stage, state: int, cost: float, disruption: float) -> bool:
    zones, rest = stage.zones, stage.rest
    end_cost, end_disruption = cost + rest[state, 0], disruption + rest[state, 1]
    if problem.takes_largest:
        end_disruption = disruption if disruption > rest[state, 1] else rest[state, 1]
    for zone in range(2, zones.shape[1]):
        if end_disruption <= zones[MOST_DISRUPTION, zone] and end_cost <= zones[MOST_COST, zone]:
            total = zones[COST_WEIGHT, zone] * cost + zones[DISRUPTION_WEIGHT, zone] * disruption
            if total + rest[state, zone] <= zones[CEILING, zone]:
                return True
    return False


@helper
def _precedes(found: Floats, one: int, other: int) -> bool:
    if found[one, DISRUPTION] == found[other, DISRUPTION]:
        return found[one, COST] <= found[other, COST]
    return found[one, DISRUPTION] < found[other, DISRUPTION]


@helper
def _sort(found: Floats, count: int, ranks: Indices) -> int:
    """Rank the candidates by merging the sorted runs that they come in. Return the row that holds the ranks."""
    row = 0
    for k in range(count):
        ranks[0, k] = k
    while True:
        start, merges = 0, 0
        while start < count:
            middle = start + 1
            while middle < count and _precedes(found, ranks[row, middle - 1], ranks[row, middle]):
                middle += 1
            end = middle + 1 if middle < count else count
            while end < count and _precedes(found, ranks[row, end - 1], ranks[row, end]):
                end += 1
            left, right = start, middle
            for k in range(start, end):
                if right == end or (left < middle and _precedes(found, ranks[row, left], ranks[row, right])):
                    ranks[1 - row, k], left = ranks[row, left], left + 1
                else:
                    ranks[1 - row, k], right = ranks[row, right], right + 1
            start, merges = end, merges + 1
        row = 1 - row
        if merges <= 1:
            return row


class Space(NamedTuple):
    """Where one call writes: its labels, their parents and jobs, and scratch space for one state."""

    labels: Floats
    links: Indices
    found: Floats
    ranks: Indices


@lean_kernel
def extend(
    problem: Problem,
    stage: Stage,
    arcs: Indices,
    labels: Floats,
    edges: Ints,
    tolerances: tuple[float, float],
    space: Space,
    counts: Ints,
) -> tuple[int, int]:
    """Extend labels along arcs that are sorted by target, and keep the Pareto ones that can matter.

    Source s owns `labels[edges[s]:edges[s + 1]]`. Returns the labels made and the comparisons that time took.
    """
    found, ranks, out = space.found, space.ranks, space.labels
    made, count, work = 0, 0, 0
    for arc in range(arcs.shape[1]):
        source, state, job = arcs[SOURCE, arc], arcs[TARGET, arc], arcs[JOB, arc]
        pull, earliest = stage.pull[state], stage.times[state]
        for label in range(edges[source], edges[source + 1]):
            finish, added = run_job(problem, job, stage.place - 1, labels[label, TIME])
            so_far, cost = labels[label, DISRUPTION], labels[label, COST] + problem.jobs[job, WEIGHT] * finish
            disruption = (added if added > so_far else so_far) if problem.takes_largest else so_far + added
            if finish <= problem.jobs[job, DEADLINE] and _can_matter(
                problem, stage, state, cost + (finish - earliest) * pull, disruption
            ):
                found[count, COST], found[count, DISRUPTION], found[count, TIME] = cost, disruption, finish
                found[count, PARENT], found[count, ADDED], count = label, job, count + 1
        if arc + 1 < arcs.shape[1] and arcs[TARGET, arc + 1] == state:
            continue
        # The other row of the ranks lists the kept candidates that are best in cost and time.
        row, first, stairs = _sort(found, count, ranks), made, 0
        for rank in range(count):
            new, kept, beaten = ranks[row, rank], 0, False
            time, disruption = found[new, TIME], found[new, DISRUPTION]
            for stair in range(stairs):
                old = ranks[1 - row, stair]
                dearer = found[old, COST] - found[new, COST] + (found[old, TIME] - time) * pull
                if found[old, TIME] <= time * (1 + 1e-14) and dearer <= tolerances[0]:
                    beaten = True
                if beaten or dearer < 0 or time > found[old, TIME] * (1 + 1e-14):
                    ranks[1 - row, kept], kept = old, kept + 1
            work, stairs = work + stairs - 1, kept
            if beaten:
                continue
            ranks[1 - row, stairs], stairs = new, stairs + 1
            if made > first and time <= out[made - 1, TIME] * (1 + 1e-14) and found[new, COST] < out[made - 1, COST]:
                before = out[made - 1, DISRUPTION]
                made -= int(disruption <= before + (tolerances[1] if before > 0 else 0.0))
            out[made, COST], out[made, DISRUPTION], out[made, TIME] = found[new, COST], disruption, time
            space.links[made, 0], space.links[made, 1] = found[new, PARENT], found[new, ADDED]
            made += 1
        counts[state], count = made - first, 0
    return made, work
