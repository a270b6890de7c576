"""Time a plan by what its file says: the times that we wrote, or the shop's own starts and finishes."""

import math
import warnings
from dataclasses import dataclass
from itertools import pairwise

from core.errors import InputError, RushfrontWarning
from core.text.formatting import listed, plural
from rushfront.calendar.clock import Clock
from rushfront.calendar.units import SECONDS
from rushfront.reading.instance.jobs import Entry, JobTable
from rushfront.reading.table.cells import quote

#: Saving a schedule from a spreadsheet rounds it by up to this share.
_ROUNDING = 1e-7
AFRESH = "To time the plan afresh, delete the start column"


@dataclass
class Draft:
    """A job on its way into an instance."""

    table: JobTable
    entry: Entry
    duration: float
    fields: dict[str, float]

    def error(self, cause: str) -> InputError:
        return self.table.table.error(self.entry.row, f"job {quote(self.entry.name)} {cause}")


def written_starts(plan: JobTable, jobs: list[Draft], a: float, b: float) -> tuple[list[float], float]:
    """Return a written schedule's start times, and the end of the last idle time that no release explains."""
    entries = [job.entry for job in jobs]
    starts, end, idle_until = plan.numbers("start", entries), 0.0, 0.0
    for k, (job, finish) in enumerate(zip(jobs, plan.numbers("finish", entries), strict=True)):
        earliest = max(end, job.fields.get("release", 0))
        start = starts[k] = earliest if math.isclose(starts[k], earliest, rel_tol=_ROUNDING) else starts[k]
        expected = start + job.duration * (a + b * start)
        if not math.isclose(expected, finish, rel_tol=_ROUNDING):
            cause = f"ends at {finish:g}, but a = {a:g} and b = {b:g} give {expected:g}"
            raise job.error(f"{cause}. Use the a and b that it was written with. {AFRESH}")
        if start < end:
            raise job.error(f"starts before the job ahead of it ends. {AFRESH}")
        for field in {"due", "deadline"} & set(job.fields):
            if math.isclose(job.fields[field], expected, rel_tol=_ROUNDING):
                job.fields[field] = max(job.fields[field], expected)
        idle_until, end = start if start > earliest else idle_until, expected
    return starts, idle_until


def follow_own_times(plan: JobTable, jobs: list[Draft], a: float, b: float, clock: Clock | None) -> None:
    """Put the plan in the order of its own times, and turn its idle times into releases and its finishes into dues."""
    key = "start" if "start" in plan.used else "finish"
    for job in jobs:
        if key not in job.fields:
            raise job.error(f"is planned but has no {key}; if it is a new order, name it with --new")
        if job.fields[key] < 0:
            raise job.error(f"has its {key} before time 0; give an earlier --clock, or leave it out with --where")
    jobs.sort(key=lambda job: job.fields[key])
    # Dates are usually rounded to the minute, and are held to the second.
    minute, second = (
        (size / SECONDS[clock.unit] * (clock.unit != "s" or size == 1) for size in (60, 1)) if clock else (0, 0)
    )
    if key == "start":
        _refuse_overlaps(plan, jobs, max(minute, second), clock)
    time, overrun = 0.0, []
    for job in jobs:
        start, finish = job.fields.pop("start", 0.0), job.fields.pop("finish", None)
        if start > time * (1 + _ROUNDING) + second / 2:
            job.fields["release"] = max(start, job.fields.get("release", 0))
        time = max(time, job.fields.get("release", 0))
        slipped = key == "start" and time > start * (1 + _ROUNDING) + minute
        time += job.duration * (a + b * time)
        if finish is not None and not math.isclose(finish, time, rel_tol=_ROUNDING, abs_tol=second / 2):
            job.fields.setdefault("due", finish)
            slipped |= time > finish + minute
        overrun += [quote(job.entry.name)] * slipped
    if overrun:
        cause = (
            f"with these durations, releases, a and b, {plural(len(overrun), 'job')} cannot keep the plan's own times"
        )
        warnings.warn(f"{plan.table.source}: {cause}: {listed(overrun, 3)}", RushfrontWarning, stacklevel=2)


def _refuse_overlaps(plan: JobTable, jobs: list[Draft], slack: float, clock: Clock | None) -> None:
    for job in jobs:
        if job.fields.get("finish", math.inf) < job.fields["start"]:
            raise job.error("finishes before it starts")
    for ahead, job in pairwise(jobs):
        end = ahead.fields.get("finish", ahead.fields["start"] + ahead.duration - slack)
        if job.fields["start"] < end * (1 - _ROUNDING):
            start = clock.format(job.fields["start"], starting=True) if clock else f"{job.fields['start']:g}"
            other = f"job {quote(ahead.entry.name)} in {plan.table.row_word} {ahead.entry.row.number}"
            machine = plan.other_machine(ahead.entry.row, job.entry.row)
            same = [f", on the same {quote(plan.columns.title(k))}" for k in plan.columns.meaning("machine")[:1]]
            raise job.error(f"starts at {start}, before {other} ends{machine or ''.join(same)}")
