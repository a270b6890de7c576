"""Build an instance from one table of jobs, or from a plan and a table of new jobs."""

import difflib
import math
import warnings
from contextlib import suppress
from datetime import datetime
from typing import Any

from core.errors import InputError, RushfrontWarning, check_number
from core.instance import Instance
from core.job import Job
from core.origin import Origin
from rushfront.calendar.dates import parse_moment
from rushfront.notes import listening
from rushfront.reading.advice.review import Review
from rushfront.reading.bytes.sources import Source
from rushfront.reading.instance.fields import own_work, read_fields
from rushfront.reading.instance.jobs import JobTable, name_key
from rushfront.reading.instance.plan import Draft, follow_own_times, written_starts
from rushfront.reading.instance.sources import read_tables
from rushfront.reading.instance.unit_and_clock import settle_clock, settle_unit
from rushfront.reading.options.layout import Layout
from rushfront.reading.options.shop_file import with_shop
from rushfront.reading.schedules.opening import open_source
from rushfront.reading.table.cells import quote


def read_jobs(
    path: Source,
    new: "Source | None" = None,
    *,
    a: float | None = None,
    b: float | None = None,
    now: float | datetime | str | None = None,
    plan_order: str = "given",
    **layout: Any,
) -> Instance:
    """Read an instance from CSV, TSV, a workbook, JSON, an open file or a DataFrame; "-" is standard input.

    A `RushfrontWarning` names each column that would change the answer but is not used.

    Args:
        path: a table of job, duration and kind, or the plan if `new` is a table of new jobs.
        a, b, now: as for `Instance`. By default they are the file's, if it has any, or 1, 0 and 0.
            With a clock, `now` may be a date.
        plan_order: "given", or "spt" to sort the plan first.
        **layout: any reading option of `rushfront solve`, such as `due_column`, `where`, `firm`,
            `shifts` or `shop`. `--new` is `new_jobs`, and `clock` may be a `Clock`.
    """
    given = Layout(a=a, b=b, now=now, plan_order=None if plan_order == "given" else plan_order, **layout)
    return JobFiles(path, new, with_shop(given)[0]).instance


