"""Lattice fronts that need no search, at any size."""

from functools import partial

import numpy as np

from core.arrays import Floats, Ints
from core.front import Front, pareto_front
from core.lattice import Lattice
from core.measures import takes_largest


def short_front(lattice: Lattice) -> Front | None:
    """Return the exact front if it needs no search, and else None.

    Under a max measure only the number of new jobs ahead of the last planned job matters, so
    those jobs take their cheapest slots. The same list serves when the front is a single point.
    """
    if lattice.measure == "broken-promises":
        return _by_promises_kept(lattice)
    jobs = np.arange(lattice.movable)
    slots = lattice.first_slots[jobs]
    steps = np.column_stack([-lattice.saving(jobs, slots), lattice.disruption(jobs, slots)])
    walk = np.cumsum(np.vstack([(lattice.append_cost, 0.0), steps]), axis=0, dtype=np.longdouble).astype(float)
    single = walk[0, 0] - walk[-1, 0] <= 2 * lattice.cost_tolerance or walk[-1, 1] <= 2 * lattice.disruption_tolerance
    if not (single or takes_largest(lattice.measure)):
        return None
    return pareto_front(lattice.instance, lattice.measure, walk, partial(_first_moved, lattice))


def _first_moved(lattice: Lattice, count: int) -> Ints:
    return lattice.order(np.concatenate([lattice.first_slots[:count], lattice.last_slots[count:]]))


def _by_promises_kept(lattice: Lattice) -> Front:
    """Keep the first k planned jobs in place, and merge the rest with the new jobs as cheaply as can be.

    Going back from the plan's end, job k starts a block that runs to `ends[k]`, and `ahead[k]`
    new jobs go before it. The other new jobs sit where they do if that block is kept in place too.
    """
    planned, b = len(lattice.planned), lattice.instance.b
    weights = lattice.growth[1:].tolist()
    works = (lattice.planned * lattice.growth[:-1]).tolist()
    ends, keys = list(range(1, planned + 1)), (lattice.planned / (1 + b * lattice.planned)).tolist()
    for k in reversed(range(planned)):
        while (after := ends[k]) < planned and keys[k] > keys[after]:
            works[k], weights[k], ends[k] = works[k] + works[after], weights[k] + weights[after], ends[after]
            keys[k] = works[k] / weights[k]
    ahead = np.append(np.searchsorted(lattice.new_keys, keys), len(lattice.new))
    paces, pushes = (
        np.append(0, np.cumsum(x, dtype=np.longdouble)) for x in (lattice.pace, lattice.pace * lattice.new)
    )

    def saved(slots: Ints, first: Ints, last: Ints) -> Floats:
        work, jobs = lattice.work_behind[slots], lattice.jobs_behind[slots]
        return work * (paces[last] - paces[first]) - jobs * (pushes[last] - pushes[first])

    slots, later = np.arange(planned + 1), np.array(ends, np.int64)
    behind = [*saved(later, ahead[:-1], ahead[later]), 0.0]
    for k in reversed(range(planned)):
        behind[k] += behind[ends[k]]
    costs = lattice.append_cost - (saved(slots, 0 * slots, ahead) + behind).astype(float)
    points = np.column_stack([costs, planned - slots])
    return pareto_front(lattice.instance, lattice.measure, points, partial(_after_kept, lattice, ends, ahead))


def _after_kept(lattice: Lattice, ends: list[int], ahead: Ints, k: int) -> Ints:
    starts = [k]
    while starts[-1] < len(ends):
        starts.append(ends[starts[-1]])
    return lattice.order(np.repeat(starts, np.diff(ahead[starts], prepend=0)))
