"""The stages that prove a gap by searching only for points that beat the known front by a margin."""

from dataclasses import replace

import numpy as np

from core.arrays import Floats
from exact.limits import DEFAULT_GAP, LEAST_GAP
from exact.orders.knowledge import Known, Task
from exact.orders.sets.rules import MOST_FREE_BY_A_MARGIN
from exact.orders.sets.zones import corners_of
from exact.orders.stages import pricing
from exact.orders.stages.attempts import can_prune_by_prices, search_under, with_rules
from exact.orders.stages.whole_front import FIRST_EFFORT, search_on

#: Unless a gap is asked for, a search at the open corners aims at this one.
AIM = 0.0099
#: A margin this wide says too little to be worth a search.
WIDEST_MARGIN = 0.5
#: A search takes this share of the margin, so that it still holds if the ranges shrink a little.
SAFETY = 0.95


def search_by_a_margin(task: Task, known: Known) -> Known:
    """The graph fits but its labels do not. So widen the margin until they do, or else turn to prices."""
    known = search_on(1.0, task, known)
    gap = max(pricing.request_gap(task, DEFAULT_GAP), LEAST_GAP)
    while gap < WIDEST_MARGIN and known.front(task) is not None and not task.control.expired():
        points = _points(task, known)
        give = SAFETY * gap * np.ptp(points, axis=0)
        known, finished = search_under(task, known, corners_of(points, task.counts_whole_units, give))
        if not finished:
            gap *= 4
            continue
        # Both ends were searched in full, so the ranges are now the true ones. If they shrank, search again.
        ranges = np.ptp(_points(task, known), axis=0)
        if (give <= gap * ranges).all():
            shares = np.divide(give, ranges, out=np.zeros(2), where=ranges > 0)
            return _with_checkable_gap(task, replace(known, searched_gap=float(shares.max())))
    return pricing.price(pricing.ROUNDS[0], task, replace(known, layers=None))


def narrow_gap(task: Task, known: Known) -> Known:
    """Halve the gap of the prices while a search can. Few corners are open, and a margin keeps their graph small."""
    if pricing.is_large(task.request) and not task.request.gap:
        return known
    good_enough = pricing.request_gap(task, pricing.GOOD_GAP)
    if not can_prune_by_prices(task) or not pricing.is_short_of(good_enough, task, known):
        return known
    prover = known.prover
    assert prover is not None
    gap = prover.gap(_points(task, known))
    if gap is None:
        return known
    if known.rules is None:
        known = with_rules(task, known, MOST_FREE_BY_A_MARGIN)
    aim = pricing.request_gap(task, AIM)
    while gap > aim and known.rules is not None:
        gap = max(gap / 2, aim)
        if len(corners := prover.open_corners(_points(task, known), gap * (1 - 1e-6))):
            known, finished = search_under(task, known, corners)
            if not finished:
                break
        known = replace(known, searched_gap=gap)
    return known


def _with_checkable_gap(task: Task, known: Known) -> Known:
    """Prices prove less than the search did, but that proof can be checked."""
    if not known.searched_gap or task.request.moves is not None:
        return known
    return pricing.price(pricing.ROUNDS[0]._replace(effort=FIRST_EFFORT), task, known)


def _points(task: Task, known: Known) -> Floats:
    front = known.front(task)
    assert front is not None
    return front.points
