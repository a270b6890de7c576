"""Settle what the times of one or two tables count: their unit, and their clock."""

import warnings
from contextlib import suppress
from datetime import UTC, datetime

from core.errors import InputError, RushfrontWarning
from rushfront.calendar.clock import Clock, check_zone
from rushfront.calendar.dates import DateReader, parse_moment
from rushfront.calendar.units import check_unit
from rushfront.reading.columns.vocabulary import stated_in_brackets
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.instance.plan import AFRESH
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import as_text, quote, unguard_formula
from rushfront.reading.values.moments import TimeColumn


def settle_unit(tables: list[JobTable], layout: Layout) -> str | None:
    """Return the unit of all times, if anything states one."""
    _compare_unknown_units(tables)
    unit = check_unit(layout.unit) if layout.unit else None
    if isinstance(layout.clock, Clock):
        if unit not in (None, layout.clock.unit):
            raise InputError(f"the unit is {unit}, but the clock counts in {layout.clock.unit}")
        unit = layout.clock.unit
    if unit is None:
        unit = next((table.unit for table in tables if table.unit), None) or _unit_of_the_cells(tables)
        unit = "h" if unit == "d" and layout.day_hours else unit
    if unit == "d" and layout.day_hours:
        raise InputError("--day-hours turns days into hours, so it needs a unit other than d")
    if tables[0].is_schedule and tables[0].unit not in (None, unit):
        raise InputError(f"{tables[0].table.source}: this schedule counts in {tables[0].unit}, not {unit}. {AFRESH}")
    for table in tables if layout.day_hours is None else ():
        _warn_of_days(table, tables, bool(layout.shifts or getattr(layout.clock, "shifts", None)))
    return unit


def settle_clock(tables: list[JobTable], layout: Layout, unit: str | None) -> Clock | None:
    plan, start = tables[0], layout.clock
    if plan.is_schedule and plan.setting("clock"):
        return _stored_clock(plan, layout, unit)
    if isinstance(start, Clock):
        if layout.shifts or layout.timezone:
            raise InputError("give the shifts and the time zone to the Clock, and not beside it")
        return start
    start = _first_start(plan, layout) if start is None else parse_moment("the clock", start, layout.date_order)
    if start is None and plan.is_schedule and unit and _needs_a_clock(tables, layout):
        return _clock_of_the_dates(plan, layout, unit)
    if start is None:
        if layout.shifts or layout.timezone:
            raise InputError(
                "--shifts and --timezone need the date of time 0; give --clock, or --start-column with dates"
            )
        return None
    if unit is None:
        raise InputError(
            f"{'--clock' if layout.clock else 'a plan with dates'} needs to know the unit of the durations; give --unit"
        )
    clock = Clock(start, unit, shifts=layout.shifts, timezone=layout.timezone)
    written = _clock_of_the_dates(plan, Layout(), unit) if plan.is_schedule else None
    if written and abs((written._wall(0) - clock._wall(0)).total_seconds()) > 60:
        message = f"it was written with time 0 at {written.start}, so this --clock moves its dates"
        warnings.warn(f"{plan.table.source}: {message}", RushfrontWarning, stacklevel=2)
    return clock


def _unit_of_the_cells(tables: list[JobTable]) -> str | None:
    """If every duration is a time, or comes from dates, the unit is hours."""
    amounts = [(table, job, part) for table in tables for job in table.jobs for part in (job.work, job.setup) if part]
    timed = [(table, job, part) for table, job, part in amounts if part.unit]
    if timed and any(part.value and not part.unit for *_, part in amounts):
        table, job, part = timed[0]
        role = "duration" if part is job.work else "setup"
        cell = quote(job.row.cell(table.used[role]))
        raise table.table.error(
            job.row, f"the {role} {cell} is a time, but other durations are numbers with no unit; give --unit"
        )
    if "duration" in tables[0].used or amounts:
        return "h" if timed else None
    times = TimeColumn(tables[0], tables[0].used["finish"], "finish")
    finishes = [tables[0].value(job.name, job.row, "finish", times.read) for job in tables[0].jobs]
    return "h" if any(isinstance(finish, datetime) or (finish and finish.unit) for finish in finishes) else None


def _compare_unknown_units(tables: list[JobTable]) -> None:
    titles = [table.columns.title(table.used.get("duration")) for table in tables]
    unknown = ["" if table.unit else stated_in_brackets(title) for table, title in zip(tables, titles, strict=True)]
    if len(tables) < 2 or unknown[0] == unknown[1]:
        return
    cause = f"{tables[1].table.source}: the units of {quote(titles[0])} and {quote(titles[1])} may differ"
    if all(unknown):
        raise InputError(f"{cause}, and neither is known; write (s), (min), (h) or (d) in both headers")
    if any(table.unit for table in tables):
        warnings.warn(f"{cause}, but are taken to be the same", RushfrontWarning, stacklevel=2)


