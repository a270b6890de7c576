"""xlsx and xlsb, through calamine.

calamine gives errors as empty text, shows a negative time as a time of day, panics on a date
that is too large, and says nothing of hidden rows. So each xlsx sheet is first mended in memory.
"""

import io
import re
import zipfile
from functools import partial
from typing import Any

from rushfront.reading.table import xlsb
from rushfront.reading.table.cells import Broken, Merged, Row, Sheet, Span, Table, Wanted, column_number, make_rows

#: A character for private use, which starts a cell that has no value.
_BROKEN = "\U000f0bad"
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*?(?<!/)>')
#: A formula, or a value that is an error, negative or large.
_SUSPECT = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^<>]*+)(?<!/)>"
    rb"(?P<content><(?P=prefix)f\b[^<>]*+>(?:[^<]*+</(?P=prefix)f>)?(?:<(?P=prefix)v ?/>)?"
    rb"|(?=<(?P=prefix)v>(?:[-#]|\d{7}|[\d.]++[eE]\+?\d)))"
    rb"(?:<(?P=prefix)v>(?P<value>[^<]*+)</(?P=prefix)v>)?</(?P=prefix)c>"
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
#: The serial number of the last day of the year 9999.
_LAST_DAY = 2_958_466


def sheets_of(archive: zipfile.ZipFile, source: str, wanted: Wanted) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = {name: archive.read(name) for name in archive.namelist() if re.search(r"\.(xml|rels|bin)$", name)}
    stale = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
    hidden = {}
    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w") as copy:
        for name, content in parts.items():
            if re.search(r"worksheets/[^/]*\.bin$", name):
                wanted.check_span(source, xlsb.span_of(content))
            elif re.search(r"worksheets/[^/]*\.xml$", name):
                wanted.check_span(source, _span(content))
                hidden[name.rpartition("/")[2]] = {int(number) for number in _HIDDEN_ROW.findall(content)}
                content = _SUSPECT.sub(partial(_mend, stale), content)
            copy.writestr(name, content)
    mended.seek(0)
    book = CalamineWorkbook.from_filelike(mended)
    files = _sheet_files(parts)

    def read(name: str, called: str) -> Table:
        return _table(book.get_sheet_by_name(name), called, hidden.get(files.get(name, ""), set()))

    return [
        Sheet(entry.name, entry.visible == SheetVisibleEnum.Visible, partial(read, entry.name))
        for entry in book.sheets_metadata
        if entry.typ == SheetTypeEnum.WorkSheet
    ]


def _table(sheet: Any, source: str, hidden: set[int]) -> Table:
    top, left = sheet.start or (0, 0)
    rows = make_rows(sheet.to_python(), first=top + 1)
    for row in rows:
        _mark_broken(row)
    merged = [
        Merged(first + 1, last + 1, column - left) for (first, column), (last, _) in sheet.merged_cell_ranges or ()
    ]
    return Table(source, rows, left=left, hidden=hidden, merged=merged)


def _mark_broken(row: Row) -> None:
    for k, cell in enumerate(row.cells):
        if type(cell) is str and cell[:1] == _BROKEN:
            row.cells[k] = Broken(cell[1:] or None)


def _mend(stale: bool, cell: re.Match[bytes]) -> bytes:
    """Turn a cell with no value into marked text, and a date that cannot be one into a plain number."""
    prefix = cell["prefix"]
    attributes = cell["attributes"]
    value = cell["value"] or b""
    if b't="e"' in attributes:
        shown = value or b"#VALUE!"
    elif cell["content"] and b't="str"' not in attributes and (not value or (stale and value == b"0")):
        shown = b""
    else:
        is_number = value and not re.search(rb'\bt="[^n]', attributes)
        return cell[0] if not is_number or 0 <= float(value) < _LAST_DAY else re.sub(rb' s="\d+"', b"", cell[0])
    place = b"".join(re.findall(rb' r="\w+"', attributes))
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, place, prefix, _BROKEN.encode() + shown, prefix, prefix)


def _sheet_files(parts: dict[str, bytes]) -> dict[str, str]:
    """Return the name of each sheet's file."""
    from xml.etree.ElementTree import fromstring

    if "xl/workbook.xml" not in parts:
        return {}
    targets = {link.get("Id"): link.get("Target", "") for link in fromstring(parts["xl/_rels/workbook.xml.rels"])}
    return {
        sheet.get("name", ""): targets.get(link, "").rpartition("/")[2]
        for sheet in fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _span(content: bytes) -> Span:
    columns = {b"A"}
    last_row = 0
    filled = 0
    for cell in _FILLED.finditer(content):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
        filled += 1
    last_column = max(column_number(letters.decode()) for letters in columns)
    return Span(last_row, last_column + 1, filled)
