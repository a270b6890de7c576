"""Open one table of jobs, or a plan and a table of new jobs, and apply the options that pick columns and rows."""

import warnings

from core.errors import InputError, RushfrontWarning
from core.text.formatting import listed
from rushfront.reading.columns.headers import (
    Columns,
    chosen_columns,
    name_columns,
)
from rushfront.reading.columns.roles import missing_column
from rushfront.reading.columns.selection import Test, parse_test, select_rows, unknown_values, values_of
from rushfront.reading.columns.vocabulary import field_of, header_rank, parse_kind
from rushfront.reading.instance.exports import Export
from rushfront.reading.instance.jobs import JobTable, is_schedule, name_key
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import Table, as_text, quote


def read_tables(opened: list[Export], layout: Layout) -> list[JobTable]:
    new = opened[1] if len(opened) > 1 else None
    _check_choices(opened)
    tables: list[JobTable] = []
    for one, tests in zip(opened, find_tests(opened), strict=True):
        table, columns, own = one.table, one.columns, one.layout
        rows, before = select_rows(table, columns, tests, own.hidden_rows), {j.name for t in tables for j in t.jobs}
        _warn_of_lost_orders(table, columns, tests, {row.number for row in rows})
        tables.append(JobTable(table, columns, rows, own, new is None and not layout.new_jobs, before))
        tables[-1].tested = {test.column for test in tests if test.keeps}
    plan = tables[0]
    if new is None and not (layout.new_jobs or "kind" in plan.used or plan.is_schedule):
        raise missing_column(plan.table, plan.columns.header, "kind", plan.layout.chosen)
    _check_new(plan, tables[1:])
    return tables


def find_tests(opened: list[Export]) -> list[list[Test]]:
    """Return each table's tests. A test may be meant for only one of two tables."""
    tests: list[list[Test]] = [[] for _ in opened]
    first = opened[0]
    for text in dict.fromkeys(text for one in opened for text in one.layout.where or ()):
        found = {
            k: test
            for k, one in enumerate(opened)
            if text in (one.layout.where or ()) and (test := parse_test(one.columns.header, text, one.columns.body))
        }
        for k, test in found.items():
            tests[k].append(test)
        if is_schedule(first.table):
            continue
        if not found:
            titles = listed([quote(cell) for cell in first.columns.header.cells if cell != ""], 60)
            raise first.table.error(first.columns.header, f"--where {text!r} names no column; the headers are {titles}")
        seen = [value for k, test in found.items() for value in values_of(opened[k].columns.body, test.column)]
        if complaint := unknown_values(next(iter(found.values())), seen):
            raise InputError(f"{opened[next(iter(found))].table.source}: --where {text!r}: {complaint}")
    return tests


def _check_choices(opened: list[Export]) -> None:
    """A choice may be meant for only one of two files, but not for neither."""
    plan = opened[0]
    for role, choice in plan.layout.chosen.items():
        headers = [one.columns.header for one in opened]
        if not any(chosen_columns(h, choice) or (role == "job" and name_columns(h, choice)) for h in headers):
            raise missing_column(plan.table, plan.columns.header, role, plan.layout.chosen)
    if plan.layout.weights and not any(one.layout.weight_column for one in opened):
        raise InputError("--weights needs --weight-column, to say which column holds those words")


def _warn_of_lost_orders(table: Table, columns: Columns, tests: list[Test], kept: set[int]) -> None:
    """A rush order often has no machine yet, and a test of the machine would drop it."""
    for k in (test.column for test in tests if test.keeps and field_of(columns.title(test.column)) == "machine"):
        blank = [row for row in columns.body if row.number not in kept and row.cell(k) == ""]
        kinds = [c for c, cell in enumerate(columns.header.cells) if header_rank("kind", as_text(cell)) is not None]
        lost = [
            str(row.number)
            for row in blank
            if any(parse_kind(as_text(row.cell(c)), header_rank("kind", columns.title(c)) == 2) == "new" for c in kinds)
        ]
        if lost:
            rows = f"{table.row_word} {listed(lost, 4)}"
            message = f"--where leaves out new orders with no {quote(columns.title(k))}, in {rows}"
            warnings.warn(
                f"{table.source}: {message}; end the test with a comma to keep them", RushfrontWarning, stacklevel=2
            )


def _check_new(plan: JobTable, others: list[JobTable]) -> None:
    names = {name_key(job.name): job.row.number for job in plan.jobs} if others else {}
    for table in others:
        for job in table.jobs:
            if (number := names.get(name_key(job.name))) is not None:
                where = f"{plan.table.source}, {plan.table.row_word} {number}"
                raise table.table.error(job.row, f"duplicate job name {quote(job.name)}, also in {where}")
            if job.kind == "planned":
                raise table.table.error(job.row, f"job {quote(job.name)} is marked planned, among the new jobs")
