"""What the caller says has happened to the jobs and machines since the plan was made."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from core.errors import InputError, check_number
from core.origin import Event
from core.text.formatting import listed, plural, short_name
from core.timing import SAME_TIME
from rushfront.calendar.clock import Clock
from rushfront.calendar.dates import at_time_of_day, parse_moment
from rushfront.reading.instance.names import JobFinder
from rushfront.reading.instance.pending import PendingJob
from rushfront.reading.instance.plant import Plant, Station
from rushfront.reading.instance.progress import read_progress
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import quote


@dataclass
class News:
    cancelled: list[PendingJob]
    next_jobs: dict[Station, PendingJob]
    free_at: dict[Station, float]
    #: The share of each planned job that is done, or None if no column gives it.
    progress: dict[PendingJob, float] | None

    def events(self, clock: Clock | None) -> Iterator[Event]:
        if self.cancelled:
            yield job_event("cancel", self.cancelled, "{} cancelled")
        for station, job in self.next_jobs.items():
            place = f" on {short_name(station.name)}" if station.name else ""
            yield Event("next", f"{short_name(job.name)} is next{place}", (job.name,))
        for station, time in self.free_at.items():
            yield Event("free-at", f"{short_name(station.name or 'the machine')} is free at {shown(time, clock)}")
        if self.progress is not None:
            yield _progress_event(self.progress)


def job_event(kind: str, jobs: list[PendingJob], wording: str) -> Event:
    """`wording` has a place for the names."""
    names = listed([short_name(job.name) for job in jobs], 4)
    return Event(kind, wording.format(names), tuple(job.name for job in jobs))


def shown(time: float, clock: Clock | None) -> str:
    return clock.format(time, starting=True) if clock else f"{time:g}"


def read_time(option: str, value: float | date | str, clock: Clock | None, layout: Layout) -> float:
    """Read an option that is a number or a date."""
    with suppress(ValueError, TypeError):
        value = float(value)  # type: ignore[arg-type]
    if isinstance(value, float | int):
        return check_number(option.removeprefix("--"), value)
    if clock is None:
        raise InputError(f"{option} must be a number, or a date if --clock is given, not {value!r}")
    return clock.time_of(parse_moment(option, value, layout.date_order))


def read_news(
    layout: Layout, finder: JobFinder, plant: Plant, planned: list[PendingJob], now: float, clock: Clock | None
) -> News:
    cancelled = finder.find("--cancel", layout.cancel)
    for option, names in (("--new", layout.new_jobs), ("--next", layout.next_job), ("--firm", layout.firm)):
        if both := [job for job in finder.find(option, names) if job in cancelled]:
            raise InputError(f"--cancel contradicts {option}: both name {quote(both[0].name)}")
    next_jobs = _next_jobs(finder.find("--next", layout.next_job), plant, planned)
    free_at: dict[Station, float] = {}
    for text in layout.free_at or ():
        station, value = plant.split("--free-at", text)
        time = _free_time(value, now, clock, layout)
        if free_at.setdefault(station, time) != time:
            times = f"{shown(free_at[station], clock)} and {shown(time, clock)}"
            raise InputError(f"--free-at gives one machine two times, {times}")
    return News(cancelled, next_jobs, free_at, read_progress(finder.plan, planned))


def _next_jobs(jobs: list[PendingJob], plant: Plant, planned: list[PendingJob]) -> dict[Station, PendingJob]:
    if not jobs:
        return {}
    homes = {job: station for station, lane in plant.lanes(planned).items() for job in lane}
    next_jobs: dict[Station, PendingJob] = {}
    for job in jobs:
        if job not in homes:
            raise InputError(f"--next names {quote(job.name)}, which is a new order; it must be a job of the plan")
        other = next_jobs.setdefault(homes[job], job)
        if other is not job:
            raise InputError(f"--next names both {quote(other.name)} and {quote(job.name)}, which are on one machine")
    return next_jobs


def _free_time(value: str, now: float, clock: Clock | None, layout: Layout) -> float:
    """A bare time of day is one of today."""
    today = at_time_of_day(clock.at(now, starting=True), value) if clock and ":" in value else None
    time = read_time("--free-at", today or value, clock, layout)
    if time < now * (1 - SAME_TIME):
        way_out = "If the machine has stood idle since, name its next job with --next"
        raise InputError(f"--free-at {value} contradicts --now: it is before {shown(now, clock)}. {way_out}")
    return max(time, now)


def _progress_event(progress: dict[PendingJob, float]) -> Event:
    finished = [job for job, share in progress.items() if share == 1]
    running = [job for job, share in progress.items() if 0 < share < 1]
    parts = [f"{plural(len(finished), 'job')} done"] if finished else []
    if running:
        parts.append(listed([f"{short_name(job.name)} {100 * progress[job]:.3g}% done" for job in running], 4))
    text = ", ".join(parts) or "no job has started"
    return Event("progress", text, tuple(job.name for job in finished + running))
