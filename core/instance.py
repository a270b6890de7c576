"""The problem: a plan, the new jobs, and how fast jobs deteriorate."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from core.arrays import Floats, sealed
from core.errors import InputError, LimitError, RushfrontWarning, check_number
from core.lemmas import finish_times

Jobs = Mapping[Any, float] | Iterable[float]

MAX_JOBS = 1_000_000
#: Solvers multiply times by slopes of up to 1e14, and the product must still be a float.
MAX_TIME = 1e290
MIN_TIME = 1e-290
#: A slowdown past this factor usually means that b is in the wrong unit.
SWAMPED = 5e3
#: Two times closer than this share are the same moment. It absorbs a spreadsheet's rounding.
SAME_TIME = 1e-9


class Instance:
    """One machine's plan, and the new jobs that arrive at time `now`.

    A job of normal duration p that starts at time t takes `p * (a + b * t)`. Jobs are numbered
    from 0, planned jobs first. A planned job's promise is its finish time in the plan.
    An instance cannot be changed.

    Args:
        planned: normal durations in the plan's order, or a `{name: duration}` mapping.
        new: the same for the new jobs, in any order.
        a: the factor on every duration at time 0.
        b: how much that factor grows per unit of time.
        now: when the new jobs arrive. Planned jobs that started earlier are frozen.
        starts: when each planned job starts. It is only needed if the machine stood idle,
            and all idle time must end by `now`.

    >>> Instance(planned=[2, 5, 9], new=[1, 4], now=3).frozen
    2
    """

    def __init__(
        self,
        planned: Jobs = (),
        new: Jobs = (),
        a: float = 1.0,
        b: float = 0.0,
        *,
        now: float = 0.0,
        starts: Iterable[float] | None = None,
    ) -> None:
        self.a = check_number("a", a, positive=True)
        self.b = check_number("b", b)
        self.now = check_number("now", now)
        planned_names, planned_values = _unpack("planned", planned)
        new_names, new_values = _unpack("new", new)
        self.names = _name_jobs(planned_names + new_names)
        self.durations = _check_durations(self.names, planned_values + new_values)
        self.planned = self.durations[: len(planned_values)]
        self.new = self.durations[len(planned_values) :]
        self.starts, self.promises = self._time_plan(starts)
        #: How many planned jobs have finished or are running at `now`.
        self.frozen = int(np.searchsorted(self.starts, self.now * (1 - 1e-12)))
        #: When the machine is free for the first job that can still move.
        self.free_at = self._free_at()
        self._check_range()
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Seal the instance. Copies and pickles pass through here too."""
        values = {name: sealed(value) if isinstance(value, np.ndarray) else value for name, value in state.items()}
        vars(self).update(values, _sealed=True)

    def __setattr__(self, name: str, value: object) -> None:
        if "_sealed" in vars(self):
            self.__delattr__(name)
        vars(self)[name] = value

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"an Instance cannot be changed, so build a new one for another {name}")

    @property
    def open_planned(self) -> Floats:
        """The durations of the planned jobs that can still move."""
        return self.planned[self.frozen :]

    @property
    def plan_is_spt(self) -> bool:
        """Whether the planned jobs that can still move run shortest first."""
        return bool(np.all(np.diff(self.open_planned) >= 0))

    @cached_property
    def append_cost(self) -> float:
        """The cost of keeping the plan and running the new jobs after it, shortest first."""
        durations = np.concatenate([self.open_planned, np.sort(self.new)])
        return float(finish_times(durations, self.a, self.b, self.free_at).sum())

    def __repr__(self) -> str:
        now = f", now={self.now:g}" if self.now else ""
        return f"Instance({len(self.planned)} planned, {len(self.new)} new, a={self.a:g}, b={self.b:g}{now})"

    def _time_plan(self, starts: Iterable[float] | None) -> tuple[Floats, Floats]:
        if starts is None:
            ends = finish_times(self.planned, self.a, self.b)
            return np.append(0.0, ends)[:-1], ends
        given = [check_number("a start time", start) for start in starts]
        if len(given) != len(self.planned):
            raise InputError(f"there are {len(given)} start times for {len(self.planned)} planned jobs")
        times, time = [], 0.0
        for name, duration, start in zip(self.names, self.planned.tolist(), given, strict=False):
            if start < time * (1 - SAME_TIME):
                raise InputError(f"job {name!r} starts at {start:g}, before the job ahead of it ends at {time:g}")
            if start <= time * (1 + SAME_TIME):
                start = time
            elif start > self.now * (1 + SAME_TIME):
                raise InputError(
                    f"the plan leaves the machine idle until {start:.12g}, when job {name!r} starts, "
                    f"but now is {self.now:.12g}; idle time must end by now"
                )
            time = start + duration * (self.a + self.b * start)
            times.append((start, time))
        table = np.array(times).reshape(-1, 2)
        return table[:, 0], table[:, 1]

    def _free_at(self) -> float:
        if self.frozen < len(self.planned):
            return float(self.starts[self.frozen])
        return max(self.now, float(self.promises[-1])) if self.frozen else self.now

    def _check_range(self) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            growth = np.prod(1 + self.b * self.durations[self.frozen :])
            end = self.free_at + (self.a + self.b * self.free_at) * growth * self.durations.sum()
            slowdown = (1 + self.b * self.free_at / self.a) * growth
            in_range = max(end, growth) * len(self.names) < MAX_TIME and np.isfinite(end)
        if not in_range:
            cause = f"they grow like exp(b * total duration), so check that b = {self.b:g} is per unit of duration"
            raise InputError(f"finish times overflow: {cause if slowdown > 2 else 'use a larger time unit'}")
        if self.durations.min() * min(self.a, 1) < MIN_TIME:
            raise InputError("finish times underflow: use a smaller time unit")
        if slowdown > SWAMPED:
            warnings.warn(
                f"deterioration swamps the durations: by the end, jobs take {slowdown:.3g} times as long as at "
                f"time 0. Check that b = {self.b:g} is per unit of duration.",
                RushfrontWarning,
                stacklevel=3,
            )


