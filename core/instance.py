"""The problem: a plan, the new jobs, and how fast jobs deteriorate."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from core.arrays import Floats, Ints, sealed
from core.errors import InputError, LimitError, RushfrontWarning, check_number
from core.job import FIELDS, Job
from core.lemmas import makespan, run_in_order
from core.origin import Calendar, Origin

Jobs = Mapping[Any, float] | Iterable[float | Job]

MAX_JOBS = 1_000_000
#: Solvers multiply times by slopes of up to 1e14, and the product must still be a float.
MAX_TIME = 1e290
MIN_TIME = 1e-290
#: The same for the fields of a `Job`, which are multiplied with each other.
MIN_SHOP_TIME, MAX_SHOP_TIME = 1e-70, 1e70
#: A slowdown past this factor usually means that b is in the wrong unit.
SWAMPED = 5e3
#: Two times closer than this share are the same moment. It absorbs a spreadsheet's rounding.
SAME_TIME = 1e-9
#: A finish time is a long sum, so it may pass a date that it meets on paper by this share.
DATE_TOLERANCE = 1e-12


class Instance:
    """One machine's plan, and the new jobs that arrive at time `now`.

    A job of normal duration p that starts at time t takes `p * (a + b * t)`. Jobs are numbered
    from 0, planned jobs first. An instance cannot be changed.

    Args:
        planned: normal durations or `Job`s in the plan's order, or a `{name: duration}` mapping.
        new: the same for the new jobs, in any order.
        a: the factor on every duration at time 0.
        b: how much that factor grows per unit of time.
        now: when the new jobs arrive. Planned jobs that started earlier are frozen.
        starts: when each planned job starts. It is only needed if the machine stands idle.
            A job that follows idle time after `now` is released at its start.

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
        _origin: Origin | None = None,
    ) -> None:
        self.origin = _origin or Origin()
        self.a = check_number("a", a, positive=True)
        self.b = check_number("b", b)
        self.now = check_number("now", now)
        planned_names, planned_jobs = _unpack("planned", planned)
        new_names, new_jobs = _unpack("new", new)
        if hasattr(planned, "iloc") and hasattr(new, "iloc") and _are_row_numbers(planned_names, new_names):
            planned_names, new_names = [None] * len(planned_jobs), [None] * len(new_jobs)
        self.names = _name_jobs(planned_names + new_names)
        columns = _columns(self.names, planned_jobs + new_jobs)
        #: One entry for each job. A date or a decline cost that a job lacks is infinite.
        self.durations, self.weights, self.dues, self.deadlines, self.releases, self.decline_costs = columns
        count = len(planned_jobs)
        self.planned, self.new = self.durations[:count], self.durations[count:]
        if len(wrong := np.flatnonzero(np.isfinite(self.decline_costs[:count]))):
            raise InputError(f"job {self.names[wrong[0]]!r} is planned, and only a new job can have a decline_cost")
        #: When each planned job starts and ends in the plan.
        self.starts, self.finishes = self._time_plan(starts)
        #: What is promised for each planned job: its due date, or else its finish in the plan.
        self.promises = np.where(np.isfinite(self.dues[:count]), self.dues[:count], self.finishes)
        #: How many planned jobs have finished or are running at `now`.
        self.frozen = int(np.searchsorted(self.starts, self.now * (1 - 1e-12)))
        #: When the machine is free for the first job that can still move.
        self.free_at = self._free_at()
        #: The fields of `Job` that bear on the jobs that can still move. Without any, this is the paper's problem.
        self.fields = self.fields_used(self.frozen, self.free_at)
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
    def clock(self) -> Calendar | None:
        """The `Clock` that `read_jobs` was given or found. Summaries, plots and writers use it by default."""
        return self.origin.clock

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
        """The cost of keeping the plan and running every new job after it, shortest first by weight."""
        jobs = self.appended()[self.frozen :]
        return float((self.weights[jobs] * self.time(jobs)[1]).sum())

    @cached_property
    def jobs(self) -> tuple[Job, ...]:
        """Every job with its fields, planned jobs first."""
        columns = self.durations, self.weights, self.dues, self.deadlines, self.releases, self.decline_costs
        rows = np.column_stack(columns).tolist()
        values: list[list[Any]] = [[None if value == math.inf else value for value in row] for row in rows]
        return tuple(Job(name, *row) for name, row in zip(self.names, values, strict=True))

    @cached_property
    def all_promises(self) -> Floats:
        """The promise of every job, which is infinite for a new job with no due date."""
        return sealed(np.append(self.promises, self.dues[len(self.planned) :]))

    def fields_used(self, first: int = 0, free_at: float = 0.0) -> tuple[str, ...]:
        """Return the fields of `Job` that any job from number `first` on has.

        A deadline that an earlier job misses counts too, since it rules out every schedule.
        """
        finite = np.isfinite
        missed = (self.finishes[:first] > self.deadlines[:first] * (1 + DATE_TOLERANCE)).any()
        given = self.weights != 1, finite(self.dues), finite(self.deadlines), self.releases > free_at
        used = zip(FIELDS, (*given, finite(self.decline_costs)), strict=True)
        return tuple(field for field, jobs in used if jobs[first:].any() or (field == "deadline" and missed))

    def shortest_first(self, first: int) -> Ints:
        """Return the jobs from number `first` on, in the order that costs least if none has to wait."""
        keys = self.durations[first:]
        if "weight" in self.fields:
            keys = keys / (1 + self.b * keys) / self.weights[first:]
        return first + np.argsort(keys, kind="stable")

    def appended(self) -> Ints:
        return np.concatenate([np.arange(len(self.planned)), self.shortest_first(len(self.planned))])

    def time(self, jobs: Ints) -> tuple[Floats, Floats]:
        """Return the start and finish times of jobs that run in this order after the frozen ones."""
        return run_in_order(self.durations[jobs], self.releases[jobs], self.a, self.b, self.free_at)

    @property
    def horizon(self) -> float:
        """No schedule ends later, unless the machine waits without need."""
        first = max(self.free_at, self.releases[self.frozen :].max(initial=0))
        return makespan(self.durations[self.frozen :], self.a, self.b, first)

    def __repr__(self) -> str:
        now = f", now={self.now:g}" if self.now else ""
        return f"Instance({len(self.planned)} planned, {len(self.new)} new, a={self.a:g}, b={self.b:g}{now})"

    def _time_plan(self, starts: Iterable[float] | None) -> tuple[Floats, Floats]:
        if starts is None:
            return run_in_order(self.planned, self.releases[: len(self.planned)], self.a, self.b, 0.0)
        given = [check_number("a start time", start) for start in starts]
        if len(given) != len(self.planned):
            raise InputError(f"there are {len(given)} start times for {len(self.planned)} planned jobs")
        times, time = [], 0.0
        for k, (name, duration, start) in enumerate(zip(self.names, self.planned.tolist(), given, strict=False)):
            if start < time * (1 - SAME_TIME):
                raise InputError(f"job {name!r} starts at {start:g}, before the job ahead of it ends at {time:g}")
            if start < (release := float(self.releases[k])) * (1 - SAME_TIME):
                raise InputError(f"job {name!r} starts at {start:g}, before its release at {release:g}")
            if start <= max(time, release) * (1 + SAME_TIME):
                start = max(time, release)
            elif start > self.now * (1 + SAME_TIME):
                self.releases[k] = start
            time = start + duration * (self.a + self.b * start)
            times.append((start, time))
        table = np.array(times).reshape(-1, 2)
        return table[:, 0], table[:, 1]

    def _free_at(self) -> float:
        free = max(self.now, float(self.finishes[self.frozen - 1])) if self.frozen else self.now
        if self.frozen < len(self.planned) and self.starts[self.frozen] <= free * (1 + SAME_TIME):
            return float(self.starts[self.frozen])
        return free

    def _check_range(self) -> None:
        first = max(self.free_at, self.releases.max())
        with np.errstate(over="ignore", invalid="ignore"):
            growth = np.prod(1 + self.b * self.durations[self.frozen :])
            end = first + (self.a + self.b * first) * growth * self.durations.sum()
            slowdown = (1 + self.b * first / self.a) * growth
            in_range = max(end, growth) * len(self.names) < MAX_TIME and np.isfinite(end)
        if not in_range:
            cause = f"they grow like exp(b * total duration), so check that b = {self.b:g} is per unit of duration"
            raise InputError(f"finish times overflow: {cause if slowdown > 2 else 'use a larger time unit'}")
        if self.fields and not MIN_SHOP_TIME < self.durations.min() * self.a <= end < MAX_SHOP_TIME:
            raise InputError(f"times must lie between {MIN_SHOP_TIME:g} and {MAX_SHOP_TIME:g}; check the unit and b")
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
    if hasattr(jobs, "columns"):
        raise InputError(f"{kind} is a table; read_jobs makes an instance from a DataFrame")
    if getattr(getattr(jobs, "dtype", None), "kind", None) in ("m", "M"):
        raise InputError(f"{kind} holds times, which need a unit; divide them by one, or give read_jobs a DataFrame")
    if hasattr(jobs, "items"):  # A mapping, or a pandas Series.
        pairs = list(jobs.items())
        labels, index = [name for name, _ in pairs], getattr(jobs, "index", None)
        # The labels 0, 1, 2, ... of a Series that was never given an index are not names.
        if index is None or index.name is not None or set(labels) != set(range(len(labels))):
            return [str(name) for name in labels], [duration for _, duration in pairs]
    if isinstance(jobs, str | bytes) or not isinstance(jobs, Iterable):
        raise InputError(f"{kind} must be a list of durations or jobs, or a {{name: duration}} mapping, not {jobs!r}")
    values: list[object] = jobs.tolist() if isinstance(jobs, np.ndarray) and jobs.ndim else list(jobs)
    return [job.name if isinstance(job, Job) else None for job in values], values


