"""Find an order that meets the deadlines, or explain why there is none.

Time is measured on the scale `log(1 + b t / a) / b`, on which every job has a fixed length. That
leaves the classic one-machine problem with heads and tails, and Carlier's (1982) branch and bound.
"""

import heapq
from contextlib import suppress

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.instance import Instance
from core.measures import passed_after
from core.runtime.control import Control, OutOfTime
from core.text.formatting import listed, printable
from exact.limits import TooMuchWork

#: Jobs placed, over all nodes, for the first answer and again for its explanation.
WORK = 1_500_000


def meet_deadlines(instance: Instance, keep_order: bool, control: Control) -> Ints | None:
    """Return an order that meets every deadline, or None if the search gives up. Refuses if there is none."""
    deadlines, frozen = instance.deadlines, instance.frozen
    if len(late := np.flatnonzero(instance.finishes[:frozen] > passed_after(instance, deadlines[:frozen]))):
        job = late[0]
        raise InputError(
            f"job {instance.names[job]!r} has already started, and ends {instance.finishes[job] - deadlines[job]:.4g} "
            "after its deadline; no schedule can change that, so move or drop the deadline"
        )
    must_run = frozen + np.flatnonzero(np.isinf(instance.decline_costs[frozen:]))
    bound = must_run[np.isfinite(deadlines[must_run])]
    try:
        first = _Sequencer(instance, keep_order, control).order(bound)
    except (TooMuchWork, OutOfTime):
        return None
    if first is None:
        raise conflict(instance, keep_order, control)
    return np.concatenate([np.arange(frozen), first, np.setdiff1d(must_run, first)])


def conflict(instance: Instance, keep_order: bool, control: Control) -> InputError:
    """Explain deadlines that are proved impossible. Each part of the message is itself proved."""
    every = np.flatnonzero(np.isfinite(instance.deadlines) & np.isinf(instance.decline_costs))
    jobs = every = every[every >= instance.frozen]
    sequencer, short = _Sequencer(instance, keep_order, control), 0.0
    with suppress(TooMuchWork, OutOfTime):  # Drop deadlines, in ever smaller groups, while the rest still conflict.
        for size in (1 << power for power in reversed(range(len(jobs).bit_length()))):
            for start in reversed(range(0, len(jobs), size)):
                if sequencer.order(rest := np.delete(jobs, slice(start, start + size))) is None:
                    jobs = rest
    with suppress(TooMuchWork, OutOfTime):
        sequencer, enough = _Sequencer(instance, keep_order, control), instance.horizon - instance.deadlines[jobs].min()
        while enough - short > 1e-7 * enough:
            middle = (short + enough) / 2
            short, enough = (middle, enough) if sequencer.order(jobs, middle) is None else (short, middle)
    names = listed([printable(repr(instance.names[job])) for job in jobs])
    text = (
        f"the deadline of job {names} cannot be met"
        if len(jobs) == 1
        else f"the deadlines of jobs {names} cannot all be met"
    )
    if short:
        text += f": {'it' if len(jobs) == 1 else 'one of them'} is missed by at least {short:.4g}"
    if not keep_order:
        return InputError(f"{text}, in any order of the jobs")
    try:
        helps = _Sequencer(instance, False, control).order(every) is not None
    except (TooMuchWork, OutOfTime):
        return InputError(f"{text}. The plan's order was kept, and reorder may help")
    advice = (
        "With reorder, which frees the plan's order, all deadlines can be met" if helps else "reorder would not help"
    )
    return InputError(f"{text}{'.' if helps else ', and'} {advice}")


class _Sequencer:
    def __init__(self, instance: Instance, keep_order: bool, control: Control) -> None:
        self._instance, self._keep_order, self._control, self._work = instance, keep_order, control, WORK

    def order(self, jobs: Ints, extra: float = 0.0) -> Ints | None:
        """Return an order in which these jobs end within `extra` of their deadlines, or None if there is none."""
        instance = self._instance
        planned = jobs[jobs < len(instance.planned)] if self._keep_order else jobs[:0]
        chain = np.arange(instance.frozen, planned.max(initial=-1) + 1)
        every = np.append(chain, np.setdiff1d(jobs, chain))
        dates = np.where(np.isin(every, jobs), passed_after(instance, instance.deadlines[every]) + extra, np.inf)
        lengths = self._scale(instance.durations[every] * instance.a).tolist()
        nodes = [(self._scale(instance.releases[every].clip(instance.free_at)).tolist(), self._scale(dates).tolist())]
        while nodes:
            heads, dues = nodes.pop()
            for k in range(1, len(chain)):
                heads[k] = max(heads[k], heads[k - 1] + lengths[k - 1])
                back = len(chain) - k
                dues[back - 1] = min(dues[back - 1], dues[back] - lengths[back])
            order, ends = _earliest_due_first(heads, lengths, dues)
            if all(end <= dues[job] for job, end in zip(order, ends, strict=True)):
                return every[np.array(order, np.int64)]
            nodes += _branches(heads, lengths, dues, order, ends)
            self._work -= len(every) + 20
            if nodes:
                self._control.check()
            if self._work < 0:
                raise TooMuchWork
        return None

    def _scale(self, times: Floats) -> Floats:
        a, b = self._instance.a, self._instance.b
        return np.log1p(b / a * times.clip(0)) / b if b else times / a


def _earliest_due_first(heads: list[float], lengths: list[float], dues: list[float]) -> tuple[list[int], list[float]]:
    waiting = sorted(range(len(heads)), key=heads.__getitem__, reverse=True)
    ready: list[tuple[float, int]] = []
    order, ends, time = [], [], 0.0
    while waiting or ready:
        time = time if ready else max(time, heads[waiting[-1]])
        while waiting and heads[waiting[-1]] <= time:
            heapq.heappush(ready, (dues[waiting[-1]], waiting.pop()))
        order.append(heapq.heappop(ready)[1])
        ends.append(time := time + lengths[order[-1]])
    return order, ends


def _branches(
    heads: list[float], lengths: list[float], dues: list[float], order: list[int], ends: list[float]
) -> list[tuple[list[float], list[float]]]:
    """A less urgent job holds up a run of urgent ones, so it must go before them all or after them all."""
    worst = max(range(len(order)), key=lambda k: ends[k] - dues[order[k]])
    due, first = dues[order[worst]], worst
    while first and dues[order[first - 1]] <= due and heads[order[first]] <= ends[first - 1]:
        first -= 1
    run = order[first : worst + 1]
    head, length = min(heads[job] for job in run), sum(lengths[job] for job in run)
    if not first or dues[order[first - 1]] <= due or head + length > due:
        return []
    blocker, later, earlier = order[first - 1], heads.copy(), dues.copy()
    later[blocker], earlier[blocker] = head + length, due - length
    return [(heads, earlier), (later, dues)]
