"""Rounds of local search on all cores.

Each round hands the same front to a fixed number of tasks, and merges what they find. So the
answer depends on the seed, and not on the number of workers. Work is counted in moves priced.
"""

import copy
import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from core.arrays import Floats, Ints
from core.front import lower_hull, walked
from core.instance import Instance
from core.measures import is_whole
from core.pool import Orders, Pool
from core.problem import DECLINE, DURATION, RATE, RELEASE, WEIGHT, Problem
from core.runtime.control import Control, OutOfTime
from core.runtime.jit import announcing_compilation
from heuristics.local_search import descent
from heuristics.local_search.descent import BAND_DISRUPTION, BEST, EXPLORED, FRESH, LEAST, STATE, Archive
from heuristics.local_search.moves import TIME, Aim

TASKS, ROUNDS = 8, 12
#: An effort of 1 is this many scans of all moves, within a least and a most work.
SCANS, LEAST_WORK, MOST_WORK = 8000, 4_000_000, 2_000_000_000
#: Where promises cannot all be kept, the least disruption is hard to find, and gets this many scans more.
END_SCANS, MOST_END_WORK = 30_000, 300_000_000
#: The most work in one call of a kernel, which keeps Ctrl-C quick.
STRIDE = 20_000_000
#: An archive has this many bands, or fewer if their orders would hold more genes than this.
BANDS, ARCHIVE_GENES = 4096, 2_000_000


class _Task(NamedTuple):
    """Descents, each with an aim, an order to start from and its work; then bands to explore."""

    descents: list[tuple[Aim, Orders, int]]
    rows: Ints
    work: int
    seed: int


