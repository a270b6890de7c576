"""The jobs that can still move, as kernels see them, and what running one of them does."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.instance import Instance
from core.measures import counts_places, passed_after, takes_largest
from core.runtime.jit import helper

#: The columns of `Problem.jobs`. A job that ends after LATE disrupts by `FLAT + RATE * (finish - PROMISE)`.
DURATION, WEIGHT, RELEASE, DEADLINE, DECLINE, LATE, PROMISE, RATE, FLAT = range(9)


class Problem(NamedTuple):
    """Jobs are numbered from the first that is not frozen: the plan, then the new jobs."""

    jobs: Floats
    a: float
    b: float
    start: float
    planned: int
    counts_places: bool
    takes_largest: bool

    @classmethod
    def of(cls, instance: Instance, measure: str) -> "Problem":
        promises, counted = instance.all_promises, measure == "broken-promises"
        rates = instance.weights if measure == "total-delay" else np.full(len(promises), measure == "max-delay")
        columns = (
            *(instance.durations, instance.weights, instance.releases),
            *(passed_after(instance, instance.deadlines), instance.decline_costs, passed_after(instance, promises)),
            *(np.where(np.isfinite(promises), promises, 0), rates, np.full(len(promises), counted)),
        )
        jobs, flags = np.column_stack(columns)[instance.frozen :], (counts_places(measure), takes_largest(measure))
        return cls(jobs, instance.a, instance.b, instance.free_at, len(instance.open_planned), *flags)


@helper
def run_job(problem: Problem, job: int, place: int, free: float) -> tuple[float, float]:
    """Return when a job ends if the machine is free at this time, and the job's part in the disruption."""
    jobs, row = problem.jobs, np.uint32(job)
    start = free if free > jobs[row, RELEASE] else jobs[row, RELEASE]
    finish = start + jobs[row, DURATION] * (problem.a + problem.b * start)
    if problem.counts_places:
        return finish, float(place - job if place > job else job - place) if job < problem.planned else 0.0
    late = jobs[row, FLAT] + jobs[row, RATE] * (finish - jobs[row, PROMISE])
    return finish, late if finish > jobs[row, LATE] else 0.0
