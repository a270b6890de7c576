"""Time a plan by the shop's own starts and finishes."""

import math
from itertools import pairwise
from typing import NamedTuple

from core.text.formatting import listed, plural
from rushfront.calendar.clock import Clock
from rushfront.calendar.units import SECONDS
from rushfront.notes import Note, tell
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.instance.pending import Pace, PendingJob
from rushfront.reading.instance.repeats import keep_one_machine
from rushfront.reading.table.cells import quote

#: Saving a table from a spreadsheet rounds it by up to this share.
ROUNDING = 1e-7


class Plan(NamedTuple):
    jobs: list[PendingJob]
    #: When each job starts, if the fields do not imply it.
    starts: list[float] | None = None
    #: The end of the last idle time that no release explains.
    idle_until: float = 0.0


class Slack(NamedTuple):
    """Dates are usually rounded to the minute, and are held to the second. These are the two in the clock's unit."""

    minute: float = 0.0
    second: float = 0.0

    @classmethod
    def of(cls, clock: Clock | None) -> "Slack":
        if clock is None:
            return cls()
        if clock.unit == "s":
            return cls(minute=0, second=1)
        return cls(60 / SECONDS[clock.unit], 1 / SECONDS[clock.unit])


def follow_own_times(plan: JobTable, jobs: list[PendingJob], pace: Pace, clock: Clock | None) -> None:
    """Put the plan in the order of its own times, and turn its idle times into releases and its finishes into dues."""
    key = "start" if "start" in plan.used else "finish"
    for job in jobs:
        if key not in job.fields:
            raise job.error(f"is planned but has no {key}; if it is a new order, name it with --new", key)
        if job.fields[key] < 0:
            raise job.error(f"has its {key} before time 0; give an earlier --clock, or leave it out with --where", key)
    jobs.sort(key=lambda job: job.fields[key])
    slack = Slack.of(clock)
    if key == "start":
        _refuse_overlaps(plan, jobs, max(slack), clock)
    time = 0.0
    slipped = []
    for job in jobs:
        start = job.fields.pop("start", 0.0)
        finish = job.fields.pop("finish", None)
        if start > time * (1 + ROUNDING) + slack.second / 2:
            job.fields["release"] = max(start, job.fields.get("release", 0))
        time = max(time, job.fields.get("release", 0))
        starts_late = key == "start" and time > start * (1 + ROUNDING) + slack.minute
        time = pace.finish(time, job.duration)
        ends_late = False
        if finish is not None and not math.isclose(finish, time, rel_tol=ROUNDING, abs_tol=slack.second / 2):
            job.fields.setdefault("due", finish)
            ends_late = time > finish + slack.minute
        if starts_late or ends_late:
            slipped.append(job)
    if slipped:
        cause = (
            f"with these durations, releases, a and b, {plural(len(slipped), 'job')} cannot keep the plan's own times"
        )
        tell_of_jobs(slipped, cause, key)


def tell_of_jobs(jobs: list[PendingJob], cause: str, role: str) -> None:
    table = jobs[0].table
    names = listed([quote(job.name) for job in jobs], 3)
    title = table.columns.title(table.used.get(role)) or None
    tell(Note(f"{cause}: {names}", table.table.source, title, jobs[0].entry.row.number, topic=role))


def _refuse_overlaps(plan: JobTable, jobs: list[PendingJob], slack: float, clock: Clock | None) -> None:
    for job in jobs:
        if job.fields.get("finish", math.inf) < job.fields["start"]:
            raise job.error("finishes before it starts", "finish")
    for ahead, job in pairwise(jobs):
        start = job.fields["start"]
        end = ahead.fields.get("finish", ahead.fields["start"] + ahead.duration - slack)
        if start >= end * (1 - ROUNDING):
            continue
        shown = clock.format(start, starting=True) if clock else f"{start:g}"
        other = f"job {quote(ahead.name)} in {plan.table.row_word} {ahead.entry.row.number}"
        cause = f"job {quote(job.name)} starts at {shown}, before {other} ends"
        way_out = keep_one_machine(plan.columns, ahead.entry.row, job.entry.row)
        machines = plan.columns.meaning("machine")
        if machines and not way_out.answers:
            cause += f", on the same {quote(plan.columns.title(machines[0]))}"
        raise plan.table.error(
            job.entry.row, cause + way_out.text, plan.columns.title(plan.used["start"]), way_out.answers
        )
