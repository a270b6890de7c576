"""Jobs on their way into an instance."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from core.errors import InputError
from core.job import FIELDS, Job
from core.timing import finish_after
from rushfront.calendar.clock import Clock
from rushfront.reading.instance.fields import read_fields
from rushfront.reading.instance.jobs import Entry, JobTable
from rushfront.reading.table.cells import quote


class Pace(NamedTuple):
    """A job of normal duration p that starts at t takes p(a + bt)."""

    a: float
    b: float

    def finish(self, start: float, duration: float) -> float:
        return finish_after(start, duration, self.a, self.b)

    def duration(self, start: float, length: float) -> float:
        """Return the normal duration of a job that takes this long."""
        return length / (self.a + self.b * max(start, 0))


@dataclass(slots=True, eq=False)
class PendingJob:
    table: JobTable
    entry: Entry
    duration: float
    #: The numbers among the fields of `Job`, and the file's own "start" and "finish".
    fields: dict[str, float]

    @property
    def name(self) -> str:
        return self.entry.name

    def error(self, cause: str, role: str | None = None) -> InputError:
        """Return a refusal that names the job, its row and the column of a role."""
        title = self.table.columns.title(self.table.used.get(role or "")) or None
        return self.table.table.error(self.entry.row, f"job {quote(self.name)} {cause}", title)

    def as_job(self) -> Job:
        fields: dict[str, Any] = {name: value for name, value in self.fields.items() if name in FIELDS}
        try:
            return Job(self.name, self.duration, **fields)
        except InputError as error:
            raise self.table.table.error(self.entry.row, str(error)) from None

    def as_entry(self) -> Job | float:
        """A bare duration will do for an instance if there is no more to say, and is much quicker."""
        return self.as_job() if self.fields else self.duration


def read_pending(table: JobTable, unit: str | None, clock: Clock | None, pace: Pace) -> list[PendingJob]:
    jobs = []
    for entry, fields in zip(table.jobs, read_fields(table, unit, clock), strict=True):
        duration = sum(amount.counted_in(unit, table.layout.day_hours) for amount in entry.amounts)
        job = PendingJob(table, entry, duration, fields)
        if entry.work is None:
            job.duration = _from_own_times(job, pace)
        jobs.append(job)
    return jobs


def _from_own_times(job: PendingJob, pace: Pace) -> float:
    if "start" not in job.fields or "finish" not in job.fields:
        raise job.error("needs a start and a finish, as there are no durations")
    length = job.fields["finish"] - job.fields["start"]
    if length <= 0:
        raise job.error("has no working time between its start and its finish")
    return pace.duration(job.fields["start"], length)
