"""Rounds of local search on all cores.

Each round hands the same front to a fixed number of tasks, and merges what they find. So the
answer depends on the seed, and not on the number of workers. Work is counted in moves priced.
"""

import copy
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.instance import Instance
from core.pool import Orders, Pool
from core.runtime.control import Control, OutOfTime
from core.runtime.jit import announcing_compilation
from heuristics.local_search.archive import Archive
from heuristics.local_search.planning import TASKS, Planner
from heuristics.local_search.setting import Setting
from heuristics.local_search.tasks import Descent, Task, run_task

ROUNDS = 12
#: An effort of 1 is this many scans of all moves, within a least and a most work.
SCANS = 8000
LEAST_WORK = 4_000_000
MOST_WORK = 2_000_000_000
#: Where promises cannot all be kept, the least disruption is hard to find, and gets this many scans more.
END_SCANS = 30_000
MOST_END_WORK = 300_000_000
#: An archive has this many bands, or fewer if their orders would hold more genes than this.
BANDS = 4096
ARCHIVE_GENES = 2_000_000


@dataclass(frozen=True, eq=False)
class Search:
    """A search so far. It never changes: each method returns the search that goes on from it."""

    setting: Setting
    control: Control
    #: The best orders known. It is empty until the deadlines are met.
    pool: Pool
    #: Orders that the next round starts from too.
    seeds: Orders
    #: The costs of the orders whose neighbours have been offered.
    explored: Floats
    #: Only ever drawn from as a copy.
    rng: Generator

    @classmethod
    def start(cls, instance: Instance, measure: str, moves: int | None, seed: int, control: Control) -> "Search":
        """Return a search with an empty pool. `moves` is 0 to keep the plan's order, and None for any order."""
        setting = Setting.of(instance, measure, moves)
        pool = _empty_pool(setting)
        return cls(setting, control, pool, pool.orders, np.empty(0), np.random.default_rng(seed))

    def with_orders(self, orders: Orders) -> "Search":
        """Offer these orders, and start the next round's descents from them too."""
        setting = self.setting
        empty = Archive.of(_empty_pool(setting), 2, setting.is_whole, self.explored)
        never = np.zeros(1, np.int64)
        tasks = [Task([Descent(setting.aim(0.0), order, work=0)]) for order in orders]
        with announcing_compilation(self.control):
            pools = [run_task(setting, empty, never, task).pool for task in tasks]
        return replace(self, pool=self.pool.merge(*pools), seeds=np.concatenate([self.seeds, orders]))

    def improved(self, effort: float) -> "Search":
        """Search the whole front for a while, or until the deadline."""
        setting = self.setting
        work = max(effort * min(SCANS * setting.scan, MOST_WORK), LEAST_WORK * min(effort, 1))
        end_work = effort * min(END_SCANS * setting.scan, MOST_END_WORK)
        rounds = max(round(ROUNDS * math.sqrt(effort)), 3)
        bands = max(min(BANDS, ARCHIVE_GENES // setting.size), 2)

        search = replace(self, rng=copy.deepcopy(self.rng))
        with self.control.threads() as (threads, stop), suppress(OutOfTime):
            for done in range(rounds):
                self.control.check()
                self.control.report("Searching for schedules", done, rounds)
                archive = Archive.of(search.pool, bands, setting.is_whole, search.explored)
                planner = Planner(setting, search.pool, search.seeds, search.rng)
                tasks = planner.tasks(
                    archive, int(work / rounds / TASKS), int(end_work / rounds / TASKS), done / rounds
                )
                found = list(self.control.map(threads, partial(run_task, setting, archive, stop), tasks, TASKS))
                pool = search.pool.merge(*(one.pool for one in found))
                explored = np.concatenate([search.explored, *(one.explored for one in found)])
                seeds = search.seeds[:0] if len(pool.points) else search.seeds
                search = replace(search, pool=pool, explored=explored, seeds=seeds)
        return search


def _empty_pool(setting: Setting) -> Pool:
    return Pool(np.empty((0, 2)), np.empty((0, setting.size), np.int32))


class LocalSearch:
    """The search as an object that changes."""

    start = Search.start

    def __init__(self, instance: Instance, measure: str, keep_order: bool, seed: int, control: Control) -> None:
        self._search = Search.start(instance, measure, 0 if keep_order else None, seed, control)

    @property
    def pool(self) -> Pool:
        return self._search.pool

    def add(self, orders: Orders) -> None:
        self._search = self._search.with_orders(orders)

    def improve(self, effort: float) -> None:
        self._search = self._search.improved(effort)
