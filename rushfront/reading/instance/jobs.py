"""Turn a table's rows into named jobs with their durations."""

import math
import re
import unicodedata
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from core.errors import InputError, RushfrontWarning
from core.job import FIELDS
from core.tables import SCHEDULE_COLUMNS
from core.text.formatting import listed, plural
from rushfront.calendar.units import check_unit
from rushfront.reading.columns.headers import Columns
from rushfront.reading.columns.roles import assign_columns, kind_of
from rushfront.reading.columns.selection import check_cells, values_of, where_option
from rushfront.reading.columns.vocabulary import is_closed, is_total
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import HEADER_ROWS, Broken, Row, Table, as_text, quote, shell_word, unguard_formula
from rushfront.reading.table.json_tables import FORMAT
from rushfront.reading.table.shapes import looks_numeric
from rushfront.reading.values.lengths import Amount, AmountReader
from rushfront.reading.values.numbers import NumberReader

MAX_NAME = 1000
_Value = TypeVar("_Value")


class Entry(NamedTuple):
    name: str
    #: None if the plan's own times give the duration.
    work: Amount | None
    setup: Amount | None
    kind: str | None
    row: Row


def name_key(name: str) -> str:
    """Return a name in one form, since an accent can be stored in two ways that look the same."""
    return unicodedata.normalize("NFC", name)


def is_schedule(table: Table) -> bool:
    """Whether a table is one that we wrote."""
    headers = ({as_text(cell).casefold() for cell in row.cells} for row in table.rows[:HEADER_ROWS])
    return any(titles.issuperset(SCHEDULE_COLUMNS) for titles in headers)


