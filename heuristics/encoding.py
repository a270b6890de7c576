"""The two encodings. In both, a gene is a job's position in the order, counted from 0.

The full encoding (section 3.2) has a gene for every job. The OSF encoding (section 3.3) has one
for each new job that can move, shortest first; the other jobs fill the free positions in order.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from core.arrays import Floats, Ints
from core.capabilities import check_serves
from core.errors import InputError
from core.instance import Instance
from core.lattice import Lattice
from core.problem import WEIGHT, Problem, run_job
from core.runtime.jit import kernel
from core.schedule import evaluate, with_frozen

Genes = NDArray[np.int32]
_LANES = 32


class Space(NamedTuple):
    """Gene j lies from `low[j]` to `high[j]`. OSF genes rise strictly, and full genes are all different."""

    osf: bool
    low: Ints
    high: Ints


class Encoding:
    """Translates between genes and orders of an instance's jobs."""

    def __init__(self, instance: Instance, measure: str, osf: bool) -> None:
        check_serves("hmha-osf" if osf else "hmha", list(instance.fields), "this encoding")
        self.instance = instance
        planned, jobs = len(instance.open_planned), len(instance.names) - instance.frozen
        if osf:
            lattice = Lattice(instance)
            self._jobs = lattice.order(lattice.last_slots)[instance.frozen :] - instance.frozen
            rank = np.flatnonzero(lattice.new < lattice.planned.max(initial=0))  # Theorem 3 fixes the rest.
            first = lattice.first_slots[rank] if instance.plan_is_spt else 0  # Theorem 2 needs an SPT plan.
            self.space = Space(True, first + rank, planned + rank)
        else:
            self._jobs = np.arange(jobs)
            self.space = Space(False, np.zeros(jobs, np.int64), np.full(jobs, jobs - 1))
        problem = Problem.of(instance, measure)
        self.problem = problem._replace(jobs=problem.jobs[self._jobs])

    def order(self, genes: Genes) -> Ints:
        order = np.empty(len(self._jobs), np.int32)
        decode(self.space.osf, self.problem.planned, genes, order)
        return with_frozen(self.instance, self._jobs[order])

    def genes(self, order: ArrayLike) -> Genes:
        frozen, planned = self.instance.frozen, self.problem.planned
        schedule = evaluate(self.instance, order)
        positions = np.argsort(schedule.order[frozen:])[self._jobs].astype(np.int32)
        if not self.space.osf:
            return positions
        genes = positions[planned : planned + len(self.space.low)]
        inside = np.all((self.space.low <= genes) & (genes <= self.space.high)) and np.all(np.diff(genes) > 0)
        if not (inside and np.array_equal(self.order(genes), schedule.order)):
            raise InputError("an initial order lies outside the space that hmha-osf searches")
        return genes


@kernel
def below(rng: Generator, count: int) -> int:
    """Draw a whole number from 0 to `count - 1`."""
    return int(rng.random() * count)


@kernel
def decode(osf: bool, planned: int, genes: Genes, order: Genes) -> None:
    """Write the order that the genes stand for."""
    if not osf:
        for job in range(len(genes)):
            order[np.uint32(genes[job])] = job
        return
    for place in range(len(order)):
        order[place] = 0
    for position in genes:
        order[np.uint32(position)] = 1
    moved = 0
    for place in range(len(order)):  # Arithmetic in place of branches, which could not be predicted.
        is_moved, other = order[place], place - moved * (place - moved < planned)
        order[place] = other + is_moved * (planned + moved - other)
        moved += is_moved


@kernel
def score(problem: Problem, order: Genes) -> tuple[float, float]:
    """Return an order's cost and disruption."""
    time, cost, total, largest = problem.start, 0.0, 0.0, 0.0
    for place in range(len(order)):
        time, part = run_job(problem, order[place], place, time)
        cost += problem.jobs[np.uint32(order[place]), WEIGHT] * time
        total, largest = total + part, max(largest, part)
    return cost, largest if problem.takes_largest else total


@kernel
def score_all(problem: Problem, osf: bool, population: Genes) -> Floats:
    """Return each individual's cost and disruption.

    A finish time waits for the one before it, so several individuals are timed side by side.
    """
    size = len(problem.jobs)
    points, orders = np.empty((len(population), 2)), np.zeros((_LANES, size), np.int32)
    time, cost, total, largest = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    for first in range(0, len(population), _LANES):
        lanes = min(_LANES, len(population) - first)
        for lane in range(lanes):
            decode(osf, problem.planned, population[first + lane], orders[lane])
            time[lane], cost[lane], total[lane], largest[lane] = problem.start, 0.0, 0.0, 0.0
        for place in range(size):
            for lane in range(lanes):
                finish, part = run_job(problem, orders[lane, place], place, time[lane])
                time[lane], cost[lane] = (
                    finish,
                    cost[lane] + problem.jobs[np.uint32(orders[lane, place]), WEIGHT] * finish,
                )
                total[lane], largest[lane] = total[lane] + part, max(largest[lane], part)
        for lane in range(lanes):
            points[first + lane, 0] = cost[lane]
            points[first + lane, 1] = largest[lane] if problem.takes_largest else total[lane]
    return points


def sample(space: Space, count: int, rng: Generator) -> Genes:
    """Step 2: draw random individuals. OSF genes are drawn evenly from their ranges, then sorted."""
    rank = np.arange(len(space.low))
    if not space.osf:
        return rng.permuted(np.tile(rank.astype(np.int32), (count, 1)), axis=1)
    return make_rising(rng.integers(space.low, space.high + 1, (count, len(rank))))


def make_rising(genes: Ints | Floats) -> Genes:
    """Sort each row of OSF genes by how many planned jobs they follow, which keeps them within their bounds."""
    rank = np.arange(genes.shape[1])
    return (np.sort(genes - rank, axis=1) + rank).astype(np.int32, order="C")
