"""Kernels: what moving one job, or swapping two, does to an order.

An order ends with a mark and then the declined jobs. The mark is a job that is released at
infinity, so declining is one more move. Each job has a *cost*, with a penalty for a missed
deadline, and an *excess*: its disruption beyond a cap. Under a max measure the cap turns the
worst job into a sum, and otherwise it is 0.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.pool import Orders
from core.problem import DEADLINE, DECLINE, DURATION, LATE, RATE, RELEASE, WEIGHT, Problem, run_job
from core.runtime.jit import helper

#: Row k of a table describes the first k places. PULL and LATE_PULL are how fast cost and
#: disruption rise when those jobs start later, and TRUE is the disruption as it is measured.
TIME, COST, EXCESS, PULL, LATE_PULL, TRUE, MISSED = range(7)
#: Times that differ by this share are the same but for rounding.
SAME = 1 + 1e-13
#: Where releases upset nearly every swap, one job's walk ends after this many steps.
MOST_RETIMING = 200_000


class Aim(NamedTuple):
    """Minimise `cost + slope * excess`. `penalty` is the cost of each unit of time past a deadline."""

    slope: float
    cap: float
    penalty: float
    #: Jobs numbered below this keep their order.
    chained: int


@helper
def _part(problem: Problem, aim: Aim, job: int, place: int, free: float) -> tuple[float, float, float]:
    """Return a job's finish, cost and excess."""
    jobs, row = problem.jobs, np.uint32(job)
    if free + jobs[row, RELEASE] == np.inf:
        return np.inf, jobs[row, DECLINE], 0.0
    finish, disruption = run_job(problem, job, place, free)
    cost = jobs[row, WEIGHT] * finish
    if finish > jobs[row, DEADLINE]:
        cost += aim.penalty * (finish - jobs[row, DEADLINE] + jobs[row, DURATION] * problem.a)
    return finish, cost, disruption - aim.cap if disruption > aim.cap else 0.0


@helper
def fill_table(problem: Problem, aim: Aim, order: Orders, table: Floats, first: int) -> None:
    """Time an order from place `first` on."""
    jobs, time = problem.jobs, table[first, TIME]
    for place in range(first, len(order)):
        job = np.uint32(order[place])
        time, cost, excess = _part(problem, aim, order[place], place, time)
        pace = problem.a + problem.b * time if time < np.inf else 0.0
        pressed = time * (1 + 1e-11) >= jobs[job, LATE] + aim.cap
        true = table[place, TRUE] + excess
        if problem.takes_largest:
            true = table[place, TRUE]
            if time < np.inf:
                disruption = run_job(problem, order[place], place, table[place, TIME])[1]
                true = disruption if disruption > true else true
        table[place + 1, TIME], table[place + 1, TRUE] = time, true
        table[place + 1, COST] = table[place, COST] + cost
        table[place + 1, EXCESS] = table[place, EXCESS] + excess
        table[place + 1, PULL] = table[place, PULL] + jobs[job, WEIGHT] * pace
        table[place + 1, LATE_PULL] = table[place, LATE_PULL] + jobs[job, RATE] * pace * pressed
        table[place + 1, MISSED] = table[place, MISSED] + (jobs[job, DEADLINE] < time < np.inf)


@helper
def shift(order: Orders, source: int, target: int) -> None:
    job, step = order[source], 1 if target > source else -1
    while source != target:
        order[source] = order[source + step]
        source += step
    order[target] = job


@helper
def _change(
    problem: Problem, aim: Aim, order: Orders, table: Floats, first: int, last: int, give_up: float
) -> tuple[float, float, int]:
    """Return what a change between two places adds to cost and excess, and the steps that this took.

    It stops early once the places so far have added more than `give_up` to the aim.
    """
    time, cost, excess, place = table[first, TIME], table[first, COST], table[first, EXCESS], first
    while place < len(order):
        time, own_cost, own_excess = _part(problem, aim, order[place], place, time)
        cost, excess, place = cost + own_cost, excess + own_excess, place + 1
        if place > last and time <= table[place, TIME] * SAME and table[place, TIME] <= time * SAME:
            break
        if place < last and cost - table[place, COST] + aim.slope * (excess - table[place, EXCESS]) > give_up:
            return np.inf, 0.0, place - first
    return cost - table[place, COST], excess - table[place, EXCESS], place - first


