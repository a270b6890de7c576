"""Which jobs must run before which: the plan's order, and exchanges that never do worse."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.problem import DEADLINE, DECLINE, DURATION, FLAT, LATE, RELEASE, WEIGHT, Problem
from exact.limits import TooMuchWork

#: A state is one integer.
MOST_KEY = 1 << 62
#: With more jobs that can take any order, no graph would fit: for the whole front, and for a few corners by a margin.
MOST_FREE, MOST_FREE_BY_A_MARGIN = 76, 140


class Rules(NamedTuple):
    """The jobs are split into chains, each of which runs in order. The plan is the first, if its order is kept.

    A state's key counts the jobs done in each chain, as the digits of one number. Each chain has
    a *slot* for each count, which holds its next job, or -1 at its end.
    """

    #: For each chain: its first slot, its number of slots, and what one more job adds to a key.
    firsts: Ints
    sizes: Ints
    steps: Ints
    #: For each slot: its job, and the slot that each chain must have reached before that job.
    jobs: Ints
    needs: Ints

    @property
    def most_states(self) -> int:
        return int(self.steps[-1] * self.sizes[-1])

    def still_to_come(self, values: Floats) -> Floats:
        """Given a row for each job, return for each slot the sum over the rest of its chain."""
        chains = np.split(np.concatenate([values, np.zeros((1, *values.shape[1:]))])[self.jobs], self.firsts[1:])
        return np.concatenate([np.cumsum(chain[::-1], axis=0)[::-1] for chain in chains])


def _chain(chained: int, ahead: np.ndarray, order: Ints, promise: Floats) -> Rules:
    """Put each free job behind the closest one that it must follow, as in patience sorting."""
    chains: list[list[int]] = []
    for job in order.tolist():
        if fits := [chain for chain in chains if ahead[job, chain[-1]]]:
            max(fits, key=lambda chain: promise[chain[-1]]).append(job)
        else:
            chains.append([job])
    every = [range(chained), *([chained + job for job in chain] for chain in chains)]
    sizes = np.array([len(chain) + 1 for chain in every])
    if math.prod(sizes.tolist()) > MOST_KEY:
        raise TooMuchWork(f"it has {len(order)} jobs that can take too many orders")
    firsts, jobs = np.cumsum(sizes) - sizes, np.array([job for chain in every for job in (*chain, -1)])
    needs, free = np.zeros((len(jobs), len(every)), np.int64), jobs >= chained
    for k, chain in enumerate(chains, 1):
        needs[free, k] = firsts[k] + (ahead[:, chain] * np.arange(1, sizes[k])).max(axis=1)[jobs[free] - chained]
    return Rules(firsts, sizes, np.cumprod(sizes) // sizes, jobs, needs)


def no_rules(problem: Problem) -> Rules:
    size = len(problem.jobs)
    return _chain(0, np.zeros((size, size), bool), np.arange(size), problem.jobs[:, LATE])


def exchange_rules(problem: Problem, keep_order: bool, most_free: int = MOST_FREE) -> Rules:
    """Put job j before job k where swapping them into that order worsens nothing.

    That holds if j must run, and is no longer, no lighter, and has no later promise, deadline or
    release. The jobs in between then end no later, and k ends when j did.
    """
    chained = problem.planned * keep_order
    if (free := len(problem.jobs) - chained) > most_free:
        raise TooMuchWork(f"it has {free:,} jobs that can take any order, and the limit is {most_free}")
    jobs, number = problem.jobs[chained:], np.arange(free)
    planned = number + chained < problem.planned
    promise = np.where(planned, number, np.inf) if problem.counts_places else jobs[:, LATE]
    ranks = jobs[:, DURATION], -jobs[:, WEIGHT], promise, jobs[:, DEADLINE], jobs[:, RELEASE].clip(problem.start)

    def same(values: np.ndarray) -> np.ndarray:
        return values[None, :] == values[:, None]

    # Entry [k, j] says that j goes before k. Jobs that tie in everything go by number.
    ahead = np.all([rank[None, :] <= rank[:, None] for rank in ranks], axis=0) & np.isinf(jobs[None, :, DECLINE])
    ahead &= ~np.all([same(rank) for rank in ranks], axis=0) | (number[None, :] < number[:, None])
    if (problem.jobs[:, RELEASE] > problem.start).any():  # A job in between may be waiting, so time saved is lost.
        ahead &= same(jobs[:, DURATION])
    if problem.counts_places:  # A planned job that moves up may move away from its place.
        ahead &= same(planned)
    elif jobs[:, FLAT].any():  # If j is late either way, the swap only makes k late too.
        ahead &= np.isinf(promise)[:, None] | same(promise)
    return _chain(chained, ahead, np.lexsort(ranks[::-1]), promise)
