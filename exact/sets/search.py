"""A dynamic programme over sets of finished jobs, which searches all orders.

By Lemma 1 a set of jobs ends at the same time in any order, so the set is a state. With nothing
more, this is a reference that assumes no theorem. With two exchange rules that rule out most
sets, it is the exact method behind `reorder`.
"""

import numpy as np

from core.arrays import Floats, Ints
from core.errors import LimitError, check_choice
from core.front import Front
from core.instance import Instance
from core.runtime.control import Control
from core.schedule import MEASURES, tolerances, with_frozen
from exact.limits import TooMuchWork
from exact.sets.graph import build_graph

MAX_REFERENCE_JOBS = 18
#: A set is the bits of one integer.
MAX_JOBS = 62
MAX_LABELS = 24_000_000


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
    graph = build_graph(instance, measure, needs)
    from exact.sets.labels import label_sets

    points, orders = label_sets(graph, known, tolerances(instance, measure), MAX_LABELS, control)
    return Front(instance, measure, points, [with_frozen(instance, order) for order in orders].__getitem__)