def _warn_of_days(table: JobTable, tables: list[JobTable], has_shifts: bool) -> None:
    """Project tools mean a working day. That only matters beside hours, or in working time."""
    parts = [part for job in table.jobs for part in (job.work, job.setup) if part]
    if not any(part.days or part.unit == "d" for part in parts):
        return
    every = (part for other in tables for job in other.jobs for part in (job.work, job.setup) if part)
    if has_shifts or any(part.value and part.unit not in ("d", None) for part in every):
        message = f"a day in the column {quote(table.columns.title(table.used.get('duration')))} counts as 24 hours"
        options = "For a working day give --day-hours 8, and to keep it --day-hours 24"
        warnings.warn(f"{table.table.source}: {message}. {options}", RushfrontWarning, stacklevel=2)


def _first_start(plan: JobTable, layout: Layout) -> datetime | None:
    if "start" not in plan.used:
        return None
    times, named = TimeColumn(plan, plan.used["start"], "start"), set(layout.new_jobs or ())
    jobs = [job for job in plan.jobs if job.kind != "new" and job.name not in named] or plan.jobs
    starts = [
        start for job in jobs if isinstance(start := plan.value(job.name, job.row, "start", times.read), datetime)
    ]
    zone = check_zone(layout.timezone) or next((start.tzinfo for start in starts if start.tzinfo), UTC)
    return min(starts, key=lambda start: start if start.tzinfo else start.replace(tzinfo=zone), default=None)


def _needs_a_clock(tables: list[JobTable], layout: Layout) -> bool:
    dated = any({"due", "deadline", "release"} & set(table.used) for table in tables)
    is_date = layout.now is not None and DateReader([], "dmy").moment(layout.now) is not None
    return bool(dated or is_date or layout.shifts or layout.timezone)


def _clock_of_the_dates(plan: JobTable, layout: Layout, unit: str) -> Clock | None:
    """Work out the clock of a schedule that has dates but does not state it."""
    with suppress(InputError, IndexError):
        first = Clock(parse_moment("", plan.jobs[0].row.cell(plan.columns.named("start_at"))), unit)
        start = first.at(-plan.numbers("start", plan.jobs[:1])[0])
        return Clock(start, unit, shifts=layout.shifts, timezone=layout.timezone)
    return None


def _stored_clock(plan: JobTable, layout: Layout, unit: str | None) -> Clock:
    """A schedule's times only make sense on the clock that it was written with."""
    start, shifts, zone = (plan.setting(name) for name in ("clock", "shifts", "timezone"))
    try:
        stored = Clock(
            start, str(unit), shifts=shifts and unguard_formula(as_text(shifts)), timezone=zone and as_text(zone)
        )
    except InputError as error:
        raise InputError(f"{plan.table.source}: {error}") from None
    _warn_of_moved_dates(plan, stored)
    given = layout.clock
    if not isinstance(given, Clock):
        start = (
            stored.start
            if given is None or "clock" in layout.from_shop
            else parse_moment("the clock", given, layout.date_order)
        )
        start = start if start.tzinfo or layout.timezone else start.replace(tzinfo=stored.start.tzinfo)
        given = Clock(
            start, stored.unit, shifts=layout.shifts or stored.shifts, timezone=layout.timezone or stored.timezone
        )
    times = [0.0, *plan.numbers("finish", plan.jobs)]
    for role in {"due", "deadline", "release"} & set(plan.used):
        dated = [job for job in plan.jobs if job.row.cell(plan.used[role]) != ""]
        times += plan.numbers(plan.columns.title(plan.used[role]).casefold(), dated)
    if repr(given) != repr(stored) and any(given.format(time) != stored.format(time) for time in times):
        raise InputError(
            f"{plan.table.source}: its times count on {stored!r}, and another clock or other shifts would move its "
            "dates. Leave those options out, or start again from an export"
        )
    return given


def _warn_of_moved_dates(plan: JobTable, stored: Clock) -> None:
    """Editing or deleting the calendar's columns moves every date, and the last finish shows it."""
    with suppress(InputError, IndexError):
        last = plan.jobs[-1]
        written = parse_moment("", last.row.cell(plan.columns.named("finish_at"))).replace(tzinfo=None)
        now = stored.at(plan.numbers("finish", [last])[0]).replace(tzinfo=None)
        if abs((now - written).total_seconds()) > 60:
            moved = f"its clock, shifts and timezone end job {quote(last.name)} at {now}, not at {written} as written"
            warnings.warn(f"{plan.table.source}: {moved}", RushfrontWarning, stacklevel=2)
