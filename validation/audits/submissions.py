"""Turn what a candidate hands in into points, and re-evaluate its schedules."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.front import Front
from core.instance import Instance
from core.result import Result
from core.schedule import Schedule, evaluate
from validation.metrics import as_points

#: Of a larger front, an evenly spaced sample of this many schedules is re-evaluated.
REEVALUATED = 1000


class Submission(NamedTuple):
    """One run's points. `slack` is how far each may be off through rounding in a file."""

    points: Floats
    slack: Floats | float = 0.0
    #: Points whose stated objectives differ from their schedule's.
    misreported: int = 0


def submission(instance: Instance, measure: str, output: Any) -> Submission:
    """Turn whatever a solver returned into points, re-evaluating every schedule in it."""
    if isinstance(output, Result | Front):
        front = output.front if isinstance(output, Result) else output
        sample = front.spread(REEVALUATED)
        checked = reevaluate(instance, measure, [front.schedule(k).order for k in sample], front.points[sample])
        points = front.points.copy()
        points[sample] = checked.points
        return checked._replace(points=points)
    if not isinstance(output, Iterable) or not (rows := list(output)):
        raise InputError(f"expected orders, schedules, points, a front or a result, not {output!r}")
    if all(isinstance(row, Schedule) for row in rows):
        claimed = np.array([(row.cost, row.disruption) for row in rows])
        return reevaluate(instance, measure, [row.order for row in rows], claimed)
    jobs = len(instance.names)
    if np.size(rows[0]) == 2 and not (jobs == 2 and all(np.asarray(row).dtype.kind in "iuU" for row in rows)):
        return Submission(as_points(rows))
    return reevaluate(instance, measure, rows)


def reevaluate(
    instance: Instance, measure: str, orders: Sequence[Any], claimed: Floats | None = None, slack: Floats | float = 0.0
) -> Submission:
    """Evaluate orders of job indices or job names, and count the claimed points that they miss."""
    index = {name: k for k, name in enumerate(instance.names)}
    points = np.empty((len(orders), 2))
    for k, order in enumerate(orders):
        jobs = np.asarray(order)
        if jobs.dtype.kind == "U" and jobs.ndim == 1:
            if unknown := [name for name in jobs.tolist() if name not in index]:
                raise InputError(f"no job is named {unknown[0]!r}")
            jobs = np.array([index[name] for name in jobs.tolist()])
        schedule = evaluate(instance, jobs, measure)
        points[k] = schedule.cost, schedule.disruption
    if claimed is None:
        return Submission(points)
    wrong = np.abs(points - claimed) > slack + 1e-9 * points[:, :1]
    return Submission(points, 0.0, int(wrong.any(axis=1).sum()))
