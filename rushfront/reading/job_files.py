"""The steps of reading, in their order: from one table of jobs, or a plan and new jobs, to an instance."""

import math
import warnings
from contextlib import suppress
from datetime import datetime
from typing import Any

from core.errors import InputError, check_number
from core.instance import Instance
from core.origin import Origin
from rushfront.calendar.dates import parse_moment
from rushfront.notes import listening
from rushfront.reading.advice.review import Review
from rushfront.reading.bytes.sources import Source
from rushfront.reading.instance.exports import Export
from rushfront.reading.instance.names import JobFinder
from rushfront.reading.instance.pending import Pace, PendingJob, read_pending
from rushfront.reading.instance.plan import Plan
from rushfront.reading.instance.sources import read_tables
from rushfront.reading.options.layout import Layout
from rushfront.reading.options.shop_file import with_shop
from rushfront.reading.schedules.opening import open_source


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
        self._layout = layout
        with listening(warns=warns) as notes:
            opened = _open(path, new, layout)
            self._source = opened[0]
            self.tables = read_tables(opened, layout)
            #: The unit of all times, if anything states one.
            self.unit = self._source.unit(self.tables, layout)
            self.clock = self._source.clock(self.tables, layout, self.unit)
            self._pace = Pace(self._factor("a", 1.0), self._factor("b", 0.0))
            jobs = [job for table in self.tables for job in read_pending(table, self.unit, self.clock, self._pace)]
            self._finder = JobFinder(self.tables[0], jobs)
            planned, fresh = self._planned_and_new(jobs)
            review = Review(self.tables, [job.entry.row for job in planned], self.unit, self.clock)
            self.instance = self._build(self._plan(planned), fresh, review)
            self.unused = review.conclude(self.instance)
        #: All that the reader had to say.
        self.notes = notes

    def describe(self) -> str:
        """Say what was read."""
        text = f"Read {' and '.join(table.describe() for table in self.tables)}"
        if self.unit:
            text += f"; times in {self.unit}"
            if self.clock and self.clock.shifts:
                text += " of work"
        return text + "."

    def _planned_and_new(self, jobs: list[PendingJob]) -> tuple[list[PendingJob], list[PendingJob]]:
        new = set(self._finder.find("--new", self._layout.new_jobs))
        new.update(job for job in jobs if job.table is not self.tables[0] or job.entry.kind == "new")
        return [job for job in jobs if job not in new], [job for job in jobs if job in new]

    def _plan(self, planned: list[PendingJob]) -> Plan:
        table = self.tables[0]
        if table.layout.plan_order == "spt":
            if {"start", "finish"} & set(table.used):
                raise InputError("--plan-order spt cannot sort a plan that follows its own times")
            planned.sort(key=lambda job: job.duration)
        plan = self._source.plan(table, planned, self._pace, self.clock)
        for job in plan.jobs:
            if "decline_cost" in job.fields:
                raise job.error("is planned, and only a new job can have a decline cost", "decline")
        return plan

    def _build(self, plan: Plan, new: list[PendingJob], review: Review) -> Instance:
        now = self._now(plan)
        names = [job.name for job in plan.jobs + new]
        origin = Origin(self.clock, *review.unused_dates(names), self.tables[0].layout.plan_order == "spt")

        def build() -> Instance:
            groups: Any = [{job.name: job.as_entry() for job in group} for group in (plan.jobs, new)]
            try:
                return Instance(*groups, *self._pace, now=now, starts=plan.starts, _origin=origin)
            except InputError as error:
                raise type(error)(f"{self._source.table.source}: {error}") from None

        if firm := self._finder.find("--firm", self._layout.firm):
            with warnings.catch_warnings(action="ignore"):
                promises = dict(zip(names, build().all_promises, strict=True))
            for job in firm:
                if promises[job.name] == math.inf:
                    raise job.error("is new and has no due date, so --firm has no promise to hold")
                job.fields["deadline"] = min(promises[job.name], job.fields.get("deadline", math.inf))
        return build()

    def _factor(self, name: str, default: float) -> float:
        given = getattr(self._layout, name)
        return self._setting(name, default) if given is None else given

    def _setting(self, name: str, default: float) -> float:
        plan = self.tables[0]
        source = plan.table.source
        value = plan.number_setting(name)
        if value is None:
            return default
        if plan.unit not in (None, self.unit) and name != "a":
            raise InputError(f"{source}: its {name} counts in {plan.unit}, so the unit cannot be {self.unit}")
        return check_number(f"{source}: {name}", value, positive=name == "a")

    def _now(self, plan: Plan) -> float:
        now = self._layout.now
        if now is None:
            if "now" in (self._source.table.settings or {}):
                return self._setting("now", 0.0)
            return self._source.default_now(plan)
        with suppress(ValueError, TypeError):
            now = float(now)
        if isinstance(now, float):
            return check_number("now", now)
        if self.clock is None:
            raise InputError(f"--now must be a number, or a date if --clock is given, not {now!r}")
        return self.clock.time_of(parse_moment("--now", now, self._layout.date_order))


def _open(path: Source, new: "Source | None", layout: Layout) -> list[Export]:
    if isinstance(path, str) and isinstance(new, str) and path == new == "-":
        raise InputError("only one of the two tables can come from standard input")
    opened = [open_source(path, layout)]
    if new is not None:
        opened.append(open_source(new, layout, "new_sheet"))
    return opened
