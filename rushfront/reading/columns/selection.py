"""Which rows count: merged cells, hidden rows, and the tests of `--where`."""

import csv
import warnings
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from core.errors import InputError, RushfrontWarning
from core.text.formatting import listed, plural, printable
from rushfront.reading.columns.headers import Columns, chosen_columns
from rushfront.reading.table.cells import Broken, Row, Table, as_text, quote, shell_word


class Test(NamedTuple):
    column: int
    keeps: bool
    values: set[str]


def spread_merged(table: Table, columns: Columns, skip: Iterable[int]) -> None:
    """Give each row the value of a cell that is merged down over it, except in the columns to skip."""
    numbers, skipped = [row.number for row in columns.body], set(skip)
    for first, last, column in table.merged:
        rows = columns.body[bisect_left(numbers, first) : bisect_right(numbers, last)]
        if rows and rows[0].number == first and column >= 0 and column not in skipped:
            for row in rows[1:]:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = rows[0].cell(column)


def parse_test(header: Row, text: str, body: list[Row]) -> Test | None:
    """Read "Machine=Lathe,Saw". Return None if the table has no such column."""
    if "=" not in text:
        raise InputError(f'--where takes a test such as "Machine=Lathe" or "Status!=Done", not {text!r}')
    for at in (k for k, mark in enumerate(text[:300]) if mark == "="):  # A header may hold the sign too.
        name, values = text[:at], text[at + 1 :].removeprefix("=" if at and text[at - 1] != "!" else "")
        if len(found := chosen_columns(header, name.removesuffix("!"))) > 1:
            raise InputError(f"--where {text!r} fits the columns {listed([str(k + 1) for k in found])}; give a number")
        if found:
            whole = {_form(text[at + 1 :])} & {_form(row.cell(found[0])) for row in body}
            parts = next(csv.reader([printable(values)], skipinitialspace=True), None) or [""]
            return Test(found[0], not name.endswith("!"), whole or set(map(_form, parts)))
    return None


def select_rows(table: Table, columns: Columns, tests: list[Test], hidden_rows: str | None) -> list[Row]:
    rows = columns.body
    for column, keeps, values in tests:
        rows = [
            row for row in rows if isinstance(row.cell(column), Broken) or (_form(row.cell(column)) in values) == keeps
        ]
    for row in rows:
        check_cells(table, row, (test.column for test in tests))
    if hidden_rows == "skip":
        return [row for row in rows if row.number not in table.hidden]
    if hidden_rows is None and (hidden := [str(row.number) for row in rows if row.number in table.hidden]):
        message = f"{plural(len(hidden), 'hidden row')} ({listed(hidden, 5)}) read with the others"
        options = "give --hidden-rows skip to leave them out, or --hidden-rows read"
        warnings.warn(f"{table.source}: {message}; {options}", RushfrontWarning, stacklevel=2)
    return rows


def check_cells(table: Table, row: Row, columns: Iterable[int]) -> None:
    for column in columns:
        if isinstance(cell := row.cell(column), Broken):
            raise table.error(row, cell.cause(row.number, table.left + column))


def values_of(rows: list[Row], column: int) -> list[str]:
    """Return a column's different values, the commonest first. Case does not count."""
    texts = Counter(as_text(row.cell(column)) for row in rows)
    first: dict[str, str] = {}
    for text, _ in texts.most_common():
        first.setdefault(_form(text), text)
    return [text for text in first.values() if text]


def unknown_values(test: Test, bodies: list[list[Row]], column_in_each: list[int]) -> str | None:
    """Return a complaint if a test keeps a value that no table has, which is most likely a slip."""
    seen = [value for body, column in zip(bodies, column_in_each, strict=True) for value in values_of(body, column)]
    if test.keeps and (missing := sorted(test.values - {"", *map(_form, seen)})):
        values = listed(list(map(quote, dict.fromkeys(seen))), 12)
        return f"no row has {quote(missing[0])}; " + (f"the values are {values}" if seen else "the column is empty")
    return None


def as_test(columns: Columns, column: int, values: list[str], keeps: bool = True) -> str:
    """Return the test that `parse_test` reads as these values."""
    shown = [printable(value) for value in values]
    if len(shown) > 1:
        shown = ['"' + value.replace('"', '""') + '"' if set(value) & set(',"') else value for value in shown]
    name = columns.choice(column)
    return f"{column + 1 if set(name) & set('=!') else name}{'=' if keeps else '!='}{','.join(shown)}"


def where_option(columns: Columns, column: int, values: list[str], keeps: bool = True) -> str:
    return f"--where {shell_word(as_test(columns, column, values, keeps))}"


def _form(cell: object) -> str:
    text = as_text(cell)
    return (text if text.isprintable() else printable(text)).strip().casefold()
