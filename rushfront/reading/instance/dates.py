"""A promise is a date. When downtime or overtime changes what the clock counts, its time changes and its date stays."""

from collections.abc import Iterator
from datetime import datetime

from core.errors import InputError
from core.origin import Dated, Event
from core.tables import DATED_FIELDS, PROMISE
from rushfront.calendar.clock import Clock
from rushfront.calendar.periods import Period, parse_periods
from rushfront.notes import Note, tell
from rushfront.reading.instance.pending import PendingJob
from rushfront.reading.options.layout import Layout


def todays_clock(plan_clock: Clock | None, layout: Layout) -> tuple[Clock | None, list[Event]]:
    """Return the plan's clock with the downtime and overtime that have come since, and those as events."""
    down = parse_periods("--down", layout.down, layout.date_order)
    overtime = parse_periods("--overtime", layout.overtime, layout.date_order)
    if not (down or overtime):
        return plan_clock, []
    if plan_clock is None:
        option = "--down" if down else "--overtime"
        raise InputError(f"{option} takes dates, so give the date of time 0 with --clock or --start-column")
    usual = plan_clock.without_events()
    clock = plan_clock.with_events(down=down, overtime=overtime)
    added = usual.with_events(down=down, overtime=overtime)
    for extra in added.overtime:
        # Overtime that was agreed earlier may well be lost to a breakdown.
        if (stop := _covering(extra, added.down)) and "overtime" not in layout.from_shop:
            raise InputError(f"--overtime {extra} contradicts --down {stop}, in which no work is done")
        if stop := _covering(extra, plan_clock.down):
            tell(Note(f"--overtime {extra} changes nothing, as the machine is down {stop}", topic="overtime"))
    if down and not added.hours_down:
        tell(Note("--down changes nothing, as no work would be done then anyway", topic="down"))
    if overtime and not added.hours_overtime:
        reason = "those are working hours already" if clock.shifts else "without --shifts the machine never stops"
        tell(Note(f"--overtime changes nothing, as {reason}", topic="overtime"))
    events = [Event("down", f"down {period}") for period in added.down]
    events += [Event("overtime", f"overtime {period}") for period in added.overtime]
    return clock, events


def _covering(period: Period, others: tuple[Period, ...]) -> Period | None:
    return next((other for other in others if other.start <= period.start and period.end <= other.end), None)


def move_job(job: PendingJob, old: Clock, new: Clock) -> None:
    """Count a job's times on another clock."""
    for field in DATED_FIELDS:
        if field not in job.fields:
            continue
        time = job.fields[field]
        if field in job.dates:
            job.fields[field] = new.signed_time_of(job.dates[field])
        elif field != "release" or time > 0:
            job.dates[field] = old.at(time, starting=field == "release")
            job.fields[field] = new.time_from(old, time, starting=field == "release")
    if job.wait is not None:
        job.wait = job.wait._replace(until=new.time_from(old, job.wait.until, starting=True))
    if job.finish:
        job.dates["finish"] = old.at(job.finish)
        job.start = new.time_from(old, job.start, starting=True)
        job.finish = max(job.start, new.time_from(old, job.finish))


def dates_of(jobs: list[PendingJob], clock: Clock | None) -> dict[tuple[str, str], Dated]:
    """Return the dates that the jobs' times stand for, by name and field."""
    if clock is None:
        return {}
    usual = clock.without_events() if clock.down else None
    return {(job.name, field): dated for job in jobs if job.dates for field, dated in _dates(job, usual)}


def _dates(job: PendingJob, usual: Clock | None) -> Iterator[tuple[str, Dated]]:
    for field in DATED_FIELDS:
        if field in job.dates:
            yield field, Dated(job.fields[field], job.dates[field])
    promise = job.dates.get("due" if "due" in job.fields else "finish")
    if usual is not None and promise is not None:
        yield PROMISE, Dated(job.fields.get("due", job.finish), _last_work_by(promise, usual))


def _last_work_by(date: datetime, clock: Clock) -> datetime:
    return clock.at(clock.signed_time_of(date))
