"""What stays the same during a search: the jobs, the limit on moves, and the scale of its aims."""

from typing import NamedTuple

import numpy as np

from core.instance import Instance
from core.measures import is_whole
from core.problem import DECLINE, DURATION, RATE, RELEASE, WEIGHT, Problem
from heuristics.local_search.table import Aim

#: A missed deadline costs this many times what the same time could gain elsewhere.
SEVERITY = 30


class Setting(NamedTuple):
    #: The problem, with one more job for the mark.
    problem: Problem
    #: The most planned jobs that may move, or None for any number.
    moves: int | None
    is_whole: bool
    #: What one unit of disruption is roughly worth, until the front shows it.
    slope: float
    #: The penalty for each unit of time past a deadline, and what each unit of slope adds to it.
    penalty: float
    penalty_by_slope: float

    @classmethod
    def of(cls, instance: Instance, measure: str, moves: int | None) -> "Setting":
        problem = Problem.of(instance, measure)
        jobs = problem.jobs
        total_weight = jobs[:, WEIGHT].sum()
        mean_duration = jobs[:, DURATION].mean()

        slope = 1.0 if measure == "total-delay" else total_weight / 8
        at_stake = jobs[np.isfinite(jobs[:, DECLINE]), DECLINE].sum()
        if is_whole(measure):
            slope *= (instance.horizon - problem.start) / len(jobs)
            at_stake += slope
        penalty = SEVERITY * (total_weight + at_stake / mean_duration / problem.a)
        penalty_by_slope = SEVERITY * (jobs[:, RATE].sum() or len(jobs) / mean_duration / problem.a)

        mark = np.zeros((1, jobs.shape[1]))
        mark[0, RELEASE] = np.inf
        marked = problem._replace(jobs=np.vstack([jobs, mark]))
        return cls(marked, moves, is_whole(measure), slope, penalty, penalty_by_slope)

    @property
    def size(self) -> int:
        """The length of a row."""
        return len(self.problem.jobs)

    @property
    def chained(self) -> int:
        """How many jobs must all keep their order."""
        return self.problem.planned if self.moves == 0 else 0

    @property
    def scan(self) -> int:
        """The work of pricing every move once."""
        return (self.size - self.chained) * self.size

    def aim(self, slope: float, cap: float = 0.0) -> Aim:
        penalty = self.penalty + slope * self.penalty_by_slope
        return Aim(float(slope), float(cap), float(penalty), self.chained)
