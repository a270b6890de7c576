"""The starts at which a job can be cheapest, under prices that are linear between knots."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.certificate import Line
from core.problem import DEADLINE, DECLINE, DURATION, FLAT, LATE, PROMISE, RATE, RELEASE, WEIGHT, Problem


class Starts(NamedTuple):
    """Each job's candidates, job by job, with their part of a line's sum. Declining starts and ends at time 0."""

    job: Ints
    start: Floats
    end: Floats
    value: Floats
    declined: np.ndarray

    def priced(self, line: Line) -> Floats:
        """Return each candidate's value, with what it pays for machine time and for its place in the plan."""
        paid = np.interp(self.end, line.knots, line.prices) - np.interp(self.start, line.knots, line.prices)
        order = np.zeros(self.job[-1] + 2)
        order[1 : len(line.order_prices) + 1] = line.order_prices
        return self.value + paid + order[self.job + 1] * self.end - order[self.job] * self.start


def candidate_starts(problem: Problem, line: Line) -> Starts:
    """A job starts or ends at a knot, ends at its promise, or is at an end of its window."""
    jobs, knots, a, b = problem.jobs[:, :, None], line.knots, problem.a, problem.b
    duration, rate, flat, late = (jobs[:, k] for k in (DURATION, RATE, FLAT, LATE))
    with np.errstate(divide="ignore", invalid="ignore"):
        excused = np.where(rate > 0, line.cap / rate, np.where(line.cap >= flat, np.inf, 0))
    latest = np.minimum(np.minimum(jobs[:, DEADLINE], knots[-1]), late + excused)

    def start_for(end: Floats) -> Floats:
        return (end - a * duration) / (1 + b * duration)

    first, last = jobs[:, RELEASE].clip(problem.start), start_for(latest * (1 + 1e-14))
    inner = np.hstack([np.broadcast_to(knots, (len(jobs), len(knots))), start_for(knots), start_for(late)])
    start = np.hstack([first, last, inner, np.zeros_like(first)])
    usable = (first <= start) & (start <= last)
    usable[:, -1] = np.isfinite(problem.jobs[:, DECLINE])
    job, column = np.nonzero(usable)
    start, declined, own = start[usable], column == usable.shape[1] - 1, problem.jobs[job]
    end = np.where(declined, 0, start + own[:, DURATION] * (a + b * start))
    on_time = declined | (end <= own[:, LATE] * (1 + 1e-14))
    disruption = np.where(on_time, 0, own[:, FLAT] + own[:, RATE] * (end - own[:, PROMISE]))
    cost = np.where(declined, own[:, DECLINE], own[:, WEIGHT] * end)
    return Starts(job, start, end, line.cost_weight * cost + line.disruption_weight * disruption, declined)


def with_bound(problem: Problem, line: Line, starts: Starts) -> Line:
    """Return the line with the bound that its prices prove, less what rounding could have added."""
    least = np.minimum.reduceat(starts.priced(line), np.searchsorted(starts.job, np.arange(len(problem.jobs))))
    size = np.abs(least).sum() + len(least) * line.prices[-1] + line.knots[-1] * line.order_prices.sum()
    size += line.disruption_weight * line.knots[-1] * problem.jobs[:, RATE].sum()
    # Where prices are steep, the rounding of a time counts for more than that of a price.
    steepest = (np.diff(line.prices) / np.diff(line.knots)).max()
    size = max(size, 1e-2 * len(least) * line.knots[-1] * steepest)
    return line._replace(bound=float(least.sum() - line.prices[-1] - 1e-11 * size))
