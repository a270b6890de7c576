"""Turn a table's rows into jobs."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from core.errors import InputError
from core.text.formatting import plural
from rushfront.clock import SECONDS, check_unit
from rushfront.reading.columns import Columns
from rushfront.reading.numbers import NumberReader, looks_numeric
from rushfront.reading.table import Row, Table, as_text, quote, unguard_formula
from rushfront.reading.vocabulary import is_total, parse_header

#: A table with these columns is a schedule that we wrote.
SCHEDULE_COLUMNS = ("job", "duration", "start", "finish", "promised", "delay")
MAX_NAME = 1000


class Job(NamedTuple):
    name: str
    #: A bare number, or seconds if the cell held a time.
    amount: float
    in_seconds: bool
    kind: str | None
    row: Row

    @property
    def key(self) -> str:
        """The name in one form, since an accent can be stored in two ways that look the same."""
        return unicodedata.normalize("NFC", self.name)


@dataclass
class JobTable:
    """The jobs in one table, with what is known about their unit."""

    table: Table
    columns: Columns
    decimal: str | None
    jobs: list[Job] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)

    @cached_property
    def is_schedule(self) -> bool:
        return all(self.columns.named(name) is not None for name in SCHEDULE_COLUMNS)

    @cached_property
    def unit(self) -> str | None:
        """The unit of bare numbers, from the header or from a written schedule."""
        if stated := self.setting("unit"):
            try:
                return check_unit(stated)
            except InputError as error:
                raise InputError(f"{self.table.source}: {error}") from None
        return parse_header(self.columns.title(self.columns.duration))[1] or self.columns.unit_below

    def setting(self, name: str) -> Any:
        """Return a value that the file gives for the whole table, or None."""
        if self.table.settings and name in self.table.settings:
            return self.table.settings[name]
        if not (self.is_schedule and self.jobs):
            return None
        cell = self.jobs[0].row.cell(self.columns.named(name))
        return None if cell == "" else cell

    def numbers(self, name: str, jobs: list[Job]) -> list[float]:
        """Return another column's numbers, for some of the jobs."""
        column = self.columns.named(name)
        cells = [job.row.cell(column) for job in jobs]
        reader, values = NumberReader(cells, self.table.delimiter, self.decimal), []
        for job, cell in zip(jobs, cells, strict=True):
            try:
                values.append(reader.number(cell))
            except InputError as error:
                raise self.table.error(job.row, f"the {name} of job {quote(job.name)} {error}") from None
        return values

    def duration(self, job: Job, unit: str | None) -> float:
        """Return a job's duration in `unit`, which is only None if no duration has a unit."""
        own = "s" if job.in_seconds else self.unit or unit
        return job.amount if own == unit else job.amount * SECONDS[str(own)] / SECONDS[str(unit)]

    def describe(self) -> str:
        columns, table = self.columns, self.table
        used = [quote(columns.title(k)) for k in (columns.job, columns.duration, columns.kind) if k is not None]
        text = f"{table.source}{f' ({table.encoding})' if table.encoding else ''}: columns {', '.join(used)}"
        if self.skipped:
            rows = ", ".join(str(row.number) for row in self.skipped[:5]) + ", ..." * (len(self.skipped) > 5)
            text += f"; skipped {plural(len(self.skipped), 'row')} with no job ({rows})"
        return text


