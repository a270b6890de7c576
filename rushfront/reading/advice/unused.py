"""Find the columns that would change the answer, and say how to use them."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from core.errors import InputError
from core.text.formatting import listed
from rushfront.reading.columns.headers import chosen_columns, kind_of
from rushfront.reading.columns.selection import values_of, where_option
from rushfront.reading.columns.vocabulary import header_rank, is_closed
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.table.cells import Row, as_text, quote, shell_word
from rushfront.reading.values.moments import TimeColumn
from rushfront.reading.values.numbers import looks_numeric

_MEANINGS = {
    "due": "due dates",
    "deadline": "deadlines",
    "release": "release dates",
    "start": "the plan's own starts",
    "finish": "the plan's own finishes",
    "quantity": "quantities, which count if each duration is for one piece",
    "setup": "set-up times",
    "weight": "priorities or weights (a larger weight counts more)",
    "decline": "the costs of declining",
}
_OURS = ("start", "finish", "promised", "start_at", "finish_at", "promised_at")


class Unused(NamedTuple):
    #: A role such as "due", or "machine", "status" or "kind".
    role: str
    column: int
    title: str
    holds: str
    options: str
    has_dates: bool = False
    #: What the user must still decide, beyond pasting the options.
    needs: tuple[str, ...] = ()

    def message(self) -> str:
        more = f", with {listed(self.needs)}" * bool(self.needs)
        found = f"the column {quote(self.title)} is not used, but seems to hold {self.holds}"
        return f"{found}. To use it{more}: {self.options}"


def unused_columns(jobs: JobTable, planned: list[Row], has_clock: bool) -> list[Unused]:
    """Return at most one column for each role. `planned` are the rows that count as planned jobs."""
    columns, rows = jobs.columns, [job.row for job in jobs.jobs]
    ignored = {k for name in jobs.layout.ignore_column or () for k in chosen_columns(columns.header, name)}
    ignored |= {k for name in _OURS if jobs.is_schedule and (k := columns.named(name)) is not None}
    found: dict[str, Unused] = {}
    for one in (*_mixed_rows(jobs, rows, planned), *_fields(jobs, rows, ignored | set(jobs.used.values()))):
        if one.column not in ignored:
            found.setdefault(one.role, one)
    if (start := found.get("start")) and (finish := found.pop("finish", None)):
        both = f"the plan's own times, with {quote(finish.title)}"
        found["start"] = start._replace(holds=both, options=f"{start.options} {finish.options}")
    for role, one in found.items():
        if one.has_dates and not has_clock:
            needs = ["the durations' --unit"] * (jobs.unit is None and jobs.layout.unit is None)
            if not (start and start.has_dates):
                needs.append("the plan's start as --clock")
            elif role != "start":
                one = one._replace(options=f"{one.options} {start.options}")
            found[role] = one._replace(needs=(*one.needs, *needs))
    return list(found.values())


def _mixed_rows(jobs: JobTable, rows: list[Row], planned: list[Row]) -> Iterator[Unused]:
    """Yield the columns that show rows which do not belong in one plan."""
    columns = jobs.columns
    for k in columns.meaning("machine"):
        names = values_of(rows, k)
        if len(names) > 1 and k not in jobs.used.values() and k not in jobs.tested:
            holds = f"{len(names):,} machines ({listed(list(map(quote, names)), 3)}), which are run as one"
            yield Unused("machine", k, columns.title(k), holds, where_option(columns, k, names[:1]))
    kinds = [k for k, cell in enumerate(columns.header.cells) if header_rank("kind", as_text(cell)) is not None]
    for k in dict.fromkeys([*columns.meaning("status"), *kinds]):
        if k == jobs.used.get("kind"):
            continue
        title = columns.title(k)
        if closed := [value for value in values_of(rows, k) if is_closed(value)]:
            holds = f"jobs that need no work ({listed(list(map(quote, closed)), 3)})"
            yield Unused("status", k, title, holds, where_option(columns, k, closed, False))
        rush = [value for value in values_of(planned, k) if kind_of(title, value, jobs.layout) == "new"]
        if rush and "kind" not in jobs.used:
            unknown = any(
                kind_of(title, row.cell(k), jobs.layout) is None and not is_closed(as_text(row.cell(k))) for row in rows
            )
            options = columns.option("kind", k) + " --kinds '*=planned'" * unknown
            yield Unused("kind", k, title, f"new orders ({quote(rush[0])}), which count as planned", options)


def _fields(jobs: JobTable, rows: list[Row], taken: set[int]) -> Iterator[Unused]:
    columns = jobs.columns
    for role, holds in _MEANINGS.items():
        for k in () if role in jobs.used else columns.meaning(role):
            if k in taken or not (values := values_of(rows, k)):
                continue
            options, dated, needs = columns.option(role, k), False, tuple[str, ...]()
            numbers = [_as_number(value) for value in values[:50]]
            if role == "weight":
                if len({as_text(row.cell(k)).casefold() for row in rows}) == 1:
                    continue
                if None in numbers:
                    pairs = ",".join(f"{value[:30]}=1" for value in values[:8] if "," not in value)
                    options += f" --weights {shell_word(pairs + ',*=1' * (len(values) > 8))}"
                    needs = ("your own numbers",)
            elif role in ("quantity", "setup", "decline"):
                if not any(map(looks_numeric, values[:50])) or set(numbers) == {
                    {"quantity": 1, "setup": 0}.get(role)
                } - {None}:
                    continue
            elif not (kinds := _kinds_of_time(jobs, k, role, rows)) or (role == "release" and set(numbers) == {0}):
                continue
            else:
                dated = datetime in kinds
                needs = ("--date-order dmy or mdy",) * (InputError in kinds)
            yield Unused(role, k, columns.title(k), holds, options, dated, needs)


def _as_number(text: str) -> float | None:
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return None


def _kinds_of_time(jobs: JobTable, column: int, role: str, rows: list[Row]) -> set[Any]:
    """Return the types of the first times in a column. `InputError` stands for a date whose order is unclear."""
    times, kinds = TimeColumn(jobs, column, role), set[Any]()
    for row in [row for row in rows if row.cell(column) != ""][:50]:
        try:
            kinds.add(type(times.read(row)))
        except InputError as error:
            kinds |= {datetime, InputError} if "--date-order" in str(error) else set()
            # A due date counts in any form, even "week 12".
            kinds |= (
                {str} if role in ("due", "deadline") and any(map(str.isdigit, as_text(row.cell(column)))) else set()
            )
    return kinds - {type(None)}
