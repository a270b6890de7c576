"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from core.errors import InputError
from rushfront.reading.table.cells import HEADER_ROWS, MAX_BYTES, Row, Table, Wanted, make_row


def read_delimited(text: str, source: str, wanted: Wanted) -> Table:
    """Split the text by the separator that gives the best header."""
    text = text.rstrip("\x1a\r\n")
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))  # A note may be as long as the file.
    # Separators and line ends inside quotes make no cells, but it takes a moment to leave them out.
    bare = re.sub(r'"[^"]*+"', "", text) if len(text) > wanted.most_rows else ""
    wanted.check_size(source, max(bare.count("\n"), bare.count("\r")))
    declared = re.match(r'"?sep=([,;\t|])"?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(",;\t|", key=lambda mark: _fit(text[: 1 << 18], mark, wanted))
    wanted.check_size(source, 0, bare.count(delimiter))
    try:
        rows = list(_rows(text, delimiter, source, strict=True))
    except InputError:
        # A space after a closing quote is harmless, but a stray quote that swallows rows is not.
        rows = list(_rows(text + "\n", delimiter, source, strict=False))
        if len(rows) < sum(bool(line.strip(f' "{delimiter}')) for line in re.split(r"[\r\n]+", text)):
            raise
    if rows and all(len(row.cells) == 1 for row in rows):
        return _split_at_spaces(Table(source, rows, delimiter), wanted)
    return Table(source, rows, delimiter)


def _split_at_spaces(table: Table, wanted: Wanted) -> Table:
    """Try spaces as the separator of a table that seems to have one column."""
    for gap in (r" {2,}", r" +"):
        rows = [Row(row.number, re.split(gap, row.cells[0])) for row in table.rows]
        if len({len(row.cells) for row in rows}) == 1 < len(rows[0].cells) and wanted.score(rows[:1]) >= 2:
            return Table(table.source, rows, " ")
    return table


def _fit(start: str, delimiter: str, wanted: Wanted) -> tuple[float, int]:
    try:
        rows = list(islice(_rows(start, delimiter, "", strict=False), HEADER_ROWS))
    except InputError:
        return 0, 0
    return wanted.score(rows), sum(len(row.cells) > 1 for row in rows)


def _rows(text: str, delimiter: str, source: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            if row := make_row(number, cells):
                yield row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{source}, row {number}: a quotation mark is not closed properly") from None
