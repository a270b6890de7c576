"""A schedule, its two objectives, and the two everyday policies."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Ints, read_only
from core.errors import InputError, check_choice
from core.instance import Instance
from core.measures import MEASURES, counts_places, passed_after, takes_largest
from core.origin import Calendar
from core.tables import data_frame, schedule_header, schedule_rows, schedule_settings

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Schedule:
    """An order of the jobs that run, with its times and objectives.

    Every array runs in the order of work, so `finish[k]` belongs to job `order[k]`.
    Frozen jobs come first and count in neither objective.
    """

    instance: Instance = field(repr=False)
    order: Ints
    start: Floats = field(repr=False)
    finish: Floats = field(repr=False)
    #: The due date, or else the finish time in the plan; NaN for a new job with no due date.
    promised: Floats = field(repr=False)
    #: How long after its promise a job ends; 0 if it has none, or is frozen.
    delay: Floats = field(repr=False)
    cost: float
    disruption: float
    #: The name of the disruption measure.
    measure: str = field(repr=False)

    @property
    def sequence(self) -> list[str]:
        """The job names in the order of work."""
        return [self.instance.names[job] for job in self.order.tolist()]

    @property
    def declined(self) -> list[str]:
        """The names of the new jobs that are turned down."""
        return [self.instance.names[job] for job in left_out(self.instance, self.order).tolist()]

    @property
    def missed_deadlines(self) -> list[str]:
        """The jobs that end after their deadline. No solver returns a schedule that has any."""
        missed = self.finish > passed_after(self.instance, self.instance.deadlines[self.order])
        return [self.instance.names[job] for job in self.order[missed].tolist()]

    @property
    def broken_promises(self) -> int:
        """How many jobs end later than promised."""
        return int(np.count_nonzero(self.delay))

    def to_pandas(self, clock: Calendar | None = None) -> "DataFrame":
        """Return the table that `write_schedule` writes. `read_jobs` takes it as the next plan."""
        clock = clock or self.instance.clock
        header, settings = schedule_header(self.instance, clock), schedule_settings(self.instance, clock, None)
        return data_frame(list(schedule_rows(self, clock)), header, settings)


def evaluate(instance: Instance, order: ArrayLike, disruption: str = "total-delay") -> Schedule:
    """Time the jobs in `order`, which lists every job once, by index or by name, frozen jobs first.

    A job with a decline cost may be left out, and is then declined.

    >>> schedule = evaluate(Instance(planned=[2, 5], new=[1]), [0, 2, 1])
    >>> schedule.cost, schedule.disruption
    (13.0, 1.0)
    """
    check_choice("disruption", disruption, MEASURES)
    jobs = _check_order(instance, order)
    frozen, planned = instance.frozen, jobs < len(instance.planned)
    begins, ends = instance.time(jobs[frozen:])
    start, finish = np.append(instance.starts[:frozen], begins), np.append(instance.finishes[:frozen], ends)
    promised, weights = instance.all_promises[jobs], instance.weights[jobs]
    # The same jobs in another order end at the same time (Lemma 1), but for rounding.
    delay = np.where(finish > passed_after(instance, promised), finish - promised, 0.0)
    delay[:frozen], promised[np.isinf(promised)] = 0, np.nan
    if counts_places(disruption):
        each = np.abs(np.flatnonzero(planned) - jobs[planned])
    else:
        each = {"total-delay": weights * delay, "max-delay": delay}.get(disruption, delay > 0)
    total = each.max(initial=0) if takes_largest(disruption) else each.sum()
    cost = (weights[frozen:] * ends).sum() + instance.decline_costs[left_out(instance, jobs)].sum()
    start, finish, promised, delay = map(read_only, (start, finish, promised, delay))
    return Schedule(instance, read_only(jobs), start, finish, promised, delay, float(cost), float(total), disruption)


def append_new(instance: Instance, disruption: str = "total-delay") -> Schedule:
    """Keep the plan and run every new job after it, shortest first by weight.

    This moves no planned job, but it may miss a due date or a deadline.
    """
    return evaluate(instance, instance.appended(), disruption)


def sort_all(instance: Instance, disruption: str = "total-delay") -> Schedule:
    """Run every job that can move shortest first, by weight.

    No schedule costs less, unless a job has a release or may be declined. It may miss a deadline.
    """
    return evaluate(
        instance, np.append(np.arange(instance.frozen), instance.shortest_first(instance.frozen)), disruption
    )


def sorting_is_cheapest(instance: Instance) -> bool:
    """Whether no schedule costs less than `sort_all`. Filling a wait, or declining a job, can."""
    return not {"release", "decline_cost"} & set(instance.fields)


def left_out(instance: Instance, order: Ints) -> Ints:
    """Return the jobs that an order lacks."""
    return np.flatnonzero(np.bincount(order, minlength=len(instance.names)) == 0)


def with_frozen(instance: Instance, open_order: ArrayLike) -> Ints:
    """Turn an order of the jobs that can move, numbered from 0, into an order of all jobs."""
    return np.concatenate([np.arange(instance.frozen), np.asarray(open_order, dtype=np.int64) + instance.frozen])


def _check_order(instance: Instance, order: ArrayLike) -> Ints:
    try:
        jobs = np.asarray(order)
    except ValueError:  # Ragged lists.
        jobs = np.empty(0)
    if jobs.dtype.kind in "UO" and jobs.ndim == 1 and all(isinstance(name, str) for name in jobs.tolist()):
        index = {name: k for k, name in enumerate(instance.names)}
        if unknown := [name for name in jobs.tolist() if name not in index]:
            raise InputError(f"no job is named {unknown[0]!r}")
        jobs = np.array([index[name] for name in jobs.tolist()], np.int64)
    size = len(instance.names)
    valid = jobs.ndim == 1 and (not jobs.size or (jobs.dtype.kind in "iu" and 0 <= jobs.min() <= jobs.max() < size))
    runs = np.bincount(jobs.astype(np.int64), minlength=size) if valid else np.full(size, 2)
    if ((runs > 1) | ((runs == 0) & np.isinf(instance.decline_costs))).any():
        declinable = ", except those that it declines" * ("decline_cost" in instance.fields)
        raise InputError(f"an order must list each job index from 0 to {size - 1} once{declinable}")
    if not np.array_equal(jobs[: instance.frozen], np.arange(instance.frozen)):
        raise InputError(f"an order must start with the {instance.frozen} frozen jobs, as planned")
    return jobs.astype(np.int64)
