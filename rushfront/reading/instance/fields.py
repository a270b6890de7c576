"""The optional columns of a table, as the fields of `Job`."""

from collections.abc import Callable
from functools import partial

from core.errors import InputError
from core.text.formatting import listed
from rushfront.calendar.clock import Clock
from rushfront.reading.columns.selection import values_of
from rushfront.reading.instance.jobs import Entry, JobTable
from rushfront.reading.table.cells import Row, as_text, quote
from rushfront.reading.values.moments import TimeColumn
from rushfront.reading.values.numbers import NumberReader

#: For each role: the name of its value, and what to call it in a message.
_ROLES = {
    "weight": ("weight", "weight"),
    "due": ("due", "due date"),
    "deadline": ("deadline", "deadline"),
    "release": ("release", "release"),
    "decline": ("decline_cost", "decline cost"),
    "start": ("start", "start"),
    "finish": ("finish", "finish"),
}


def read_fields(jobs: JobTable, unit: str | None, clock: Clock | None) -> list[dict[str, float]]:
    """Return each job's filled cells by field, with the plan's own "start" and "finish"."""
    found: list[dict[str, float]] = [{} for _ in jobs.jobs]
    for role, (field, what) in _ROLES.items():
        if role in jobs.used:
            for own, value in zip(found, read_column(jobs, role, jobs.used[role], unit, clock, what), strict=True):
                if value is not None:
                    own[field] = value
    return found


def read_column(
    jobs: JobTable, role: str, column: int, unit: str | None, clock: Clock | None, what: str = ""
) -> list[float | None]:
    read: Callable[[Row], float | None]
    if role in ("weight", "decline"):
        read = partial(_number, jobs, column, role == "weight", jobs.reader(column).numbers)
    else:
        read = partial(TimeColumn(jobs, column, role).time, unit=unit, clock=clock)
    return [jobs.value(job.name, job.row, what, read) for job in jobs.jobs]


def own_work(jobs: JobTable, job: Entry, fields: dict[str, float], a: float, b: float) -> float:
    """Return the normal duration that fills a job's own times."""
    if "start" not in fields or "finish" not in fields:
        raise jobs.table.error(job.row, f"job {quote(job.name)} needs a start and a finish, as there are no durations")
    if (length := fields["finish"] - fields["start"]) <= 0:
        raise jobs.table.error(job.row, f"job {quote(job.name)} has no working time between its start and its finish")
    return length / (a + b * max(fields["start"], 0))


def _number(jobs: JobTable, column: int, is_weight: bool, numbers: NumberReader, row: Row) -> float | None:
    cell, words = row.cell(column), jobs.layout.weights if is_weight else None
    if words and (weight := words.get(as_text(cell).casefold(), words.get("*"))) is not None:
        return float(weight)
    if cell == "":
        return None
    if words:
        raise InputError(f"is {quote(cell)}, which --weights does not list")
    try:
        return numbers.number(cell)
    except InputError as error:
        if not is_weight or "not a number" not in str(error):
            raise
        values = listed(list(map(quote, values_of(jobs.rows, column))))
        raise InputError(f"{error}. Give --weights, such as high=3,low=1, with a number for each of {values}") from None
