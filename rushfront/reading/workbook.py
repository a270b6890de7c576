"""Excel workbooks."""

import io
import re
import zipfile
import zlib
from typing import Any

from core.errors import InputError, LimitError
from rushfront.reading.table import Table, Wanted, make_row

MAX_UNPACKED = 256 << 20
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*?(?<!/)>')


def read_workbook(data: bytes, source: str, sheet: str | None, wanted: Wanted) -> Table:
    """Read the named sheet, or else the only visible one that has the headers."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_size(data, source, wanted)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        if sheet is None:
            names = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
        else:
            names = [_find(sheet, [entry.name for entry in sheets], source)]
        tables = {name: _table(book.get_sheet_by_name(name), source) for name in names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError) as error:
        raise InputError(f"{source}: this workbook is damaged or locked by a password ({error})") from None
    if not tables:
        raise InputError(f"{source}: the workbook has no visible sheet")
    scores = {name: wanted.score(table.rows) for name, table in tables.items()}
    if len(fitting := [name for name in names if scores[name] > 1]) > 1:
        raise InputError(
            f"{source}: the sheets {', '.join(map(repr, fitting))} could each hold the jobs; "
            "choose one with --sheet (--new-sheet for the new jobs)"
        )
    return tables[max(names, key=lambda name: (scores[name], bool(tables[name].rows)))]


def _find(sheet: str, names: list[str], source: str) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"{source}: there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, names))}")


def _table(sheet: Any, source: str) -> Table:
    top = sheet.start[0] if sheet.start else 0
    rows = (make_row(number, cells) for number, cells in enumerate(sheet.to_python(), top + 1))
    return Table(f"{source}, sheet {sheet.name!r}", [row for row in rows if row])


def _check_size(data: bytes, source: str, wanted: Wanted) -> None:
    """Refuse a workbook that is small on disk and huge in memory.

    calamine allocates the whole rectangle of a sheet, so one far-off cell could take all memory.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED:
            raise LimitError(f"{source}: it unpacks to {size >> 20:,} MB, and the limit is {MAX_UNPACKED >> 20} MB")
        if "content.xml" in archive.namelist():
            raise InputError(f"{source}: this is an OpenDocument file; save it as xlsx or CSV")
        for part in archive.namelist():
            if "worksheets/" in part and part.endswith(".xml"):
                columns, last_row = {b"A"}, 0
                for cell in _FILLED_CELL.finditer(archive.read(part)):
                    columns.add(cell[1])
                    last_row = max(last_row, int(cell[2]))
                width = max(sum((letter - 64) * 26**k for k, letter in enumerate(name[::-1])) for name in columns)
                wanted.check_size(source, last_row, last_row * width)
