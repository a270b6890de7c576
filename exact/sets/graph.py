"""The graph of job sets."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.instance import Instance
from core.schedule import counts_places, takes_largest
from exact.limits import TooMuchWork

MAX_STATES = 1 << 18


class Graph(NamedTuple):
    """The sets, by size, and the arcs that add one job. State s has arcs `first[s]` to `first[s + 1]`."""

    time: Floats
    first: Ints
    source: Ints
    job: Ints
    disruption: Floats
    takes_largest: bool


def build_graph(instance: Instance, measure: str, needs: Ints) -> Graph:
    """List the sets in which each job's `needs` are done, one size after another."""
    durations, promises = instance.durations[instance.frozen :], instance.promises[instance.frozen :]
    promises = np.append(promises, np.full(len(instance.new), np.inf))
    bits = 1 << np.arange(len(durations))
    sets, times, states = np.zeros(1, np.int64), [np.array([instance.free_at])], 1
    none = np.empty(0, np.int64)
    counts, sources, added, disruptions = [np.zeros(2, np.int64)], [none], [none], [np.empty(0)]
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
            disruptions.append(np.where(np.isfinite(promises[job]), np.abs(place - job), 0.0))
        else:
            disruptions.append(np.maximum(np.repeat(times[-1], count) - promises[job], 0))
        counts.append(count)
        added.append(job)
    times[0] = np.zeros(1)
    return Graph(
        np.concatenate(times),
        np.cumsum(np.concatenate(counts)),
        np.concatenate(sources),
        np.concatenate(added),
        np.concatenate(disruptions),
        takes_largest(measure),
    )
