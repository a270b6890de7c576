"""Which jobs must run before which: the plan's order, and exchanges that never do worse."""

from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.machine import DEADLINE, DECLINE, DURATION, FLAT, LATE, RELEASE, WEIGHT, Machine
from exact.limits import TooMuchWork

#: A state is the bits of one integer.
KEY_BITS = 62


class Rules(NamedTuple):
    """The first `chained` jobs run in order, and the others are *free*.

    A state's key has one bit for each free job, and above those the number of chained jobs done.
    Free job k waits for the free jobs in the bits of `needs[k]`.
    """

    chained: int
    needs: Ints

    @property
    def most_states(self) -> int:
        return (self.chained + 1) << len(self.needs)


def no_rules(machine: Machine, keep_order: bool) -> Rules:
    chained = machine.planned * keep_order
    free, most = len(machine.jobs) - chained, KEY_BITS - chained.bit_length()
    if free > most:
        raise TooMuchWork(f"it has {free:,} jobs that can take any order, and the limit is {most}")
    return Rules(chained, np.zeros(free, np.int64))


def exchange_rules(machine: Machine, keep_order: bool) -> Rules:
    """Put job j before job k where swapping them into that order worsens nothing.

    That holds if j must run, and is no longer, no lighter, and has no later promise, deadline or
    release. The jobs in between then end no later, and k ends when j did.
    """
    chained, needs = no_rules(machine, keep_order)
    jobs, number = machine.jobs[chained:], np.arange(len(needs))
    planned = number + chained < machine.planned
    promise = np.where(planned, number, np.inf) if machine.counts_places else jobs[:, LATE]
    ranks = jobs[:, DURATION], -jobs[:, WEIGHT], promise, jobs[:, DEADLINE], jobs[:, RELEASE].clip(machine.start)

    def same(values: np.ndarray) -> np.ndarray:
        return values[None, :] == values[:, None]

    # Entry [k, j] says that j goes before k. Jobs that tie in everything go by number.
    ahead = np.all([rank[None, :] <= rank[:, None] for rank in ranks], axis=0) & np.isinf(jobs[None, :, DECLINE])
    ahead &= ~np.all([same(rank) for rank in ranks], axis=0) | (number[None, :] < number[:, None])
    if (machine.jobs[:, RELEASE] > machine.start).any():  # A job in between may be waiting, so time saved is lost.
        ahead &= same(jobs[:, DURATION])
    if machine.counts_places:  # A planned job that moves up may move away from its place.
        ahead &= same(planned)
    elif jobs[:, FLAT].any():  # If j is late either way, the swap only makes k late too.
        ahead &= np.isinf(promise)[:, None] | same(promise)
    return Rules(chained, (ahead << number).sum(axis=1))
