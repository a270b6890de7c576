"""The search for one end of the front: the least disruption, and at that the least cost.

A few *walkers* each go on from their own best order, round after round. They first ignore cost, which
would spend most descents on ties. Once they agree, or stop gaining, they turn to the cost.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from core.pool import Orders, Pool
from heuristics.local_search.aims import SLACK, Aim, point_of
from heuristics.local_search.archive import Archive
from heuristics.local_search.planning import draw_seed, lower_cap
from heuristics.local_search.setting import Setting
from heuristics.local_search.tasks import Descent, Found, Task

WALKERS = 4
#: As a multiple of the usual slope: disruption comes first, and cost is lost in its rounding.
STEEP = 1e6
BLIND = 1e20
#: The most rounds for each objective, and how many may pass in vain if the walkers agree.
ROUNDS = 12
COST_ROUNDS = 4
PATIENCE = 2

#: Does tasks side by side, on copies of an archive.
Runner = Callable[[Archive, list[Task]], list[Found]]


@dataclass(frozen=True)
class Walk:
    setting: Setting
    run: Runner
    rng: Generator
    #: What one walker does in one round.
    work: int

    def to_the_least(self, pool: Pool, seeds: Orders) -> Iterator[Pool]:
        """Yield the pool after each round."""
        starts = [*pool.orders[:1], *seeds]
        walkers = [starts[k % len(starts)] for k in range(WALKERS)]
        in_vain = 0
        for _ in range(ROUNDS):
            least = _least_of(pool)[1]
            if least == 0:
                break
            aims = [self._blind_aim(pool) for _ in walkers]
            pool, walkers = self._round(pool, aims, walkers)
            yield pool
            in_vain = 0 if _least_of(pool)[1] < least * (1 - SLACK) else in_vain + 1
            if in_vain >= PATIENCE and self._agree(pool, walkers):
                break
        if len(pool.points):
            yield from self.to_the_cheapest(pool)

    def to_the_cheapest(self, pool: Pool) -> Iterator[Pool]:
        """Lower the cost of the least disruptive order. Yield the pool after each round."""
        for _ in range(COST_ROUNDS):
            cost, disruption = _least_of(pool)
            aim = self.setting.aim(STEEP * self.setting.slope, self._cap_at(disruption))
            pool, _ = self._round(pool, [aim] * WALKERS, [pool.orders[0]] * WALKERS)
            yield pool
            if _least_of(pool) == (cost, disruption):
                return

    def to_fewer_moves(self, order: Orders) -> Iterator[Orders]:
        """Yield orders with ever fewer moves, and no more disruption."""
        setting = self.setting
        cost, disruption = point_of(setting.problem, order)
        # Each move costs a toll, which hides the cost, and is in turn dwarfed by any real disruption.
        toll = 1e15 * cost
        slope = 1e9 * toll / (disruption or cost / setting.slope)
        aim = setting.aim(slope, self._cap_at(disruption))
        allowed = disruption * (1 + SLACK)
        moved = setting.moved(order)
        for _ in range(ROUNDS):
            style = setting.style._replace(moves=moved, toll=toll)
            tasks = [Task([Descent(aim, order, self.work, style)], draw_seed(self.rng)) for _ in range(WALKERS)]
            found = [one.best for one in self.run(self._archive(setting.empty_pool), tasks)]
            as_good = [one for one in found if point_of(setting.problem, one)[1] <= allowed]
            order = min([order, *as_good], key=setting.moved)
            if setting.moved(order) == moved:
                return
            moved = setting.moved(order)
            yield order

    def _round(self, pool: Pool, aims: list[Aim], walkers: list[Orders]) -> tuple[Pool, list[Orders]]:
        style = self.setting.style
        descents = [Descent(aim, start, self.work, style) for aim, start in zip(aims, walkers, strict=True)]
        tasks = [Task([descent], draw_seed(self.rng)) for descent in descents]
        found = self.run(self._archive(pool), tasks)
        return pool.merge(*(one.pool for one in found)), [one.best for one in found]

    def _archive(self, pool: Pool) -> Archive:
        """Return an archive of one band, which keeps only the least disruptive order."""
        return Archive.of(Pool(pool.points[:1], pool.orders[:1]), 1, self.setting.is_whole, np.empty(0))

    def _blind_aim(self, pool: Pool) -> Aim:
        return self.setting.aim(BLIND * self.setting.slope, lower_cap(self.setting, pool, self.rng))

    def _cap_at(self, disruption: float) -> float:
        return disruption if self.setting.problem.takes_largest else 0.0

    def _agree(self, pool: Pool, walkers: list[Orders]) -> bool:
        """Whether most walkers have reached the least disruption that is known."""
        least = _least_of(pool)[1]
        there = [point_of(self.setting.problem, order)[1] <= least * (1 + SLACK) for order in walkers]
        return least < math.inf and sum(there) > WALKERS / 2


def _least_of(pool: Pool) -> tuple[float, float]:
    """Return the cost and disruption of the least disruptive order, which are infinite in an empty pool."""
    if not len(pool.points):
        return math.inf, math.inf
    cost, disruption = pool.points[0]
    return cost, disruption
