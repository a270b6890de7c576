"""The old Excel format, through xlrd, which keeps only the cells that are filled."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cached_property, partial
from typing import Any

from rushfront.reading.table.cells import Broken, Merged, Row, Sheet, Table, Wanted, make_rows
from rushfront.reading.table.number_formats import as_shown, shows_day, shows_elapsed_time, shows_time

#: The kinds of record: a formula, the start of a part, and the mark of the program that worked formulas out.
_FORMULA = 0x0006
_BEGIN = 0x0809
_RECALCULATED = 0x01C1
_WORKSHEET = b"\x10\x00"
#: No real date is this early, so a smaller number is a length of time.
_FIRST_DAY = 366


def sheets_of(data: bytes, wanted: Wanted) -> list[Sheet]:
    book = _Book(data)
    return [
        Sheet(sheet.name, not sheet.visibility, partial(_table, book, sheet, wanted))
        for sheet in book.contents.sheets()
    ]


class _Book:
    def __init__(self, data: bytes) -> None:
        import xlrd

        self._data = data
        self.contents = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )

    def values(self, sheet: Any, row: int) -> list[Any]:
        return [self._value(cell, (sheet.number, row, column)) for column, cell in enumerate(sheet.row(row))]

    def _value(self, cell: Any, place: tuple[int, int, int]) -> Any:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_TEXT and cell.value == "" and place in self._unsaved_formulas:
            return Broken(None)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return self._date_or_time(cell)
        return cell.value

    def _date_or_time(self, cell: Any) -> date | time | timedelta:
        import xlrd

        book = self.contents
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        code = code or "yyyy-mm-dd"  # xlrd does not spell out the built-in formats of East Asia.
        length = timedelta(milliseconds=round(cell.value * 86_400_000))
        if length.days == 0 and not shows_elapsed_time(code):
            return (datetime.min + length).time()
        if cell.value < 0 or (cell.value < _FIRST_DAY and not shows_day(code)):
            return length
        return as_shown(xlrd.xldate_as_datetime(cell.value, book.datemode), shows_time(code))

    @cached_property
    def _unsaved_formulas(self) -> set[tuple[int, int, int]]:
        """The sheet, row and column of each formula, if none was ever worked out.

        The format cannot say that a formula has no value, so libraries store empty text. A real
        formula may give that too, but then the workbook has other results or says what worked them out.
        """
        places = set()
        sheet = -1
        for kind, data in self._records():
            if kind == _RECALCULATED:
                return set()
            if kind == _BEGIN and data[2:4] == _WORKSHEET:
                sheet += 1
            if kind == _FORMULA:
                row, column, _, result = struct.unpack_from("<HHH8s", data)
                is_empty_text = result.startswith(b"\x03") and result.endswith(b"\xff\xff")
                if not is_empty_text:
                    return set()
                places.add((sheet, row, column))
        return places

    def _records(self) -> Iterator[tuple[int, bytes]]:
        from xlrd.compdoc import CompDoc

        container = CompDoc(self._data, logfile=io.StringIO())
        stream = container.get_named_stream("Workbook") or container.get_named_stream("Book") or b""
        at = 0
        while at + 4 <= len(stream):
            kind, size = struct.unpack_from("<HH", stream, at)
            yield kind, stream[at + 4 : at + 4 + size]
            at += 4 + size


def _table(book: _Book, sheet: Any, wanted: Wanted, source: str) -> Table:
    wanted.check_size(source, sheet.nrows, sum(map(sheet.row_len, range(sheet.nrows))))
    rows = make_rows(book.values(sheet, row) for row in range(sheet.nrows))
    # As in the other formats, columns count from the first that holds anything.
    left = min(map(_first_filled, rows), default=0)
    rows = [Row(row.number, row.cells[left:]) for row in rows]
    hidden = {k + 1 for k, row in sheet.rowinfo_map.items() if row.hidden}
    merged = [Merged(first + 1, last, column - left) for first, last, column, _ in sheet.merged_cells]
    return Table(source, rows, left=left, hidden=hidden, merged=merged)


def _first_filled(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell != "")
