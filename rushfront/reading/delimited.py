"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from core.errors import InputError
from rushfront.reading.table import HEADER_ROWS, Row, Table, Wanted, make_row


def read_delimited(text: str, source: str, wanted: Wanted) -> Table:
    """Split the text by the separator that gives the best header."""
    text = text.rstrip("\x1a\r\n")
    wanted.check_size(source, max(text.count("\n"), text.count("\r")))
    declared = re.match(r'"?sep=([,;\t|])"?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(",;\t|", key=lambda mark: _fit(text[: 1 << 18], mark, wanted))
    wanted.check_size(source, 0, text.count(delimiter))
    try:
        rows = list(_rows(text, delimiter, source, strict=True))
    except InputError:
        # A space after a closing quote is harmless, but a stray quote that swallows rows is not.
        rows = list(_rows(text + "\n", delimiter, source, strict=False))
        if len(rows) < sum(bool(line.strip(f' "{delimiter}')) for line in re.split(r"[\r\n]+", text)):
            raise
    return Table(source, rows, delimiter)


def _fit(start: str, delimiter: str, wanted: Wanted) -> tuple[int, int]:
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
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quotation mark is not closed properly"
        raise InputError(f"{source}, row {number}: {cause}") from None
