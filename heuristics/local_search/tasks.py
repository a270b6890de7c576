"""A task is what one thread does in one round, on its own copy of the archive."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.pool import Orders, Pool
from heuristics.local_search.archive import Archive
from heuristics.local_search.descent import Scratch, descend, explore
from heuristics.local_search.setting import Setting
from heuristics.local_search.table import Aim

#: The most work in one call of a kernel, which keeps Ctrl-C quick.
STRIDE = 20_000_000


class Descent(NamedTuple):
    aim: Aim
    start: Orders
    work: int


class Task(NamedTuple):
    """Some descents, and then bands of the archive to explore."""

    descents: list[Descent]
    bands: Ints = np.zeros(0, np.int64)
    exploring_work: int = 0
    seed: int = 1


class Found(NamedTuple):
    #: What the archive lacked.
    pool: Pool
    #: The costs of the orders whose neighbours were offered.
    explored: Floats


def run_task(setting: Setting, shared: Archive, stop: Ints, task: Task) -> Found:
    """Do a task, or as much of it as comes before `stop` is set."""
    problem = setting.problem
    archive = shared.copy()
    scratch = Scratch.of(setting.size, problem.start, task.seed)
    for descent in task.descents:
        scratch.best[:] = descent.start
        for left in range(descent.work, -1, -STRIDE):
            if not stop[0]:
                descend(problem, descent.aim, archive, scratch, min(left, STRIDE))

    work = task.exploring_work
    while work > 0 and not stop[0]:
        given = min(work, STRIDE)
        spent = given - explore(problem, setting.aim(0.0), archive, scratch, task.bands, given)
        if not spent:
            break
        work -= spent
    return Found(*archive.news_since(shared))