def _unpack(kind: str, jobs: Jobs) -> tuple[list[str | None], list[object]]:
    if hasattr(jobs, "items"):  # A mapping, or a pandas Series.
        pairs = list(jobs.items())
        if isinstance(jobs, Mapping) or all(isinstance(name, str) for name, _ in pairs):
            return [str(name) for name, _ in pairs], [duration for _, duration in pairs]
    if isinstance(jobs, str | bytes) or not isinstance(jobs, Iterable):
        raise InputError(f"{kind} must be a list of durations or a {{name: duration}} mapping, not {jobs!r}")
    values: list[object] = jobs.tolist() if isinstance(jobs, np.ndarray) and jobs.ndim else list(jobs)
    return [None] * len(values), values


def _name_jobs(given: list[str | None]) -> tuple[str, ...]:
    """Call each unnamed job J1, J2, ... by its place, and step around names that are taken."""
    if not given:
        raise InputError("there are no jobs")
    if len(given) > MAX_JOBS:
        raise LimitError(f"there are {len(given):,} jobs, and the limit is {MAX_JOBS:,}")
    taken = Counter(name for name in given if name is not None)
    for name, times in taken.items():
        if times > 1:
            raise InputError(f"duplicate job name {name!r}")
        if not name.strip():
            raise InputError("a job has an empty name")
    spare = (f"J{k}" for k in count(len(given) + 1) if f"J{k}" not in taken)
    return tuple(name or (next(spare) if f"J{k}" in taken else f"J{k}") for k, name in enumerate(given, 1))


def _check_durations(names: tuple[str, ...], values: list[object]) -> Floats:
    return np.array(
        [
            value
            if type(value) is float and 0 < value < MAX_TIME
            else check_number(f"the duration of job {name!r}", value, positive=True)
            for name, value in zip(names, values, strict=True)
        ]
    )
