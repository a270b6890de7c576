"""The times of a written schedule."""

import math

from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.instance.pending import Pace, PendingJob
from rushfront.reading.instance.plan import ROUNDING, Plan

AFRESH = "To time the plan afresh, delete the start column"


def follow_written_times(table: JobTable, jobs: list[PendingJob], pace: Pace) -> Plan:
    entries = [job.entry for job in jobs]
    starts = []
    end = 0.0
    idle_until = 0.0
    for job, start, finish in zip(jobs, table.numbers("start", entries), table.numbers("finish", entries), strict=True):
        earliest = max(end, job.fields.get("release", 0))
        if math.isclose(start, earliest, rel_tol=ROUNDING):
            start = earliest
        expected = pace.finish(start, job.duration)
        if not math.isclose(expected, finish, rel_tol=ROUNDING):
            cause = f"ends at {finish:g}, but a = {pace.a:g} and b = {pace.b:g} give {expected:g}"
            raise job.error(f"{cause}. Use the a and b that it was written with. {AFRESH}")
        if start < end:
            raise job.error(f"starts before the job ahead of it ends. {AFRESH}")
        for field in {"due", "deadline"} & set(job.fields):
            if math.isclose(job.fields[field], expected, rel_tol=ROUNDING):
                job.fields[field] = max(job.fields[field], expected)
        if start > earliest:
            idle_until = start
        starts.append(start)
        end = expected
    return Plan(jobs, starts, idle_until)
