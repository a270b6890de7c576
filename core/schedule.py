"""A schedule, its two objectives, and the two everyday policies."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Ints, read_only
from core.errors import InputError, check_choice, check_number
from core.instance import Instance
from core.lemmas import finish_times, makespan

MEASURES = ("total-delay", "max-delay", "total-shift", "max-shift")
#: Two values closer than this share of their scale are equal.
TOLERANCE = 1e-14
#: Rounding never excuses more than this share of a budget.
BUDGET_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class Schedule:
    """An order of all jobs, with its times and objectives.

    Every array runs in the order of work, so `finish[k]` belongs to job `order[k]`.
    Frozen jobs come first and count in neither objective.
    """

    instance: Instance = field(repr=False)
    order: Ints
    start: Floats = field(repr=False)
    finish: Floats = field(repr=False)
    #: The finish time in the plan; NaN for a new job.
    promised: Floats = field(repr=False)
    #: How long after its promise a job ends; 0 for a new job.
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
    def broken_promises(self) -> int:
        """How many planned jobs end later than promised."""
        return int(np.count_nonzero(self.delay))


def evaluate(instance: Instance, order: ArrayLike, disruption: str = "total-delay") -> Schedule:
    """Time the jobs in `order`, which lists every job once, by index or by name, frozen jobs first.

    >>> schedule = evaluate(Instance(planned=[2, 5], new=[1]), [0, 2, 1])
    >>> schedule.cost, schedule.disruption
    (13.0, 1.0)
    """
    check_choice("disruption", disruption, MEASURES)
    jobs = _check_order(instance, order)
    frozen, planned = instance.frozen, jobs < len(instance.planned)
    ends = finish_times(instance.durations[jobs[frozen:]], instance.a, instance.b, instance.free_at)
    start = np.concatenate([instance.starts[:frozen], np.append(instance.free_at, ends)[:-1]])
    finish = np.concatenate([instance.promises[:frozen], ends])
    promised = np.full(len(jobs), np.nan)
    promised[planned] = instance.promises[jobs[planned]]
    # The same jobs in another order end at the same time (Lemma 1), but for rounding.
    delay = np.where(finish > promised * (1 + TOLERANCE), finish - promised, 0.0)
    each = np.abs(np.flatnonzero(planned) - jobs[planned]) if counts_places(disruption) else delay
    total = each.max(initial=0) if takes_largest(disruption) else each.sum()
    start, finish, promised, delay = map(read_only, (start, finish, promised, delay))
    return Schedule(
        instance, read_only(jobs), start, finish, promised, delay, float(ends.sum()), float(total), disruption
    )


def append_new(instance: Instance, disruption: str = "total-delay") -> Schedule:
    """Keep the plan and run the new jobs after it, shortest first. This breaks no promise."""
    planned = len(instance.planned)
    order = np.concatenate([np.arange(planned), planned + np.argsort(instance.new, kind="stable")])
    return evaluate(instance, order, disruption)


def sort_all(instance: Instance, disruption: str = "total-delay") -> Schedule:
    """Run every job that can move shortest first. No schedule costs less."""
    order = np.argsort(instance.durations[instance.frozen :], kind="stable")
    return evaluate(instance, with_frozen(instance, order), disruption)


def with_frozen(instance: Instance, open_order: ArrayLike) -> Ints:
    """Turn an order of the jobs that can move, numbered from 0, into an order of all jobs."""
    return np.concatenate([np.arange(instance.frozen), np.asarray(open_order, dtype=np.int64) + instance.frozen])


def counts_places(measure: str) -> bool:
    """Whether a measure counts shifts in position, and not time."""
    return measure.endswith("shift")


def takes_largest(measure: str) -> bool:
    """Whether a measure takes the worst-hit job, and not the sum over jobs."""
    return measure.startswith("max")


def tolerances(instance: Instance, measure: str) -> tuple[float, float]:
    """Return how far apart two costs, and two disruptions, may be and still count as equal.

    Each objective has its own scale. Long new jobs at the end inflate the cost, but never a delay.
    """
    cost = TOLERANCE * instance.append_cost
    return cost, 1e-9 if counts_places(measure) else min(cost, 4 * TOLERANCE * disruption_scale(instance, measure))


def disruption_scale(instance: Instance, measure: str) -> float:
    """Return the size of the times from which delays are worked out, and so of their rounding."""
    if counts_places(measure):
        return 1.0
    planned = instance.open_planned
    passing = instance.new[instance.new < planned.max(initial=0)]
    latest = makespan(np.append(planned, passing), instance.a, instance.b, instance.free_at)
    return latest * (1 if takes_largest(measure) else len(planned)) or instance.append_cost


def allowance(instance: Instance, measure: str, budget: float) -> float:
    """Return the most disruption that counts as within a budget. A budget of 0 allows none."""
    budget = check_number("budget", budget)
    return budget + min(tolerances(instance, measure)[1], BUDGET_SLACK * budget)


def _check_order(instance: Instance, order: ArrayLike) -> Ints:
    try:
        jobs = np.asarray(order)
    except ValueError:  # Ragged lists.
        jobs = np.empty(0)
    if jobs.dtype.kind in "UO" and jobs.ndim == 1 and all(isinstance(name, str) for name in jobs.tolist()):
        index = {name: k for k, name in enumerate(instance.names)}
        if unknown := [name for name in jobs.tolist() if name not in index]:
            raise InputError(f"no job is named {unknown[0]!r}")
        jobs = np.array([index[name] for name in jobs.tolist()])
    size = len(instance.names)
    if jobs.dtype.kind not in "iu" or jobs.shape != (size,) or not np.array_equal(np.sort(jobs), np.arange(size)):
        raise InputError(f"an order must list each job index from 0 to {size - 1} once")
    if not np.array_equal(jobs[: instance.frozen], np.arange(instance.frozen)):
        raise InputError(f"an order must start with the {instance.frozen} frozen jobs, as planned")
    return jobs.astype(np.int64)
