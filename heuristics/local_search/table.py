"""Kernels: what a job adds to an aim, and the running totals of an order.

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
COLUMNS = 7
#: Times that differ by this share are the same but for rounding.
SAME = 1 + 1e-13
#: A smaller share of the aim than this may be rounding.
SLACK = 1e-12


class Aim(NamedTuple):
    """Minimise `cost + slope * excess`. `penalty` is the cost of each unit of time past a deadline."""

    slope: float
    cap: float
    penalty: float
    #: Jobs numbered below this keep their order.
    chained: int


class Part(NamedTuple):
    """When a job ends, and what it adds to the aim."""

    finish: float
    cost: float
    excess: float


@helper
def part_of(problem: Problem, aim: Aim, job: int, place: int, free: float) -> Part:
    """Run a job at this place, on a machine that is free at this time."""
    jobs = problem.jobs
    row = np.uint32(job)
    if free + jobs[row, RELEASE] == np.inf:
        return Part(np.inf, jobs[row, DECLINE], 0.0)
    finish, disruption = run_job(problem, job, place, free)
    cost = jobs[row, WEIGHT] * finish
    if finish > jobs[row, DEADLINE]:
        cost += aim.penalty * (finish - jobs[row, DEADLINE] + jobs[row, DURATION] * problem.a)
    excess = disruption - aim.cap if disruption > aim.cap else 0.0
    return Part(finish, cost, excess)


@helper
def same_time(one: float, other: float) -> bool:
    return one <= other * SAME and other <= one * SAME


@helper
def fill_table(problem: Problem, aim: Aim, order: Orders, table: Floats, first: int) -> None:
    """Time an order from place `first` on."""
    jobs = problem.jobs
    time = table[first, TIME]
    for place in range(first, len(order)):
        job = np.uint32(order[place])
        time, cost, excess = part_of(problem, aim, order[place], place, time)
        runs = time < np.inf
        pace = problem.a + problem.b * time if runs else 0.0
        is_pressed = time * (1 + 1e-11) >= jobs[job, LATE] + aim.cap
        late_pull = jobs[job, RATE] * pace if is_pressed else 0.0
        missed = 1.0 if runs and time > jobs[job, DEADLINE] else 0.0
        true = table[place, TRUE]
        if not problem.takes_largest:
            true += excess
        elif runs:
            _, disruption = run_job(problem, order[place], place, table[place, TIME])
            true = disruption if disruption > true else true
        table[place + 1, TIME] = time
        table[place + 1, TRUE] = true
        table[place + 1, COST] = table[place, COST] + cost
        table[place + 1, EXCESS] = table[place, EXCESS] + excess
        table[place + 1, PULL] = table[place, PULL] + jobs[job, WEIGHT] * pace
        table[place + 1, LATE_PULL] = table[place, LATE_PULL] + late_pull
        table[place + 1, MISSED] = table[place, MISSED] + missed


@helper
def copy_order(source: Orders, target: Orders) -> None:
    """Copy with a loop, which compiles far quicker than a slice."""
    for place in range(len(source)):
        target[place] = source[place]