def _are_row_numbers(planned: list[str | None], new: list[str | None]) -> bool:
    """Whether the labels of two Series are numbers that repeat, and so cannot be names."""
    labels = [label for label in planned + new if label is not None]
    return all(map(str.isdecimal, labels)) and len(set(labels)) < len(labels)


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


def _columns(names: tuple[str, ...], jobs: list[object]) -> list[Floats]:
    """Return the durations, and then each field of `Job`."""
    columns = [np.full(len(jobs), value) for value in (0.0, 1.0, math.inf, math.inf, 0.0, math.inf)]
    durations = [job if type(job) is float and 0 < job < MAX_TIME else None for job in jobs]
    for k in (k for k, duration in enumerate(durations) if duration is None):
        if not isinstance(job := jobs[k], Job):
            durations[k] = check_number(f"the duration of job {names[k]!r}", job, positive=True)
            continue
        durations[k] = job.duration
        for field, column in zip(FIELDS, columns[1:], strict=True):
            if (value := getattr(job, field)) is not None:
                if abs(value) > MAX_SHOP_TIME or (field == "weight" and value < MIN_SHOP_TIME):
                    raise LimitError(f"the {field} of job {names[k]!r} is out of range: {value:g}")
                column[k] = value
    return [np.array(durations), *columns[1:]]
