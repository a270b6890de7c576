"""Find the columns that would change the answer, and say how to use them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from core.errors import InputError
from core.text.formatting import listed
from rushfront.notes import Answer, Note
from rushfront.reading.columns.headers import chosen_columns
from rushfront.reading.columns.roles import kind_of
from rushfront.reading.columns.selection import as_test, values_of
from rushfront.reading.columns.vocabulary import is_closed
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.options.layout import as_flags
from rushfront.reading.table.cells import Row, as_text, quote
from rushfront.reading.table.shapes import looks_numeric
from rushfront.reading.values.moments import TimeColumn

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
#: A column that holds only this number changes nothing.
_NEUTRAL = {"quantity": 1, "setup": 0, "release": 0}
#: How many of a column's values are looked at.
_SAMPLE = 50


class Unused(NamedTuple):
    #: A role such as "due", or "machine", "status" or "kind".
    role: str
    column: int
    title: str
    holds: str
    #: The keywords of `read_jobs` that would use it.
    keywords: Mapping[str, Any]
    has_dates: bool = False
    #: What the user must still decide, beyond pasting the options.
    needs: tuple[str, ...] = ()

    @property
    def options(self) -> str:
        return as_flags(self.keywords)

    def note(self, jobs: JobTable) -> Note:
        found = f"the column {quote(self.title)} is not used, but seems to hold {self.holds}"
        more = f", with {listed(self.needs)}" if self.needs else ""
        answers = (
            Answer("Use it", self.keywords),
            Answer("Ignore it", {"ignore_column": [jobs.columns.choice(self.column)]}),
        )
        text = f"{found}. To use it{more}: {self.options}"
        return Note(text, jobs.table.source, self.title, answers=answers, topic=self.role)


def unused_columns(jobs: JobTable, planned: list[Row], has_clock: bool) -> list[Unused]:
    """Return at most one column for each role. `planned` are the rows that count as planned jobs."""
    rows = [job.row for job in jobs.jobs]
    ignored = set(jobs.own_columns)
    for name in jobs.layout.ignore_column or ():
        ignored.update(chosen_columns(jobs.columns.header, name))
    taken = ignored | set(jobs.used.values())
    found: dict[str, Unused] = {}
    for one in (*_machines(jobs, rows), *_statuses(jobs, rows, planned), *_fields(jobs, rows, taken)):
        if one.column not in ignored:
            found.setdefault(one.role, one)
    start = found.get("start")
    if start and "finish" in found:
        finish = found.pop("finish")
        both = f"the plan's own times, with {quote(finish.title)}"
        found["start"] = start._replace(holds=both, keywords={**start.keywords, **finish.keywords})
    if has_clock:
        return list(found.values())
    return [_with_a_clock(jobs, one, start) if one.has_dates else one for one in found.values()]


def _with_a_clock(jobs: JobTable, one: Unused, start: Unused | None) -> Unused:
    """Add what a column of dates needs while there is no clock."""
    needs = list(one.needs)
    keywords = dict(one.keywords)
    if jobs.unit is None and jobs.layout.unit is None:
        needs.append("the durations' --unit")
    if start and start.has_dates:
        keywords.update(start.keywords)
    else:
        needs.append("the plan's start as --clock")
    return one._replace(keywords=keywords, needs=tuple(needs))


def _machines(jobs: JobTable, rows: list[Row]) -> Iterator[Unused]:
    columns = jobs.columns
    for column in columns.meaning("machine"):
        names = values_of(rows, column)
        if len(names) > 1 and column not in jobs.used.values() and column not in jobs.tested:
            holds = f"{len(names):,} machines ({_some(names)}), which are run as one"
            keep_one = {"where": [as_test(columns, column, names[:1])]}
            yield Unused("machine", column, columns.title(column), holds, keep_one)


def _statuses(jobs: JobTable, rows: list[Row], planned: list[Row]) -> Iterator[Unused]:
    """Yield the columns that mark jobs as closed, or as new while they count as planned."""
    columns = jobs.columns
    for column in dict.fromkeys([*columns.meaning("status"), *columns.ranked("kind")]):
        if column == jobs.used.get("kind"):
            continue
        title = columns.title(column)
        if closed := [value for value in values_of(rows, column) if is_closed(value)]:
            leave_out = {"where": [as_test(columns, column, closed, keeps=False)]}
            yield Unused("status", column, title, f"jobs that need no work ({_some(closed)})", leave_out)
        rush = [value for value in values_of(planned, column) if kind_of(title, value, jobs.layout) == "new"]
        if rush and "kind" not in jobs.used:
            keywords = {"kind_column": columns.choice(column)}
            words = {as_text(row.cell(column)) for row in rows}
            if any(kind_of(title, word, jobs.layout) is None and not is_closed(word) for word in words):
                keywords["kinds"] = "*=planned"
            yield Unused("kind", column, title, f"new orders ({quote(rush[0])}), which count as planned", keywords)


def _fields(jobs: JobTable, rows: list[Row], taken: set[int]) -> Iterator[Unused]:
    columns = jobs.columns
    for role, holds in _MEANINGS.items():
        if role in jobs.used:
            continue
        for column in columns.meaning(role):
            if column in taken or not (values := values_of(rows, column)):
                continue
            if role in _NEUTRAL and all(_as_number(value) == _NEUTRAL[role] for value in values[:_SAMPLE]):
                continue
            one = Unused(role, column, columns.title(column), holds, {f"{role}_column": columns.choice(column)})
            if role == "weight":
                yield from _weights(one, rows, values)
            elif role not in ("quantity", "setup", "decline"):
                yield from _times(one, jobs, rows)
            elif any(map(looks_numeric, values[:_SAMPLE])):
                yield one


def _weights(one: Unused, rows: list[Row], values: list[str]) -> Iterator[Unused]:
    if len({as_text(row.cell(one.column)).casefold() for row in rows}) == 1:
        return
    if all(_as_number(value) is not None for value in values[:_SAMPLE]):
        yield one
        return
    pairs = ",".join(f"{value[:30]}=1" for value in values[:8] if "," not in value)
    if len(values) > 8:
        pairs += ",*=1"
    yield one._replace(keywords={**one.keywords, "weights": pairs}, needs=("your own numbers",))


def _times(one: Unused, jobs: JobTable, rows: list[Row]) -> Iterator[Unused]:
    """Yield the column if any of its first cells holds a time."""
    times = TimeColumn(jobs, one.column, one.role)
    filled = [row for row in rows if row.cell(one.column) != ""]
    has_times = False
    for row in filled[:_SAMPLE]:
        try:
            value = times.read(row)
        except InputError as error:
            if "--date-order" in str(error):
                one = one._replace(has_dates=True, needs=("--date-order dmy or mdy",))
            # A due date counts in any form, even "week 12".
            if one.role in ("due", "deadline") and any(map(str.isdigit, as_text(row.cell(one.column)))):
                has_times = True
            continue
        if isinstance(value, datetime):
            one = one._replace(has_dates=True)
        elif value is not None:
            has_times = True
    if has_times or one.has_dates:
        yield one


def _as_number(text: str) -> float | None:
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return None


def _some(values: list[str]) -> str:
    return listed([quote(value) for value in values], 3)
