"""Two rows that cannot both be right: say how they differ, and how to go on."""

from typing import NamedTuple, Protocol

from core.errors import InputError
from rushfront.notes import Answer
from rushfront.reading.columns.headers import Columns
from rushfront.reading.columns.selection import as_test, values_of
from rushfront.reading.options.layout import as_flags
from rushfront.reading.table.cells import Row, Table, as_text, quote


class NamedRows(Protocol):
    table: Table
    columns: Columns
    rows: list[Row]

    def name(self, row: Row) -> str: ...


class WayOut(NamedTuple):
    """A sentence to add to a refusal, and the same as options."""

    text: str = ""
    answers: tuple[Answer, ...] = ()


def refuse_repeat(jobs: NamedRows, first: Row, row: Row) -> InputError:
    """Return the refusal of a row that has the name of an earlier one."""
    way_out = keep_one_machine(jobs.columns, first, row)
    if not way_out.answers:
        way_out = _join_a_column(jobs)
    cause = f"duplicate job name {quote(jobs.name(row))}, also in {jobs.table.row_word} {first.number}"
    title = jobs.columns.title(jobs.columns.used["job"])
    return jobs.table.error(row, cause + way_out.text, title, way_out.answers)


def keep_one_machine(columns: Columns, one: Row, other: Row) -> WayOut:
    """Say how to keep one machine, if two rows are for different ones."""
    for column in columns.meaning("machine"):
        names = values_of([one, other], column)
        if len(names) > 1:
            differ = f"{quote(columns.title(column))} ({quote(names[0])} and {quote(names[1])})"
            answers = tuple(Answer(f"Keep {name}", {"where": [as_test(columns, column, [name])]}) for name in names)
            return WayOut(
                f". The rows differ in {differ}; keep one machine with {as_flags(answers[0].options)}", answers
            )
    return WayOut()


def _join_a_column(jobs: NamedRows) -> WayOut:
    columns = jobs.columns
    names = [jobs.name(row) for row in jobs.rows]
    for column, title in enumerate(columns.titles[:60]):
        pairs = {(name, as_text(row.cell(column))) for name, row in zip(names, jobs.rows, strict=True)}
        if column not in columns.used.values() and len(pairs) == len(jobs.rows):
            options = {"job_column": f"{columns.choice(columns.used['job'])}+{columns.choice(column)}"}
            text = f". {quote(title)} tells the rows apart; to use it, give {as_flags(options)}"
            return WayOut(text, (Answer("Each row is a job", options),))
    return WayOut()
