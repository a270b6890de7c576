"""Try every order of the jobs. This reference assumes no lemma and no theorem."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations

import numpy as np

from core.arrays import Floats, Ints
from core.errors import LimitError, check_choice
from core.front import Front, nondominated, pareto_front
from core.instance import Instance
from core.schedule import MEASURES, counts_places, takes_largest, with_frozen

MAX_JOBS = 11
_TABLE_JOBS = 8


def permutation_front(instance: Instance, disruption: str = "total-delay") -> Front:
    """Return the front over all orders of up to 11 movable jobs, by timing each order."""
    check_choice("disruption", disruption, MEASURES)
    durations, promises = instance.durations[instance.frozen :], instance.promises[instance.frozen :]
    orders, points = [], []
    for batch in every_order(len(durations)):
        finish = finish_table(batch, durations, instance.a, np.full(len(durations), instance.b), instance.free_at)
        found = np.column_stack([finish.sum(axis=1), disruption_table(batch, finish, promises, disruption)])
        kept = nondominated(found)
        orders += [with_frozen(instance, order) for order in batch[kept]]
        points.append(found[kept])
    return pareto_front(instance, disruption, np.concatenate(points), orders.__getitem__)


def every_order(jobs: int) -> Iterator[Ints]:
    """Yield all orders of `jobs` jobs, as the rows of tables of a handy size."""
    if jobs > MAX_JOBS:
        raise LimitError(f"trying every order takes at most {MAX_JOBS} jobs, not {jobs}")
    table = _table(min(jobs, _TABLE_JOBS))
    for head in permutations(range(jobs), jobs - table.shape[1]):
        rest = np.array([job for job in range(jobs) if job not in head], np.int64)
        yield np.hstack([np.tile(np.array(head, np.int64), (len(table), 1)), rest[table]])


def finish_table(orders: Ints, durations: Floats, a: float, rates: Floats, start: float) -> Floats:
    """Return the finish time at each place of each order. Every job has a rate of its own."""
    finish, time = np.empty(orders.shape, order="F"), np.full(len(orders), start)
    for place, jobs in enumerate(orders.T):
        finish[:, place] = time = time + durations[jobs] * (a + rates[jobs] * time)
    return finish


def disruption_table(orders: Ints, finish: Floats, promises: Floats, measure: str) -> Floats:
    """Return each order's disruption. The first `len(promises)` jobs are the planned ones."""
    if counts_places(measure):
        disruption = np.where(orders < len(promises), np.abs(np.arange(orders.shape[1]) - orders), 0.0)
    else:
        disruption = np.maximum(
            finish - np.append(promises, np.full(orders.shape[1] - len(promises), np.inf))[orders], 0
        )
    return disruption.max(axis=1, initial=0) if takes_largest(measure) else disruption.sum(axis=1)


@cache
def _table(jobs: int) -> Ints:
    return np.array(list(permutations(range(jobs))), np.int64)
