"""Try every order of the jobs. This reference assumes no lemma and no theorem."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, combinations, permutations

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError, LimitError, check_choice
from core.front import Front, nondominated, pareto_front
from core.instance import Instance
from core.measures import MEASURES, counts_places, passed_after, takes_largest
from core.schedule import evaluate

MAX_JOBS = 11
_TABLE_JOBS = 8


def permutation_front(instance: Instance, disruption: str = "total-delay") -> Front:
    """Return the front over all orders of up to 11 movable jobs, by timing each order."""
    check_choice("disruption", disruption, MEASURES)
    frozen, jobs = instance.frozen, np.arange(instance.frozen, len(instance.names))
    optional = jobs[np.isfinite(instance.decline_costs[jobs])].tolist()
    orders, points = [], [np.empty((0, 2))]
    for declined in chain.from_iterable(combinations(optional, count) for count in range(len(optional) + 1)):
        running = np.setdiff1d(jobs, declined)
        for batch in every_order(len(running)):
            found, feasible = _score(instance, disruption, running[batch])
            found[:, 0] += instance.decline_costs[list(declined)].sum()
            kept = feasible[nondominated(found[feasible])]
            orders += [np.append(np.arange(frozen), order) for order in running[batch[kept]]]
            points.append(found[kept])
    if not orders or evaluate(instance, orders[0]).missed_deadlines:
        raise InputError("no schedule meets the deadlines")
    return pareto_front(instance, disruption, np.concatenate(points), orders.__getitem__)


def _score(instance: Instance, measure: str, orders: Ints) -> tuple[Floats, Ints]:
    """Return each order's cost and disruption, and which orders meet the deadlines."""
    rates, promises = np.full(len(instance.names), instance.b), instance.all_promises
    finish = finish_table(orders, instance.durations, instance.a, rates, instance.free_at, instance.releases)
    late = finish > passed_after(instance, promises)[orders]
    if counts_places(measure):
        shifts = np.abs(instance.frozen + np.arange(orders.shape[1]) - orders)
        parts = np.where(orders < len(instance.planned), shifts, 0.0)
    else:
        parts = np.where(late, 1.0 if measure == "broken-promises" else finish - promises[orders], 0)
        parts *= instance.weights[orders] if measure == "total-delay" else 1
    disruption = parts.max(axis=1, initial=0) if takes_largest(measure) else parts.sum(axis=1)
    in_time = (finish <= passed_after(instance, instance.deadlines)[orders]).all(axis=1)
    return np.column_stack([(finish * instance.weights[orders]).sum(axis=1), disruption]), np.flatnonzero(in_time)


def every_order(jobs: int) -> Iterator[Ints]:
    """Yield all orders of `jobs` jobs, as the rows of tables of a handy size."""
    if jobs > MAX_JOBS:
        raise LimitError(f"trying every order takes at most {MAX_JOBS} jobs, not {jobs}")
    table = _table(min(jobs, _TABLE_JOBS))
    for head in permutations(range(jobs), jobs - table.shape[1]):
        rest = np.array([job for job in range(jobs) if job not in head], np.int64)
        yield np.hstack([np.tile(np.array(head, np.int64), (len(table), 1)), rest[table]])


def finish_table(
    orders: Ints, durations: Floats, a: float, rates: Floats, start: float, releases: Floats | None = None
) -> Floats:
    """Return the finish time at each place of each order. Every job has a rate of its own."""
    finish, time = np.empty(orders.shape, order="F"), np.full(len(orders), start)
    for place, jobs in enumerate(orders.T):
        time = time if releases is None else np.maximum(time, releases[jobs])
        finish[:, place] = time = time + durations[jobs] * (a + rates[jobs] * time)
    return finish


@cache
def _table(jobs: int) -> Ints:
    return np.array(list(permutations(range(jobs))), np.int64)
