"""The old Excel format, through xlrd, which keeps only the cells that are filled."""

import io
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from rushfront.reading.table.cells import Broken, Merged, Row, Sheet, Table, Wanted, make_rows


def sheets_of(data: bytes, wanted: Wanted) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
    return [Sheet(sheet.name, not sheet.visibility, partial(_table, sheet, wanted)) for sheet in book.sheets()]


def _table(sheet: Any, wanted: Wanted, source: str) -> Table:
    wanted.check_size(source, sheet.nrows, sum(map(sheet.row_len, range(sheet.nrows))))
    values = ([_value(sheet.book, cell) for cell in sheet.row(k)] for k in range(sheet.nrows))
    rows = make_rows(values)
    # As in the other formats, columns count from the first that holds anything.
    left = min(map(_first_filled, rows), default=0)
    rows = [Row(row.number, row.cells[left:]) for row in rows]
    hidden = {k + 1 for k, row in sheet.rowinfo_map.items() if row.hidden}
    merged = [Merged(first + 1, last, column - left) for first, last, column, _ in sheet.merged_cells]
    return Table(source, rows, left=left, hidden=hidden, merged=merged)


def _first_filled(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell != "")


def _value(book: Any, cell: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Broken(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            if cell.value < 366:  # No real date is that early, so it is a length of time.
                return timedelta(milliseconds=round(cell.value * 86_400_000))
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