class JobTable:
    """The jobs in the rows of one table that count. Jobs with no names are numbered on from `before`."""

    def __init__(
        self, table: Table, columns: Columns, rows: list[Row], layout: Layout, guess_kind: bool, before: set[str]
    ) -> None:
        self.table, self.layout, self.is_schedule = table, layout, is_schedule(table)
        self.dropped, every = len(columns.body) - len(rows), columns.body
        columns.body = rows
        assign_columns(table, columns, layout, guess_kind)
        self.rows, columns.body, self.columns, self.used = columns.body, every, columns, columns.used
        #: The columns that the caller has picked rows by.
        self.tested: set[int] = set()
        self.jobs: list[Entry] = []
        self.skipped: list[Row] = []
        self.declined: list[str] = []
        #: Columns that play no role, and yet are accounted for.
        self.own_columns: set[int] = set()
        if self.is_schedule:
            ours = ("start", "finish", "promised", "start_at", "finish_at", "promised_at")
            self.own_columns = {k for name in ours if (k := columns.named(name)) is not None}
            self._use_own_columns()
        self.readers = {role: self.reader(self.used[role]) for role in ("duration", "setup") if role in self.used}
        self._quantities = self.reader(self.used["quantity"]).numbers if "quantity" in self.used else None
        self._read_rows(before)

    @cached_property
    def unit(self) -> str | None:
        """The unit that the table states for its durations."""
        if stated := self.setting("unit"):
            try:
                return check_unit(stated)
            except InputError as error:
                raise InputError(f"{self.table.source}: {error}") from None
        timed = self.readers.get("duration") or self.reader(self.used["finish"])
        return timed.finest_unit(self.rows)

    def reader(self, column: int) -> AmountReader:
        return AmountReader(self.table, self.columns, column, self.layout, self.rows)

    def setting(self, name: str) -> Any:
        """Return a value that the file gives for the whole table, or None."""
        if self.table.settings and name in self.table.settings:
            return self.table.settings[name]
        rows = (row for row in self.rows[: 100 * self.is_schedule] if looks_numeric(row.cell(self.used["duration"])))
        cells = (row.cell(self.columns.named(name)) for row in rows)
        return next((cell for cell in cells if cell != ""), None)

    def numbers(self, name: str, jobs: list[Entry]) -> list[float]:
        """Return the numbers under a header, for some of the jobs."""
        column = self.columns.named(name)
        reader = NumberReader((row.cell(column) for row in self.rows), self.table.delimiter, self.layout.decimal)
        return [self.value(job.name, job.row, name, lambda row: reader.number(row.cell(column))) for job in jobs]

    def value(self, name: str, row: Row, what: str, read: Callable[[Row], _Value]) -> _Value:
        try:
            return read(row)
        except InputError as error:
            raise self.table.error(row, f"the {what} of job {quote(name)} {error}") from None

    def describe(self) -> str:
        columns, table = self.columns, self.table
        used = ", ".join(quote(columns.title(k)) for k in sorted({*self.used.values(), *columns.name_parts}))
        text = f"{table.source}{f' ({table.encoding})' if table.encoding else ''}: columns {used}"
        text += "; jobs numbered by row" * ("job" not in self.used)
        text += f"; left out {self.dropped:,} of {plural(len(columns.body), 'row')} as asked" * bool(self.dropped)
        text += f"; left out the declined {listed(list(map(quote, self.declined)), 3)}" * bool(self.declined)
        if self.skipped:
            rows = ", ".join(str(row.number) for row in self.skipped[:5]) + ", ..." * (len(self.skipped) > 5)
            text += f"; skipped {plural(len(self.skipped), 'row')} with no job ({rows})"
        return text

    def _use_own_columns(self) -> None:
        """A written schedule has its times, and from format 2 on its fields, under fixed headers."""
        for role in ("start", "finish", "quantity", "setup"):
            self.used.pop(role, None)
        version = re.sub(r"[.,]0*$", "", as_text(self.setting("format") or 1))  # Other tools may save 2 as 2.0.
        if version.isdecimal() and len(version) < 9 and int(version) > FORMAT:
            raise InputError(f"{self.table.source}: format {version} needs a later version of rushfront")
        if version == "2":
            own = {field.removesuffix("_cost"): self.columns.named(field) for field in FIELDS}
            self.used.update({role: k for role, k in own.items() if k is not None and role not in self.used})

    def _read_rows(self, before: set[str]) -> None:
        table, columns, used = self.table, self.columns, self.used
        probe, role = used.get("duration"), columns.named("role") if self.is_schedule else None
        has_work = looks_numeric if probe is not None else lambda cell: cell != ""
        probe, title = used.get("duration", used.get("finish")), columns.title(used.get("kind"))
        last_job = next((row.number for row in reversed(self.rows) if has_work(row.cell(probe))), 0)
        seen, idle = dict[str, Row](), list[str]()
        above = dict(zip((row.number for row in columns.body), (columns.header, *columns.body), strict=False))
        numbered = (
            f"J{k}" for k in range(len(before) + 1, 2 * len(before) + len(self.rows) + 2) if f"J{k}" not in before
        )
        for row in self.rows:
            kind = kind_of(title, row.cell(used["kind"]), self.layout) if "kind" in used else None
            has_kind = kind is not None and row.cell(used["kind"]) != ""
            name, prior = self._name(row), above[row.number]
            in_footer = row.number > last_job and (prior.number < row.number - 1 or prior in self.skipped[-1:])
            is_blank = not (has_kind or has_work(row.cell(probe))) and self._is_note(row, in_footer)
            if row.cells == columns.header.cells or is_blank:
                self.skipped.append(row)
                continue
            if table.delimiter and len(row.cells) > len(columns.header.cells):
                self._check_spill(row, kind)
            if not has_kind and row.cell(role) not in ("frozen", "planned", "new") and self._is_total(name, row):
                self.skipped.append(row)
                continue
            check_cells(table, row, sorted([*used.values(), *columns.name_parts]))
            if row.cell(role) == "declined":
                self.declined.append(name)
            elif job := self._entry(name if "job" in used else next(numbered), kind, row):
                self._check(job, seen.setdefault(name_key(job.name), row))
                self.jobs.append(job)
            else:
                idle.append(f"{row.number}{f' ({quote(name)})' * bool(name)}")
        if idle:
            message = f"skipped {plural(len(idle), 'job')} with a duration of 0, in {table.row_word} {listed(idle, 4)}"
            warnings.warn(f"{table.source}: {message}", RushfrontWarning, stacklevel=2)

    def _name(self, row: Row) -> str:
        texts = [as_text(row.cell(k)) for k in (self.used.get("job"), *self.columns.name_parts)]
        return "/".join(filter(None, map(unguard_formula, texts) if self.table.delimiter else texts))

    def _entry(self, name: str, kind: str | None, row: Row) -> Entry | None:
        """Return None for a job that takes no time."""
        if not name:
            raise self.table.error(row, "the job's name is empty")
        work, setup = (
            self.value(name, row, role, lambda row: _zero_or_more(self.readers[role], row))  # noqa: B023
            if role in self.used and (role == "duration" or row.cell(self.used[role]) != "")
            else None
            for role in ("duration", "setup")
        )
        if work and self._quantities:
            pieces = self.value(name, row, "quantity", self._quantity)
            work = work._replace(value=work.value * pieces, days=work.days * pieces)
        if work and not any(part.value or part.days for part in filter(None, (work, setup))):
            return None
        return Entry(name, work, setup, kind, row)

    def _quantity(self, row: Row) -> float:
        assert self._quantities
        if (pieces := self._quantities.number(cell := row.cell(self.used["quantity"]))) < 0:
            raise InputError(f"must be zero or more, not {quote(cell)}")
        return pieces

    def _is_note(self, row: Row, in_footer: bool) -> bool:
        """Whether a row with no duration is a comment or a footer. A lone word may be a job that lacks one."""
        if isinstance(row.cell(self.used.get("job")), Broken):
            return False
        texts = [as_text(cell) for cell in row.cells if cell != "" and not isinstance(cell, Broken)]
        if as_text(row.cells[0]).startswith(("# ", "//")) or not any(c.isalnum() for text in texts for c in text):
            return True
        return in_footer and len(texts) == 1 and len(texts[0].split()) > 2

    def _is_total(self, name: str, row: Row) -> bool:
        """Whether a row without a kind sums up the jobs above it."""
        labelled = is_total(name) or (not name and any(is_total(as_text(cell)) for cell in row.cells))
        if not labelled and (name or "job" not in self.used):
            return False
        try:
            amount = self.readers["duration"].amount(row).value
        except (InputError, KeyError):
            amount = 0.0
        if labelled and ("kind" in self.used or not amount or not name or self.dropped or self._quantities):
            return True
        since = self.skipped[-1].number if self.skipped else 0
        for first in (0, since):
            amounts = [job.work.value for job in self.jobs if job.work and job.row.number > first]
            if len(amounts) > (not labelled) and math.isclose(sum(amounts), amount, rel_tol=0.005):
                return True
        if labelled:
            cause = "looks like a totals row, but is not the sum above it; remove the row or rename the job"
            raise self.table.error(row, f"{quote(name)} {cause}")
        return False

    def _check_spill(self, row: Row, kind: str | None) -> None:
        """Extra cells are harmless notes, unless a decimal comma has split the duration."""
        if self.table.delimiter != ",":
            return
        column = self.used.get("duration", len(row.cells))
        if re.fullmatch(r"\d[\d.]*", row.cell(column + 1)):
            shown = f"{row.cell(column)},{row.cell(column + 1)}"
            cause = f"If {shown} is one number, put it in quotes or use a decimal point"
            raise self.table.error(row, f"there are more cells than headers. {cause}")
        has_fields = set(self.used) - {"job", "duration", "kind"}
        if (kind is None or has_fields) and len(self.columns.header.cells) > 2:
            raise self.table.error(row, "there are more cells than headers; put text that holds a comma in quotes")

    def _check(self, job: Entry, first: Row) -> None:
        table, row, cell = self.table, job.row, job.row.cell(self.used.get("job"))
        if len(job.name) > MAX_NAME or isinstance(cell, list | dict) or re.search("[\ud800-\udfff\0]", job.name):
            raise table.error(row, f"the job's name must be text of at most {MAX_NAME} characters")
        if "kind" in self.used and job.kind is None:
            word, column = as_text(row.cell(self.used["kind"])), self.used["kind"]
            way_out = f"Say what it means with --kinds {shell_word(word[:60] + '=planned')}"
            if closed := [value for value in values_of(self.rows, column) if is_closed(value)] * is_closed(word):
                way_out = f"Leave such rows out with {where_option(self.columns, column, closed, False)}"
            raise table.error(
                row, f"the kind of job {quote(job.name)} must be planned or new, not {quote(word)}. {way_out}"
            )
        if first is not row:
            where = f"also in {table.row_word} {first.number}"
            raise table.error(row, f"duplicate job name {quote(job.name)}, {where}{self._why_twice(first, row)}")

    def other_machine(self, one: Row, other: Row) -> str:
        """Say how to keep one machine, if two rows are for different ones."""
        for column in self.columns.meaning("machine"):
            if len(names := values_of([one, other], column)) > 1:
                differ = f"{quote(self.columns.title(column))} ({quote(names[0])} and {quote(names[1])})"
                option = where_option(self.columns, column, names[:1])
                return f". The rows differ in {differ}; keep one machine with {option}"
        return ""

    def _why_twice(self, one: Row, other: Row) -> str:
        if machine := self.other_machine(one, other):
            return machine
        columns = self.columns
        for k in range(min(len(columns.header.cells), 60)):
            pairs = {(self._name(row), as_text(row.cell(k))) for row in self.rows}
            if k not in self.used.values() and len(pairs) == len(self.rows):
                joined = shell_word(f"{columns.choice(self.used['job'])}+{columns.choice(k)}")
                return f". {quote(columns.title(k))} tells the rows apart; to use it, give --job-column {joined}"
        return ""


def _zero_or_more(reader: AmountReader, row: Row) -> Amount:
    if not 0 <= (amount := reader.amount(row)).value < math.inf:
        raise InputError(f"must be positive and finite, not {quote(row.cell(reader.column))}")
    return amount
