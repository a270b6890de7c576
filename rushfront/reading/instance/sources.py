"""Open one table of jobs, or a plan and a table of new jobs, and apply the options that pick columns and rows."""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.errors import InputError, RushfrontWarning
from core.instance import MAX_JOBS
from core.text.formatting import listed
from rushfront.reading.columns.headers import (
    Columns,
    chosen_columns,
    find_header,
    is_schedule,
    missing_column,
    name_columns,
    rate_header,
)
from rushfront.reading.columns.selection import Test, parse_test, select_rows, spread_merged, unknown_values
from rushfront.reading.columns.vocabulary import field_of, header_rank, parse_kind
from rushfront.reading.instance.jobs import JobTable, name_key
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import Table, Wanted, as_text, quote
from rushfront.reading.table.files import Source, is_frame, parse_table, read_content, read_table


class Opened(NamedTuple):
    table: Table
    columns: Columns
    layout: Layout


def open_table(source: Source, layout: Layout, sheet_option: str = "sheet") -> Opened:
    """Find a table and its header. A schedule that we wrote is read without what a shop file says of exports."""
    wanted, own = Wanted(partial(rate_header, layout.chosen), MAX_JOBS), layout.without_the_shops_columns()
    if is_frame(source):
        table = read_table(source, wanted)
    else:
        parse, table = partial(parse_table, *read_content(source), wanted), Table("", [])
        if layout.from_shop & {sheet_option, "encoding"}:
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                table = parse(getattr(own, sheet_option), own.encoding)
        if not is_schedule(table):
            table = parse(getattr(layout, sheet_option), layout.encoding)
    if is_schedule(table):  # Only a spreadsheet program, which then uses semicolons, writes it with other decimals.
        layout = own if table.delimiter == ";" else replace(own, decimal=None)
    columns = find_header(table, layout.chosen)
    if layout.weights and layout.weight_column is None and len(found := columns.meaning("weight")) == 1:
        layout = replace(layout, weight_column=columns.choice(found[0]))
    # Two jobs cannot share a length of time, so those cells stay empty and are refused.
    titles = [as_text(cell) for cell in columns.header.cells]
    lengths = [k for k, title in enumerate(titles) if header_rank("duration", title) is not None]
    spread_merged(table, columns, chosen_columns(columns.header, layout.duration_column or "") or lengths)
    return Opened(table, columns, layout)


def read_tables(path: Source, new: "Source | None", layout: Layout) -> list[JobTable]:
    if isinstance(path, str) and isinstance(new, str) and path == new == "-":
        raise InputError("only one of the two tables can come from standard input")
    opened = [open_table(path, layout), *([] if new is None else [open_table(new, layout, "new_sheet")])]
    _check_choices(opened)
    tables: list[JobTable] = []
    for (table, columns, own), tests in zip(opened, find_tests(opened), strict=True):
        rows, before = select_rows(table, columns, tests, own.hidden_rows), {j.name for t in tables for j in t.jobs}
        _warn_of_lost_orders(table, columns, tests, {row.number for row in rows})
        tables.append(JobTable(table, columns, rows, own, new is None and not layout.new_jobs, before))
        tables[-1].tested = {test.column for test in tests if test.keeps}
    plan = tables[0]
    if new is None and not (layout.new_jobs or "kind" in plan.used or plan.is_schedule):
        raise missing_column(plan.table, plan.columns.header, "kind", plan.layout.chosen)
    _check_new(plan, tables[1:])
    return tables


def find_tests(opened: list[Opened]) -> list[list[Test]]:
    """Return each table's tests. A test may be meant for only one of two tables."""
    tests: list[list[Test]] = [[] for _ in opened]
    first = opened[0]
    for text in dict.fromkeys(text for one in opened for text in one.layout.where or ()):
        found = {
            k: test
            for k, (_, columns, layout) in enumerate(opened)
            if text in (layout.where or ()) and (test := parse_test(columns.header, text, columns.body))
        }
        for k, test in found.items():
            tests[k].append(test)
        if is_schedule(first.table):
            continue
        if not found:
            titles = listed([quote(cell) for cell in first.columns.header.cells if cell != ""], 60)
            raise first.table.error(first.columns.header, f"--where {text!r} names no column; the headers are {titles}")
        bodies, columns_of = [opened[k].columns.body for k in found], [test.column for test in found.values()]
        if complaint := unknown_values(next(iter(found.values())), bodies, columns_of):
            raise InputError(f"{opened[next(iter(found))].table.source}: --where {text!r}: {complaint}")
    return tests


def _check_choices(opened: list[Opened]) -> None:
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
