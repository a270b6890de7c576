"""A dynamic programme over sets of finished jobs, which searches all orders.

By Lemma 1 a set of jobs ends at the same time in any order, so the set is a state. With nothing
more, this is a reference that assumes no theorem. With two exchange rules that rule out most
sets, it is the exact method behind `reorder`.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.control import Control
from core.errors import LimitError, check_choice
from core.front import Front
from core.instance import Instance
from core.schedule import MEASURES, counts_places, takes_largest, tolerances, with_frozen
from exact.limits import TooMuchWork

MAX_REFERENCE_JOBS = 18
#: A set is the bits of one integer.
MAX_JOBS = 62
MAX_STATES = 1 << MAX_REFERENCE_JOBS
MAX_LABELS = 24_000_000


class Graph(NamedTuple):
    """The sets, by size, and the arcs that add one job. State s has arcs `first[s]` to `first[s + 1]`."""

    time: Floats
    first: Ints
    source: Ints
    job: Ints
    harm: Floats
    takes_largest: bool


def subset_front(instance: Instance, disruption: str = "total-delay") -> Front:
    """Return the front over all orders of up to 18 movable jobs, resting on Lemma 1 alone."""
    check_choice("disruption", disruption, MEASURES)
    jobs = len(instance.names) - instance.frozen
    if jobs > MAX_REFERENCE_JOBS:
        raise LimitError(f"the subset reference takes at most {MAX_REFERENCE_JOBS} jobs, not {jobs}")
    try:
        return _search(instance, disruption, np.zeros(jobs, np.int64), np.empty((0, 2)), Control())
    except TooMuchWork as reason:
        raise LimitError(f"the subset reference cannot solve this instance: {reason}") from None


def reordered_front(known: Front, control: Control) -> Front:
    """Return the front over all orders, or raise `TooMuchWork`. Known schedules speed it up."""
    instance = known.instance
    durations, planned = instance.durations[instance.frozen :], len(instance.open_planned)
    if len(durations) > MAX_JOBS:
        raise TooMuchWork(f"it has {len(durations):,} jobs that can move, and the limit is {MAX_JOBS}")
    # Swapping two jobs into this order harms neither objective: new jobs run shortest first, and
    # a planned job stays ahead of every later one that is no shorter.
    jobs = np.arange(len(durations))
    earlier, is_new = jobs[None, :] < jobs[:, None], jobs >= planned
    shorter, equal = durations[None, :] < durations[:, None], durations[None, :] == durations[:, None]
    ahead = (is_new[None, :] == is_new[:, None]) & ((shorter & (earlier | is_new)) | (equal & earlier))
    return _search(instance, known.measure, (ahead << jobs).sum(axis=1), known.points, control)


def _search(instance: Instance, measure: str, needs: Ints, known: Floats, control: Control) -> Front:
    graph = _build_graph(instance, measure, needs)
    from exact.subset_labels import label_sets

    points, orders = label_sets(graph, known, tolerances(instance, measure), MAX_LABELS, control)
    return Front(instance, measure, points, [with_frozen(instance, order) for order in orders].__getitem__)


def _build_graph(instance: Instance, measure: str, needs: Ints) -> Graph:
    """List the sets in which each job's `needs` are done, one size after another."""
    durations, promises = instance.durations[instance.frozen :], instance.promises[instance.frozen :]
    promises = np.append(promises, np.full(len(instance.new), np.inf))
    bits = 1 << np.arange(len(durations))
    sets, times, states = np.zeros(1, np.int64), [np.array([instance.free_at])], 1
    none = np.empty(0, np.int64)
    counts, sources, added, harms = [np.zeros(2, np.int64)], [none], [none], [np.empty(0)]
    for place in range(len(durations)):
        source, job = np.nonzero((sets[:, None] & (bits | needs)) == needs)
        grown = sets[source] | bits[job]
        rank = np.argsort(grown, kind="stable")
        source, job = source[rank], job[rank]
        sources.append(source + states - len(sets))
        sets, first, count = np.unique(grown[rank], return_index=True, return_counts=True)
        states += len(sets)
        if states > MAX_STATES:
            raise TooMuchWork(f"its jobs can be finished in more than {MAX_STATES:,} different sets")
        before = times[-1][source[first]]
        times.append(before + durations[job[first]] * (instance.a + instance.b * before))
        if counts_places(measure):
            harms.append(np.where(np.isfinite(promises[job]), np.abs(place - job), 0.0))
        else:
            harms.append(np.maximum(np.repeat(times[-1], count) - promises[job], 0))
        counts.append(count)
        added.append(job)
    times[0] = np.zeros(1)
    return Graph(
        np.concatenate(times),
        np.cumsum(np.concatenate(counts)),
        np.concatenate(sources),
        np.concatenate(added),
        np.concatenate(harms),
        takes_largest(measure),
    )