class JobFiles:
    """The jobs of one or two files, in one unit of time and on one clock."""

    def __init__(
        self, path: Source, new: "Source | None", layout: Layout, *, warns: bool = True, opens_paths: bool = True
    ) -> None:
        with listening(warns=warns) as notes:
            self._read(path, new, layout)
        #: All that the reader had to say.
        self.notes = notes

    def _read(self, path: Source, new: "Source | None", layout: Layout) -> None:
        if isinstance(path, str) and isinstance(new, str) and path == new == "-":
            raise InputError("only one of the two tables can come from standard input")
        opened = [open_source(path, layout), *([] if new is None else [open_source(new, layout, "new_sheet")])]
        self._layout, self._tables = layout, read_tables(opened, layout)
        self._plan = plan = self._tables[0]
        #: The unit of all times, if anything states one.
        self.unit = settle_unit(self._tables, layout)
        self.clock = settle_clock(self._tables, layout, self.unit)
        self._a = self._setting("a", 1.0) if layout.a is None else layout.a
        self._b = self._setting("b", 0.0) if layout.b is None else layout.b
        drafts = [draft for table in self._tables for draft in self._drafts(table)]
        named = self._named("--new", layout.new_jobs, drafts)
        is_new = [job.table is not plan or job.entry.kind == "new" or k in named for k, job in enumerate(drafts)]
        planned, fresh = ([job for job, flag in zip(drafts, is_new, strict=True) if flag == side] for side in (0, 1))
        self._review = Review(self._tables, [job.entry.row for job in planned], self.unit, self.clock)
        self.instance = self._build(planned, fresh)
        self.unused = self._review.conclude(self.instance)

    def describe(self) -> str:
        """Say what was read."""
        unit = f"; times in {self.unit}{' of work' * bool(self.clock and self.clock.shifts)}" if self.unit else ""
        return f"Read {' and '.join(table.describe() for table in self._tables)}{unit}."

    def _drafts(self, table: JobTable) -> list[Draft]:
        drafts, day_hours = [], self._layout.day_hours
        for job, fields in zip(table.jobs, read_fields(table, self.unit, self.clock), strict=True):
            if job.work is None:
                duration = own_work(table, job, fields, self._a, self._b)
            else:
                duration = sum(part.counted_in(self.unit, day_hours) for part in filter(None, (job.work, job.setup)))
            drafts.append(Draft(table, job, duration, fields))
        return drafts

    def _build(self, planned: list[Draft], new: list[Draft]) -> Instance:
        plan, starts, idle_until = self._plan, None, 0.0
        own_times, resorted = {"start", "finish"} & set(plan.used), plan.layout.plan_order == "spt"
        if resorted and own_times:
            raise InputError("--plan-order spt cannot sort a plan that follows its own times")
        if resorted:
            planned.sort(key=lambda job: job.duration)
        if plan.is_schedule and planned:
            for job in planned:  # An order that was accepted can no longer be declined.
                job.fields.pop("decline_cost", None)
            starts, idle_until = written_starts(plan, planned, self._a, self._b)
        elif own_times:
            follow_own_times(plan, planned, self._a, self._b, self.clock)
        for job in planned:
            if "decline_cost" in job.fields:
                raise job.error("is planned, and only a new job can have a decline cost")
        drafts, now = planned + new, self._now(planned, idle_until)
        origin = Origin(self.clock, *self._review.unused_dates([job.entry.name for job in drafts]), resorted)

        def build() -> Instance:
            jobs = [_as_job(job) if job.fields else job.duration for job in drafts]
            pairs = list(zip((job.entry.name for job in drafts), jobs, strict=True))
            groups: Any = dict(pairs[: len(planned)]), dict(pairs[len(planned) :])
            try:
                return Instance(*groups, a=self._a, b=self._b, now=now, starts=starts, _origin=origin)  # type: ignore[misc]
            except InputError as error:
                raise type(error)(f"{plan.table.source}: {error}") from None

        if firm := self._named("--firm", self._layout.firm, drafts):
            with warnings.catch_warnings(action="ignore"):
                promises = build().all_promises
            for k in firm:
                if promises[k] == math.inf:
                    raise drafts[k].error("is new and has no due date, so --firm has no promise to hold")
                drafts[k].fields["deadline"] = min(promises[k], drafts[k].fields.get("deadline", math.inf))
        return build()

    def _named(self, option: str, names: tuple[str, ...] | None, drafts: list[Draft]) -> set[int]:
        """Return the places of the jobs that an option names. One value may list several, with commas."""
        places = {name_key(job.entry.name): k for k, job in enumerate(drafts)} if names else {}
        keys = [name_key(name.strip()) for name in names or ()]
        wanted = [part.strip() for key in keys for part in ([key] if key in places else key.split(","))]
        for name in (name for name in wanted if name not in places):
            hint = "".join(
                f"; did you mean {quote(one)}?" for one in difflib.get_close_matches(name, list(places)[:5000], 1)
            )
            among = " among the rows that are kept" * bool(self._plan.dropped)
            raise InputError(
                f"{self._plan.table.source}: {option} names {quote(name)}, but there is no such job{among}{hint}"
            )
        return {places[name] for name in wanted}

    def _setting(self, name: str, default: float) -> float:
        plan, value = self._plan, self._plan.setting(name)
        if value is None:
            return default
        if plan.unit not in (None, self.unit) and name != "a":
            raise InputError(
                f"{plan.table.source}: its {name} counts in {plan.unit}, so the unit cannot be {self.unit}"
            )
        if name not in (plan.table.settings or {}):
            value = plan.numbers(name, plan.jobs[:1])[0] if plan.jobs else default
        return check_number(f"{plan.table.source}: {name}", value, positive=name == "a")

    def _now(self, planned: list[Draft], idle_until: float) -> float:
        plan, now = self._plan, self._layout.now
        if now is not None:
            with suppress(ValueError, TypeError):
                now = float(now)
            if isinstance(now, float):
                return check_number("now", now)
            if self.clock is None:
                raise InputError(f"--now must be a number, or a date if --clock is given, not {now!r}")
            return self.clock.time_of(parse_moment("--now", now, self._layout.date_order))
        if "now" in (plan.table.settings or {}):
            return self._setting("now", 0.0)
        role = plan.columns.named("role") if plan.is_schedule else None
        if idle_until:
            message = f"the machine stood idle until {idle_until:g}, so that is taken as now; give --now to change it"
        elif any(job.entry.row.cell(role) == "frozen" for job in planned):
            message = "some of these jobs had already started, but without --now all of them can move"
        else:
            return 0.0
        warnings.warn(f"{plan.table.source}: {message}", RushfrontWarning, stacklevel=5)
        return idle_until


def _as_job(draft: Draft) -> Job:
    fields = {name: value for name, value in draft.fields.items() if name not in ("start", "finish")}
    try:
        return Job(draft.entry.name, draft.duration, **fields)
    except InputError as error:
        raise draft.table.table.error(draft.entry.row, str(error)) from None