class LocalSearch:
    """Improves a pool of schedules. `pool` is always the best known, and is empty until the deadlines are met."""

    def __init__(self, instance: Instance, measure: str, keep_order: bool, seed: int, control: Control) -> None:
        problem = Problem.of(instance, measure)
        mark = np.zeros((1, problem.jobs.shape[1]))
        mark[0, RELEASE] = np.inf
        self._problem = problem._replace(jobs=np.vstack([problem.jobs, mark]))
        self._chained, self._size = problem.planned * keep_order, len(problem.jobs) + 1
        self._whole, self._control, self._rng = is_whole(measure), control, np.random.default_rng(seed)
        self._scan = (self._size - self._chained) * self._size
        jobs = problem.jobs
        #: What one unit of disruption is roughly worth, until the front shows it.
        self._slope = 1.0 if measure == "total-delay" else jobs[:, WEIGHT].sum() / 8
        self._slope *= (instance.horizon - problem.start) / len(jobs) if self._whole else 1
        declining = jobs[np.isfinite(jobs[:, DECLINE]), DECLINE].sum() + self._slope * self._whole
        self._penalty = 30 * (jobs[:, WEIGHT].sum() + declining / jobs[:, DURATION].mean() / problem.a)
        self._penalty_by_slope = 30 * (jobs[:, RATE].sum() or len(jobs) / jobs[:, DURATION].mean() / problem.a)
        self._explored: Floats = np.empty(0)
        self._seeds = np.empty((0, self._size), np.int32)
        self.pool = Pool(np.empty((0, 2)), self._seeds)

    @classmethod
    def start(cls, instance: Instance, measure: str, moves: int | None, seed: int, control: Control) -> "LocalSearch":
        """Return a search with an empty pool. `moves` is 0 to keep the plan's order, and None for any order."""
        return cls(instance, measure, moves == 0, seed, control)

    def with_orders(self, orders: Orders) -> "LocalSearch":
        search = self._copy()
        search.add(orders)
        return search

    def improved(self, effort: float) -> "LocalSearch":
        search = self._copy()
        search.improve(effort)
        return search

    def _copy(self) -> "LocalSearch":
        search = copy.copy(self)
        search._rng = copy.deepcopy(self._rng)
        return search

    def add(self, orders: Orders) -> None:
        """Offer these orders, and start the next round's descents from them too."""
        self._seeds = np.concatenate([self._seeds, orders])
        with announcing_compilation(self._control):
            tasks = [_Task([(self._aim(0.0), order, 0)], np.zeros(0, np.int64), 0, 1) for order in orders]
            empty = self._archive(Pool(self.pool.points[:0], self.pool.orders[:0]), 2)
            self.pool = self.pool.merge(*(self._run(empty, np.zeros(1), task)[0] for task in tasks))

    def improve(self, effort: float) -> None:
        """Search for a while, or until the deadline."""
        work = max(effort * min(SCANS * self._scan, MOST_WORK), LEAST_WORK * min(effort, 1))
        end_work = effort * min(END_SCANS * self._scan, MOST_END_WORK)
        rounds = max(round(ROUNDS * math.sqrt(effort)), 3)
        with self._control.threads() as (threads, stop), suppress(OutOfTime):
            for done in range(rounds):
                self._control.check()
                self._control.report("Searching for schedules", done, rounds)
                archive = self._archive(self.pool, max(min(BANDS, ARCHIVE_GENES // self._size), 2))
                tasks = self._plan(archive, int(work / rounds / TASKS), int(end_work / rounds / TASKS), done / rounds)
                found = list(self._control.map(threads, partial(self._run, archive, stop), tasks, TASKS))
                self.pool = self.pool.merge(*(pool for pool, _ in found))
                self._explored = np.concatenate([self._explored, *(costs for _, costs in found)])
                self._seeds = self._seeds[: 0 if len(self.pool.points) else None]

    def _aim(self, slope: float, cap: float = 0.0) -> Aim:
        return Aim(float(slope), float(cap), float(self._penalty + slope * self._penalty_by_slope), self._chained)

    def _archive(self, pool: Pool, rows: int) -> Archive:
        cost, disruption = pool.points.T
        low, span = (disruption[0], np.ptp(disruption)) if len(cost) else (0.0, 0.0)
        # There is room above the front for a cheaper end that is not known yet.
        width = 1.0 if self._whole and span < rows / 2 else (1.05 * span or low or 1e-300) / rows
        rows = min(rows, int(2 * span) + self._size) if self._whole else rows
        bands, orders = np.full((rows, 4), np.inf), np.zeros((rows, self._size), np.int32)
        row = np.minimum(np.ceil((disruption - low) / width - 1e-6), rows - 1).astype(np.int64)
        row[1:] = np.maximum(row[1:], 1)
        last = np.append(row[1:] > row[:-1], True)[: len(row)]
        bands[row[last], :2], orders[row[last]] = pool.points[last], pool.orders[last]
        bands[row[last], STATE] = np.where(np.isin(cost[last], self._explored), EXPLORED, FRESH)
        bands[:, LEAST] = np.minimum.accumulate(bands[:, 0])
        return Archive(orders, bands, float(low), float(width))

    def _plan(self, archive: Archive, work: int, end_work: int, progress: float) -> list[_Task]:
        """Give each task a stretch of the front. Early rounds travel, and later ones fill in."""
        rng, points = self._rng, self.pool.points
        travelling = int(work * (0.9 - 0.55 * progress))
        count = min(max(travelling // (30 * self._scan), 1), 8)
        shares = (np.arange(TASKS * count) + rng.random(TASKS * count)) / (TASKS * count)
        aims = self._aims(shares, rng)
        descents = [(aim, self._best_for(aim), travelling // count) for aim in aims]
        for k, order in enumerate(self._seeds):  # A seed may be beaten as it is, and still lead somewhere new.
            slot = (k * len(descents) // len(self._seeds)) % len(descents)
            descents[slot] = (aims[slot], order, travelling // count)
        steepest = 1e3 * max(aim.slope for aim in [*aims, self._aim(self._slope)])
        ends = [self._aim(steepest, self._lower_cap()), self._aim(1e-9 * self._slope)]
        hard_end = len(points) and points[0, 1] > 0
        rows = np.flatnonzero(np.isfinite(archive.bands[:, 0]))
        cuts = [
            0,
            *(part[0] if len(part) else len(archive.bands) for part in np.array_split(rows, TASKS)[1:]),
            len(archive.bands),
        ]
        tasks = []
        for k in range(TASKS):
            own = descents[k * count : (k + 1) * count]
            if k % 4 == 0 or (hard_end and k % 2):
                end = ends[k == 4]
                start = (
                    self._best_for(end)
                    if k < 5 or not len(points)
                    else self.pool.orders[rng.integers(len(points) // 4 + 1)]
                )
                own.append((end, start, 2 * end_work if k % 2 else travelling // count))
            stretch = rng.permutation(np.arange(cuts[k], cuts[k + 1]))
            tasks.append(_Task(own, stretch, work - travelling, int(rng.integers(1, 2**31 - 1))))
        return tasks

    def _aims(self, shares: Floats, rng: Generator) -> list[Aim]:
        """Aim at these shares of the way along the front."""
        points = self.pool.points
        if len(points) < 2:
            return [self._aim(self._slope * math.exp(10 * (0.5 - share))) for share in shares]
        along = walked(points)
        disruptions = np.interp(shares * along[-1], along, points[:, 1])
        hull = points[lower_hull(points)]
        edges = np.clip(np.searchsorted(hull[:, 1], disruptions), 1, len(hull) - 1)
        slopes = (hull[edges - 1, 0] - hull[edges, 0]) / (hull[edges, 1] - hull[edges - 1, 1])
        if self._problem.takes_largest:  # Most points lie off the hull, so disruption up to a cap is free.
            caps = np.floor(disruptions) if self._whole else disruptions
            return [self._aim(30 * max(slope, self._slope), cap) for slope, cap in zip(slopes, caps, strict=True)]
        noise = np.exp(rng.normal(0, 0.2 + 2 / len(hull), len(shares)))
        return [self._aim(slope) for slope in slopes * noise]

    def _lower_cap(self) -> float:
        """Under a max measure, return a cap just below the least disruption that is known."""
        if not (self._problem.takes_largest and len(self.pool.points)):
            return 0.0
        cap = self.pool.points[0, 1] * (1 - self._rng.random() ** 3)
        return math.floor(cap) if self._whole else cap

    def _best_for(self, aim: Aim) -> Orders:
        cost, disruption = self.pool.points.T
        if not len(cost):
            return self._seeds[self._rng.integers(len(self._seeds))]
        return self.pool.orders[np.argmin(cost + aim.slope * np.maximum(disruption - aim.cap, 0))]

    def _run(self, shared: Archive, stop: np.ndarray, task: _Task) -> tuple[Pool, Floats]:
        """Do a task on a copy of the archive. Return what is new, and the costs of the orders explored."""
        archive, size = shared._replace(orders=shared.orders.copy(), bands=shared.bands.copy()), self._size
        scratch, table, moves = np.zeros((3, size), np.int32), np.zeros((2 * size + 2, 7)), np.zeros((size, 2))
        table[[0, size + 1], TIME], state = self._problem.start, np.array([task.seed])
        for aim, order, work in task.descents:
            scratch[BEST] = order
            for left in range(work, -1, -STRIDE):
                if not stop[0]:
                    descent.descend(
                        self._problem, aim, archive, scratch, table[: size + 1], moves, state, min(left, STRIDE)
                    )
        work, aim = task.work, self._aim(0.0)
        while work > 0 and not stop[0]:
            given = min(work, STRIDE)
            spent = given - descent.explore(self._problem, aim, archive, scratch, table, moves, task.rows, given)
            work -= spent or work
        bands = archive.bands
        changed = (bands[:, : BAND_DISRUPTION + 1] != shared.bands[:, : BAND_DISRUPTION + 1]).any(axis=1)
        explored = (bands[:, STATE] == EXPLORED) & (changed | (shared.bands[:, STATE] == FRESH))
        return Pool(bands[changed, :2], archive.orders[changed]), bands[explored, 0]