@helper
def price_shifts(
    problem: Problem, aim: Aim, order: Orders, table: Floats, source: int, moves: Floats
) -> tuple[int, int, int]:
    """Write what moving the job at `source` to each place adds. Return the first and last place, and the steps.

    The job walks by swaps with its neighbour. By Lemma 1 the pair ends when it did before, so a
    swap is priced in O(1). Only where a release upsets that is the rest of the order timed again.
    """
    job, mark, low, high, steps = order[source], len(order) - 1, source, source, 0
    must_run, release = problem.jobs[job, DECLINE] == np.inf, problem.jobs[job, RELEASE]
    moves[source, 0] = moves[source, 1] = 0.0
    for step in range(-1, 2, 2):
        target, cost, excess, free = source + step, 0.0, 0.0, table[source, TIME]
        own = _part(problem, aim, job, source, free)
        while 0 <= target <= mark and steps < MOST_RETIMING:
            other = order[target]
            if (job < aim.chained and other < aim.chained) or (other == mark and must_run):
                break
            was_cost = own[1] + table[target + 1, COST] - table[target, COST]
            was_excess = own[2] + table[target + 1, EXCESS] - table[target, EXCESS]
            if step < 0:
                if table[target + 1, TIME] <= release and own[0] < np.inf and not problem.counts_places:
                    break  # The other job is done before this one can start.
                ended, own = own[0], _part(problem, aim, job, target, table[target, TIME])
                passed = _part(problem, aim, other, target + 1, own[0])
                ends, low = passed[0], target
            else:
                if own[0] == np.inf:
                    break
                ended = table[target + 1, TIME]
                if own[0] > table[target, TIME] * SAME or table[target, TIME] > own[0] * SAME:
                    passed = _part(problem, aim, other, target, own[0])
                    ended, was_cost, was_excess = passed[0], own[1] + passed[1], own[2] + passed[2]
                passed = _part(problem, aim, other, target - 1, free)
                free, own = passed[0], _part(problem, aim, job, target, passed[0])
                ends, high = own[0], target
            if ends <= ended * SAME and ended <= ends * SAME:
                cost, excess = cost + (own[1] + passed[1] - was_cost), excess + (own[2] + passed[2] - was_excess)
            else:
                first, last = (target, source) if step < 0 else (source, target)
                shift(order, source, target)
                cost, excess, spent = _change(problem, aim, order, table, first, last, np.inf)
                shift(order, target, source)
                steps += spent // 2
            moves[target, 0], moves[target, 1] = cost, excess
            target += step
    return low, high, steps + high - low + 1


@helper
def best_swap(problem: Problem, aim: Aim, order: Orders, table: Floats, source: int, gain: float) -> tuple[int, int]:
    """Return a place to swap with that lowers the aim by more than `gain`, or else `source`; and the steps.

    The jobs in between all move by one amount, so a tangent bounds their change in O(1). Only a
    swap that passes this test is timed.
    """
    best, steps = source, 0
    if order[source] < aim.chained or table[source + 1, TIME] == np.inf:
        return best, steps
    for target in range(len(order)):
        if table[target + 1, TIME] == np.inf:
            break
        if order[target] < aim.chained or -2 < target - source < 2:
            continue
        steps += 1
        first, last = (target, source) if target < source else (source, target)
        early, late = order[last], order[first]
        ahead = _part(problem, aim, early, first, table[first, TIME])
        push = (ahead[0] - table[first + 1, TIME]) / (problem.a + problem.b * table[first + 1, TIME])
        behind = _part(problem, aim, late, last, table[last, TIME] + push * (problem.a + problem.b * table[last, TIME]))
        tail = behind[1] - (table[last + 1, COST] - table[last, COST])
        tail += aim.slope * (behind[2] - (table[last + 1, EXCESS] - table[last, EXCESS]))
        head = ahead[1] - (table[first + 1, COST] - table[first, COST])
        head += aim.slope * (ahead[2] - (table[first + 1, EXCESS] - table[first, EXCESS]))
        moved, most = (
            push * (table[last, LATE_PULL] - table[first + 1, LATE_PULL]),
            table[first + 1, EXCESS] - table[last, EXCESS],
        )
        between = push * (table[last, PULL] - table[first + 1, PULL]) + aim.slope * (moved if moved > most else most)
        if head + between + tail < -gain:
            order[first], order[last] = early, late
            cost, excess, spent = _change(problem, aim, order, table, first, last, -gain - tail if push > 0 else np.inf)
            order[first], order[last], steps = late, early, steps + spent // 2
            if cost + aim.slope * excess < -gain:
                best, gain = target, -(cost + aim.slope * excess)
    return best, steps
