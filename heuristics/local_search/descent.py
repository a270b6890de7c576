"""Kernels: iterated descent on one weighted sum, and a scan of the archive's neighbours."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.pool import Orders
from core.problem import DECLINE, Problem
from core.runtime.jit import helper, lean_kernel
from heuristics.local_search.moves import COST, EXCESS, MISSED, TRUE, Aim, best_swap, fill_table, price_shifts, shift

#: A band's cost and disruption, the least cost in it and all bands below, and what is left to do with it.
BAND_COST, BAND_DISRUPTION, LEAST, STATE = range(4)
FRESH, EXPLORED = 1.0, 2.0
#: The rows of the scratch orders.
CURRENT, BEST, AWAKE = range(3)
#: A smaller share of the aim than this may be rounding.
SLACK = 1e-12


class Archive(NamedTuple):
    """Band k holds the cheapest order with a disruption of up to `low + k * width`.

    Band 0 holds the least disruptive order, and the last band the cheapest of all.
    """

    orders: Orders
    bands: Floats
    low: float
    width: float


@helper
def _below(state: Ints, count: int) -> int:
    """Draw from 0 to `count - 1` with a Lehmer generator, which compiles far quicker than numpy's."""
    state[0] = state[0] * 48271 % 2147483647
    return state[0] * count >> 31


@helper
def _copy(source: Orders, target: Orders) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@helper
def _band(archive: Archive, disruption: float) -> int:
    place, last = (disruption - archive.low) / archive.width + 0.999999, len(archive.bands) - 1
    return 0 if place < 1 else int(place) if place < last else last


@helper
def _offer(archive: Archive, order: Orders, table: Floats) -> None:
    """Archive a timed order if it meets its deadlines, and is the cheapest in its band and all below."""
    bands, cost, disruption = archive.bands, table[-1, COST], table[-1, TRUE]
    row = _band(archive, disruption)
    better = cost < bands[row, LEAST] * (1 - SLACK)
    if row == 0:
        least = bands[0, BAND_DISRUPTION]
        better = disruption < least * (1 - SLACK) or (better and disruption <= least * (1 + SLACK))
    if better and table[-1, MISSED] == 0:
        _copy(order, archive.orders[row])
        bands[row, BAND_COST], bands[row, BAND_DISRUPTION], bands[row, STATE] = cost, disruption, FRESH
        bands[row, LEAST] = cost
        while row + 1 < len(bands) and bands[row + 1, LEAST] > cost:
            row += 1
            bands[row, LEAST] = cost


@helper
def _wake(order: Orders, awake: Orders, one: int, other: int) -> int:
    """Mark the jobs between two places as worth another look, and return the first place."""
    first, last = (one, other) if one < other else (other, one)
    for place in range(first, last + 1):
        awake[order[place]] = 1
    return first


@helper
def _kick(problem: Problem, aim: Aim, order: Orders, awake: Orders, state: Ints) -> None:
    """Move or swap a few jobs at random, over a distance of a random scale."""
    mark = len(order) - 1
    reach, centre = 4 + (mark >> _below(state, 5)), _below(state, mark)
    for _ in range(2 + _below(state, 4)):
        source = (centre + _below(state, reach)) % (mark + 1)
        while order[source] < aim.chained:
            source += 1
        job, step, target, swap = order[source], 2 * _below(state, 2) - 1, source, _below(state, 3) > 0
        for _ in range(0 if job == mark else 1 + _below(state, reach)):
            if not 0 <= target + step <= mark:
                break
            if order[target + step] == mark:
                if problem.jobs[job, DECLINE] == np.inf:
                    break
                swap = False
            target += step
        if swap and order[target] >= aim.chained:
            order[source], order[target] = order[target], job
        else:
            shift(order, source, target)
        _wake(order, awake, source, target)


@lean_kernel
def descend(
    problem: Problem, aim: Aim, archive: Archive, scratch: Orders, table: Floats, moves: Floats, state: Ints, work: int
) -> int:
    """Improve `scratch[BEST]` while work is left, and return what is left. With no work, it is only offered.

    Each descent moves and swaps jobs until none gains. Then the order is kicked: mostly the best
    one so far, and now and then the latest, so that the search can cross a ridge.
    """
    order, best, awake = scratch[CURRENT], scratch[BEST], scratch[AWAKE]
    size, least = len(order), np.inf
    _copy(best, order)
    _wake(order, awake, 0, size - 1)
    while True:
        first, source, idle, value = 0, _below(state, size), 0, np.inf
        while True:
            if first >= 0:
                fill_table(problem, aim, order, table, first)
                work, before, value = (
                    work - (size - first) // 2,
                    value,
                    table[size, COST] + aim.slope * table[size, EXCESS],
                )
                idle, first = 0 if value < before else idle, -1
                _offer(archive, order, table)
            if idle >= size or work <= 0:
                break
            source, idle = source + 1 if source + 1 < size else 0, idle + 1
            if not awake[order[source]] or order[source] == size - 1:
                continue
            awake[order[source]], target, gain = 0, source, SLACK * value
            low, high, steps = price_shifts(problem, aim, order, table, source, moves)
            for place in range(low, high + 1):
                if moves[place, 0] + aim.slope * moves[place, 1] < -gain:
                    target, gain = place, -(moves[place, 0] + aim.slope * moves[place, 1])
            other, more = best_swap(problem, aim, order, table, source, gain)
            work -= steps + more
            if other != source:
                order[source], order[other], target = order[other], order[source], other
            else:
                shift(order, source, target)
            if target != source:
                first = _wake(order, awake, source, target)
        if value <= least:
            least = value
            _copy(order, best)
        elif _below(state, 4) == 0 or value > least * (1 + 1e-3):
            _copy(best, order)
        if work <= 0:
            return work
        _kick(problem, aim, order, awake, state)


@lean_kernel
def explore(
    problem: Problem, aim: Aim, archive: Archive, scratch: Orders, table: Floats, moves: Floats, rows: Ints, work: int
) -> int:
    """Offer the neighbours of each fresh order in these bands, while work is left, and return what is left."""
    order, bands, size = scratch[CURRENT], archive.bands, scratch.shape[1]
    trial, whole = table[size + 1 :], table[: size + 1]
    for row in rows:
        if bands[row, STATE] != FRESH or bands[row, BAND_COST] > bands[row, LEAST]:
            continue
        bands[row, STATE] = EXPLORED
        _copy(archive.orders[row], order)
        fill_table(problem, aim, order, whole, 0)
        cost, disruption = table[size, COST], table[size, TRUE]
        for offset in range(size):
            source = (offset + row * 37) % size
            if order[source] == size - 1:
                continue
            low, high, steps = price_shifts(problem, aim, order, whole, source, moves)
            work -= steps
            for target in range(low, high + 1):
                if cost + moves[target, 0] < bands[_band(archive, disruption + moves[target, 1]), LEAST] * (1 - SLACK):
                    shift(order, source, target)
                    fill_table(problem, aim, order, trial, 0)
                    _offer(archive, order, trial)
                    shift(order, target, source)
                    work -= size // 2
            if work <= 0:
                return work
    return work
