"""Pareto local search over all orders: the heuristic behind `reorder`. Importing this imports numba.

A move takes one job to another place. By Lemma 1, each further place costs O(1) to price. Rounds
alternate two things: descents on a weighted sum, which travel far, and a scan of each archived
order's neighbours, which fills in the front. The archive keeps the cheapest order in each band
of disruption, so a neighbour is tested in O(1) too.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.front import Front, nondominated, pareto_front, union
from core.runtime.control import Control
from core.runtime.jit import announcing_compilation, kernel
from core.schedule import with_frozen
from heuristics.encoding import Genes, Machine, below, job_disruption, score, score_all
from heuristics.variation import copy_genes

#: Moves priced in all, and in one call of a kernel. Counting moves keeps the answer repeatable.
WORK, STRIDE = 300_000_000, 4_000_000
BANDS, SEEDS = 8192, 64
#: The archive holds at most this many genes, so it has fewer bands on a very large instance.
ARCHIVE_GENES = 20_000_000


class _Bands(NamedTuple):
    """Row k holds the cheapest order found with a disruption of up to `k * width`."""

    orders: Genes
    points: Floats
    #: The least cost in rows 0 to k.
    least: Floats
    unexplored: np.ndarray
    width: float
    #: A smaller saving than this may be rounding.
    slack: float


def improve_front(start: Front, seed: int, control: Control) -> Front:
    """Search all orders from the schedules of `start`, which must have both ends. The result includes it."""
    instance, rng = start.instance, np.random.default_rng(seed)
    machine = Machine.of(instance, start.measure, instance.new)
    jobs = len(machine.durations)
    rows = min(BANDS, ARCHIVE_GENES // jobs)
    (dearest, _), (cheapest, most_disruption) = start.points[0], start.points[-1]
    if not most_disruption:
        return start
    bands = _Bands(
        np.zeros((rows + 1, jobs), np.int32),
        np.full((rows + 1, 2), np.inf),
        np.full(rows + 1, np.inf),
        np.zeros(rows + 1, np.bool_),
        most_disruption / (rows - 0.5),
        1e-12 * dearest,
    )
    with announcing_compilation(control):
        for k in start.spread(min(SEEDS, rows)):
            order = (start.schedule(k).order[instance.frozen :] - instance.frozen).astype(np.int32)
            _offer(bands, order, 0, 0, *score(machine, order))
        rounds, slope = max(min(WORK, 100_000 * jobs**2) // STRIDE // 2, 1), (dearest - cheapest) / most_disruption
        for done in range(rounds):
            if control.expired():
                break
            _descend(machine, bands, slope, rng)
            _explore(machine, bands, rng)
            control.report("Searching all orders", done + 1, rounds)
        orders = bands.orders[np.isfinite(bands.points[:, 0])]
        points = score_all(machine, False, np.argsort(orders, axis=1).astype(np.int32))
    kept = nondominated(points)
    found = [with_frozen(instance, order) for order in orders[kept]]
    return union(start, pareto_front(instance, start.measure, points[kept], found.__getitem__))


@kernel
def _shift(order: Genes, source: int, target: int) -> None:
    job, step = order[source], 1 if target > source else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = job


@kernel
def _offer(bands: _Bands, order: Genes, source: int, target: int, cost: float, disruption: float) -> None:
    """Archive `order`, with one job moved, if it is the cheapest in its band and all below."""
    row = int(np.ceil(disruption / bands.width - 1e-6))
    if row >= len(bands.least) or cost >= bands.least[row] - bands.slack:
        return
    copy_genes(order, bands.orders[row])
    _shift(bands.orders[row], source, target)
    bands.points[row, 0], bands.points[row, 1], bands.unexplored[row] = cost, disruption, True
    while row < len(bands.least) and bands.least[row] > cost:
        bands.least[row] = cost
        row += 1


@kernel
def _join(largest: bool, one: float, other: float) -> float:
    return max(one, other) if largest else one + other


@kernel
def time_order(machine: Machine, order: Genes, table: Floats) -> float:
    """Return the cost, and fill in each place's start, and the disruption before it and from it on."""
    time, cost, size = machine.start, 0.0, len(order)
    table[0, 0], table[0, 1], table[size, 2] = time, 0.0, 0.0
    for place in range(size):
        job = order[place]
        time += machine.durations[job] * (machine.a + machine.b * time)
        table[place, 2] = job_disruption(machine.counts_places, job, place, time, machine.promises[job])
        table[place + 1, 0], table[place + 1, 1] = time, _join(machine.takes_largest, table[place, 1], table[place, 2])
        cost += time
    for place in range(size - 1, -1, -1):
        table[place, 2] = _join(machine.takes_largest, table[place, 2], table[place + 1, 2])
    return cost


