"""Build an instance from one table of jobs, or from a plan and a table of new jobs."""

import math
import warnings
from dataclasses import dataclass
from functools import partial

from core.errors import InputError, RushfrontWarning, check_choice, check_number
from core.instance import MAX_JOBS, Instance
from core.runtime.files import PathLike
from rushfront.clock import check_unit
from rushfront.reading.columns import chosen_columns, find_columns, missing_column, recognises
from rushfront.reading.files import read_table
from rushfront.reading.jobs import Job, JobTable, read_rows
from rushfront.reading.table import Wanted, quote

PLAN_ORDERS = ("given", "spt")
_ROUNDING = 1e-7


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What the caller says about the files. Whatever is None is worked out."""

    sheet: str | None = None
    new_sheet: str | None = None
    job_column: str | None = None
    duration_column: str | None = None
    kind_column: str | None = None
    unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def read_jobs(
    path: PathLike,
    new: PathLike | None = None,
    *,
    a: float | None = None,
    b: float | None = None,
    now: float | None = None,
    plan_order: str = "given",
    **layout: str | None,
) -> Instance:
    """Read an instance from CSV, TSV, xlsx or JSON; "-" is standard input.

    Args:
        path: a table of job, duration and kind, or the plan if `new` names a table of new jobs.
        a, b, now: as for `Instance`. By default they are the file's, if it has any, or 1, 0 and 0.
        plan_order: "given", or "spt" to sort the plan first.
        **layout: `sheet`, `new_sheet`, `job_column`, `duration_column`, `kind_column`, `unit`,
            `decimal` and `encoding`, each like the command's option of that name.
    """
    return JobFiles(path, new, Layout(**layout)).instance(a, b, now, plan_order)


class JobFiles:
    """The jobs of one or two files, in one unit of time."""

    def __init__(self, path: PathLike, new: PathLike | None, layout: Layout) -> None:
        if path == new == "-":
            raise InputError("only one of the two tables can come from standard input")
        roles = {"job": layout.job_column, "duration": layout.duration_column, "kind": layout.kind_column}
        chosen = {role: str(column) for role, column in roles.items() if column is not None}
        wanted = Wanted(partial(recognises, chosen), MAX_JOBS)
        self._tables: list[JobTable] = []
        for source, sheet in [(path, layout.sheet)] + ([] if new is None else [(new, layout.new_sheet)]):
            table = read_table(source, wanted, None if sheet is None else str(sheet), layout.encoding)
            self._tables.append(read_rows(table, find_columns(table, chosen, new is None), layout.decimal))
        self._plan = plan = self._tables[0]
        for role, choice in chosen.items():  # A choice may be meant for only one of two files.
            if not any(chosen_columns(table.columns.header, choice) for table in self._tables):
                raise missing_column(plan.table, plan.columns.header, role, chosen)
        if new is None and plan.columns.kind is None and not plan.is_schedule:
            raise missing_column(plan.table, plan.columns.header, "kind", chosen)
        self._check_new()
        #: The unit of all times, if anything states one.
        self.unit = check_unit(layout.unit) if layout.unit else self._stated_unit()

    def describe(self) -> str:
        """Say what was read."""
        unit = f"; times in {self.unit}" if self.unit else ""
        return f"Read {' and '.join(table.describe() for table in self._tables)}{unit}."

    def instance(self, a: float | None, b: float | None, now: float | None, plan_order: str = "given") -> Instance:
        plan = self._plan
        planned = [job for job in plan.jobs if job.kind != "new"]
        if check_choice("plan order", plan_order, PLAN_ORDERS) == "spt":
            planned.sort(key=lambda job: plan.duration(job, self.unit))
        durations = {job.name: plan.duration(job, self.unit) for job in planned}
        new = {
            job.name: table.duration(job, self.unit)
            for table in self._tables
            for job in table.jobs
            if table is not plan or job.kind == "new"
        }
        a = self._setting("a", 1.0) if a is None else check_number("a", a, positive=True)
        b = self._setting("b", 0.0) if b is None else check_number("b", b)
        starts, idle_until = self._starts(planned, a, b) if plan.is_schedule and planned else (None, 0.0)
        now = self._default_now(planned, idle_until) if now is None else check_number("now", now)
        try:
            return Instance(durations, new, a, b, now=now, starts=starts)
        except InputError as error:
            raise type(error)(f"{plan.table.source}: {error}") from None

    def _check_new(self) -> None:
        names = {job.key: job.row.number for job in self._plan.jobs}
        for table in self._tables[1:]:
            for job in table.jobs:
                if job.key in names:
                    where = f"{self._plan.table.source}, {self._plan.table.row_word} {names[job.key]}"
                    raise table.table.error(job.row, f"duplicate job name {quote(job.name)}, also in {where}")
                if job.kind == "planned":
                    raise table.table.error(job.row, f"job {quote(job.name)} is marked planned, among the new jobs")

    def _stated_unit(self) -> str | None:
        if unit := next((table.unit for table in self._tables if table.unit), None):
            return unit
        jobs = [(table, job) for table in self._tables for job in table.jobs]
        timed = [(table, job) for table, job in jobs if job.in_seconds]
        if timed and len(timed) < len(jobs):
            table, job = timed[0]
            cell = quote(job.row.cell(table.columns.duration))
            cause = f"the duration {cell} is a time, but other durations are numbers with no unit; give --unit"
            raise table.table.error(job.row, cause)
        return "h" if timed else None

    def _setting(self, name: str, default: float) -> float:
        plan, value = self._plan, self._plan.setting(name)
        if value is None:
            return default
        if plan.unit not in (None, self.unit) and name != "a":
            raise InputError(
                f"{plan.table.source}: its {name} counts in {plan.unit}, so the unit cannot be {self.unit}"
            )
        if name not in (plan.table.settings or {}):
            value = plan.numbers(name, plan.jobs[:1])[0]
        return check_number(f"{plan.table.source}: {name}", value, positive=name == "a")

    def _starts(self, planned: list[Job], a: float, b: float) -> tuple[list[float], float]:
        """Return a written schedule's start times, and when its last idle time ends."""
        plan = self._plan
        starts, finishes = plan.numbers("start", planned), plan.numbers("finish", planned)
        way_out = "To time the plan afresh, delete the start column"
        if plan.unit not in (None, self.unit):
            raise InputError(f"{plan.table.source}: this schedule counts in {plan.unit}, not {self.unit}. {way_out}")
        end = idle_until = 0.0
        for k, (job, finish) in enumerate(zip(planned, finishes, strict=True)):
            # Saving a schedule from a spreadsheet rounds it, and that is not idle time.
            start = starts[k] = end if math.isclose(starts[k], end, rel_tol=_ROUNDING) else starts[k]
            expected = start + plan.duration(job, self.unit) * (a + b * start)
            if not math.isclose(expected, finish, rel_tol=_ROUNDING):
                cause = f"job {quote(job.name)} ends at {finish:g}, but a = {a:g} and b = {b:g} give {expected:g}"
                raise plan.table.error(job.row, f"{cause}. Use the a and b that it was written with. {way_out}")
            if start < end:
                raise plan.table.error(
                    job.row, f"job {quote(job.name)} starts before the job ahead of it ends. {way_out}"
                )
            idle_until, end = start if start > end else idle_until, expected
        return starts, idle_until

    def _default_now(self, planned: list[Job], idle_until: float) -> float:
        plan = self._plan
        if "now" in (plan.table.settings or {}):
            return self._setting("now", 0.0)
        role = plan.columns.named("role") if plan.is_schedule else None
        if idle_until:
            message = f"the machine stood idle until {idle_until:g}, so that is taken as now; give --now to change it"
        elif any(job.row.cell(role) == "frozen" for job in planned):
            message = "some of these jobs had already started, but without --now all of them can move"
        else:
            return 0.0
        warnings.warn(f"{plan.table.source}: {message}", RushfrontWarning, stacklevel=4)
        return idle_until