def read_rows(table: Table, columns: Columns, decimal: str | None) -> JobTable:
    result = JobTable(table, columns, decimal)
    reader = NumberReader((row.cell(columns.duration) for row in columns.body), table.delimiter, decimal)
    minutes_first = bool(re.search(r"(?<!:)\bmm?:ss", columns.title(columns.duration).casefold()))
    last_job = next((row.number for row in reversed(columns.body) if looks_numeric(row.cell(columns.duration))), 0)
    role, seen = columns.named("role") if result.is_schedule else None, dict[str, int]()
    for before, row in pairwise([columns.header, *columns.body]):
        name, cell, kind = as_text(row.cell(columns.job)), row.cell(columns.duration), columns.kind_of(row)
        name = unguard_formula(name) if table.delimiter else name
        has_kind = kind is not None and row.cell(columns.kind) != ""
        in_footer = row.number > last_job and (before.number < row.number - 1 or before in result.skipped[-1:])
        if row.cells == columns.header.cells or (not has_kind and _is_note(row, columns, in_footer)):
            result.skipped.append(row)
            continue
        if table.delimiter and len(row.cells) > len(columns.header.cells):
            _check_spill(table, columns, row)
        try:
            seconds = reader.seconds(cell, minutes_first)
            amount = reader.number(cell) if seconds is None else seconds
            problem = None if 0 < amount < math.inf else f"must be positive and finite, not {quote(cell)}"
        except InputError as error:
            seconds, amount, problem = None, 0.0, str(error)
        job = Job(name, amount, seconds is not None, kind, row)
        if not has_kind and row.cell(role) not in ("frozen", "planned", "new") and _is_total(result, job):
            result.skipped.append(row)
            continue
        _check(result, job, problem, seen)
        result.jobs.append(job)
    return result


def _is_note(row: Row, columns: Columns, in_footer: bool) -> bool:
    """Whether a row is a comment or a footer. A lone word may be a job that lacks its duration."""
    if looks_numeric(row.cell(columns.duration)):
        return False
    first = as_text(row.cells[0])
    if first.startswith(("# ", "//")) or not any(c.isalnum() for cell in row.cells for c in as_text(cell)):
        return True
    return in_footer and sum(cell != "" for cell in row.cells) == 1 and len(as_text(row.cells[-1]).split()) > 2


def _is_total(result: JobTable, job: Job) -> bool:
    """Whether a row without a kind sums up the jobs above it."""
    labelled = is_total(job.name) or (not job.name and any(is_total(as_text(cell)) for cell in job.row.cells))
    if job.name and not labelled:
        return False
    if labelled and (result.columns.kind is not None or not job.amount or not job.name):
        return True
    since = result.skipped[-1].number if result.skipped else 0
    for first in (0, since):
        amounts = [other.amount for other in result.jobs if other.row.number > first]
        if len(amounts) > (not labelled) and math.isclose(sum(amounts), job.amount, rel_tol=0.005):
            return True
    if labelled:
        cause = (
            f"{quote(job.name)} looks like a totals row, but is not the sum above it; remove the row or rename the job"
        )
        raise result.table.error(job.row, cause)
    return False


def _check_spill(table: Table, columns: Columns, row: Row) -> None:
    """Extra cells are harmless notes, unless a decimal comma has split the duration."""
    if table.delimiter == "," and re.fullmatch(r"\d[\d.]*", row.cell(columns.duration + 1)):
        shown = f"{row.cell(columns.duration)},{row.cell(columns.duration + 1)}"
        cause = f"there are more cells than headers. If {shown} is one number, put it in quotes or use a decimal point"
        raise table.error(row, cause)
    if table.delimiter == "," and columns.kind_of(row) is None and len(columns.header.cells) > 2:
        raise table.error(row, "there are more cells than headers; put text that holds a comma in quotes")


def _check(result: JobTable, job: Job, problem: str | None, seen: dict[str, int]) -> None:
    table, columns, name = result.table, result.columns, quote(job.name)
    if not job.name:
        raise table.error(job.row, "the job's name is empty")
    if (
        len(job.name) > MAX_NAME
        or isinstance(job.row.cell(columns.job), list | dict)
        or re.search("[\ud800-\udfff\0]", job.name)
    ):
        raise table.error(job.row, f"the job's name must be text of at most {MAX_NAME} characters")
    if problem:
        raise table.error(job.row, f"the duration of job {name} {problem}")
    if columns.kind is not None and job.kind is None:
        raise table.error(
            job.row, f"the kind of job {name} must be planned or new, not {quote(job.row.cell(columns.kind))}"
        )
    if seen.setdefault(job.key, job.row.number) != job.row.number:
        raise table.error(job.row, f"duplicate job name {name}, also in {table.row_word} {seen[job.key]}")