@kernel
def price_moves(machine: Machine, order: Genes, table: Floats, cost: float, source: int, moves: Floats) -> None:
    """Write the cost and disruption of moving the job at `source` to each place. `time_order` fills `table`."""
    job, largest = order[source], machine.takes_largest
    stretch, added = 1 + machine.b * machine.durations[job], machine.a * machine.durations[job]
    shrink = 1 / stretch
    moves[source, 0], moves[source, 1] = cost, table[0, 2]
    for step in (-1, 1):
        others, passed_disruption = cost - table[source + 1, 0], 0.0
        for target in range(source + step, -1 if step < 0 else len(order), step):
            passed, was = order[target], table[target + 1, 0]
            now = was * stretch + added if step < 0 else (was - added) * shrink
            finish = table[target, 0] * stretch + added if step < 0 else was
            others += now - was
            disruption = job_disruption(machine.counts_places, passed, target - step, now, machine.promises[passed])
            passed_disruption = _join(largest, passed_disruption, disruption)
            outside = _join(largest, table[min(source, target), 1], table[max(source, target) + 1, 2])
            own = job_disruption(machine.counts_places, job, target, finish, machine.promises[job])
            moves[target, 0], moves[target, 1] = (
                others + finish,
                _join(largest, _join(largest, outside, own), passed_disruption),
            )


@kernel
def _descend(machine: Machine, bands: _Bands, typical_slope: float, rng: Generator) -> None:
    """For random slopes, shake the best archived order and move jobs while the weighted sum falls."""
    size, work = len(machine.durations), 0
    order, table, moves = np.empty(size, np.int32), np.empty((size + 1, 3)), np.empty((size, 2))
    while work < STRIDE:
        slope, best, least = typical_slope * np.exp(8 * rng.random() - 4), 0, np.inf
        # Under a max measure most points lie off the hull, so disruption up to a random cap is free.
        cap = rng.random() * bands.width * len(bands.least) if machine.takes_largest else 0.0
        slope *= np.exp(4.0) if machine.takes_largest else 1.0
        for row in range(len(bands.least)):
            value = bands.points[row, 0] + slope * max(bands.points[row, 1], cap)
            if value < least:
                best, least = row, value
        work += len(bands.least) // 8
        copy_genes(bands.orders[best], order)
        for _ in range(below(rng, 4)):
            one, other = below(rng, size), below(rng, size)
            order[one], order[other] = order[other], order[one]
        cost, source, idle = time_order(machine, order, table), below(rng, size), 0
        while idle < size and work < 2 * STRIDE:
            price_moves(machine, order, table, cost, source, moves)
            target, least = source, cost + slope * max(table[0, 2], cap) - bands.slack * (1 + slope)
            for place in range(size):
                value = moves[place, 0] + slope * max(moves[place, 1], cap)
                if value < least:
                    target, least = place, value
            idle, work = idle + 1, work + size
            if target != source:
                _shift(order, source, target)
                cost, idle, work = time_order(machine, order, table), 0, work + size
            source = (source + 1) % size
        _offer(bands, order, source, source, cost, table[0, 2])


@kernel
def _explore(machine: Machine, bands: _Bands, rng: Generator) -> None:
    """Offer all the neighbours of archived orders that have not been explored yet."""
    size, rows, work = len(machine.durations), len(bands.least), 0
    order, table, moves = np.empty(size, np.int32), np.empty((size + 1, 3)), np.empty((size, 2))
    for _ in range(8 * rows):
        row = below(rng, rows)
        if not bands.unexplored[row] or bands.points[row, 0] > bands.least[row]:
            continue
        bands.unexplored[row] = False
        copy_genes(bands.orders[row], order)
        cost, first = time_order(machine, order, table), below(rng, size)
        for offset in range(size):
            source = (first + offset) % size
            price_moves(machine, order, table, cost, source, moves)
            for target in range(size):
                band = min(int(moves[target, 1] / bands.width), rows - 2)
                if moves[target, 0] < bands.least[band] - bands.slack:
                    _offer(bands, order, source, target, moves[target, 0], moves[target, 1])
            work += size
            if work >= STRIDE:
                return
