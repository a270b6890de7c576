"""xlsx and xlsb, through calamine.

calamine gives errors as empty text, shows a negative time as a time of day, panics on a date
that is too large, drops the time of every midnight, and says nothing of hidden rows. It also takes
memory for a sheet's whole rectangle. So each xlsx sheet is first checked and mended in memory.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from datetime import date, datetime, time
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import fromstring

from rushfront.reading.table import xlsb
from rushfront.reading.table.cells import Broken, Merged, Row, Sheet, Span, Table, Wanted, column_number, make_rows
from rushfront.reading.table.number_formats import BUILT_IN_WITH_TIME, as_shown, shows_time
from rushfront.reading.table.regular_xml import SHEET_DATA, is_regular, made_regular

#: A character for private use, which starts a cell that has no value.
_BROKEN = "\U000f0bad"
_FILLED = re.compile(rb'<c r="(?P<letters>[A-Z]+)(?P<row>\d+)"[^>]*+(?<!/)>')
#: A cell with a formula, an error, or a value that is negative or large.
_SUSPECT = re.compile(
    rb'<c r="(?P<place>\w+)"(?P<attributes>[^<>]*+)(?<!/)>'
    rb'(?:(?P<formula><f\b[^<>]*+>(?:[^<]*+</f>)?)|(?=<v[^<>]*+>\s*+(?:[-#]|\d{7}|[\d.]++[eE]\+?\d))|(?<=t="e">))'
    rb"(?P<saved><v ?/>|<v\b[^<>]*+>(?P<value>[^<]*+)</v>)?(?:<extLst>.*?</extLst>)?</c>"
)
#: A cell with a style, and a whole number or an ISO midnight. A sum of times may miss the number by a little.
_WHOLE_DAY = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(\d+)"[^>]*+>(?:<f\b[^<]*+(?:</f>)?)?'
    rb"<v>(?:\d{5,}+(?:\.0{8}|\.9{8}|\.0*<|<)|[\d-]+T00:00)"
)
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]*? hidden="(?:1|true)"')
_STALE = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")
#: The serial number of the last day of the year 9999.
_LAST_DAY = 2_958_466


class _Unsaid(NamedTuple):
    """What calamine does not say of a sheet."""

    hidden_rows: set[int]
    #: The row, from 1, and the column, from 0, of each midnight whose format shows the time.
    midnights: set[tuple[int, int]]


def sheets_of(archive: zipfile.ZipFile, source: str, wanted: Wanted) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = {name: archive.read(name) for name in archive.namelist() if re.search(r"\.(xml|rels|bin)$", name)}
    is_stale = bool(_STALE.search(parts.get("xl/workbook.xml", b"")))
    timed_styles = _timed_styles(parts)
    unsaid = {}
    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w") as copy:
        for name, content in parts.items():
            if re.search(r"worksheets/[^/]*\.bin$", name):
                wanted.check_span(source, xlsb.span_of(content))
            elif name.endswith(".xml") and SHEET_DATA.search(content):
                content = _checked(content, source, wanted)
                hidden_rows = {int(number) for number in _HIDDEN_ROW.findall(content)}
                unsaid[name.rpartition("/")[2]] = _Unsaid(hidden_rows, _midnights(content, timed_styles))
                content = _SUSPECT.sub(partial(_mend, is_stale), content)
            copy.writestr(name, content)
    mended.seek(0)
    book = CalamineWorkbook.from_filelike(mended)
    files = _sheet_files(parts)

    def read(name: str, called: str) -> Table:
        return _table(book.get_sheet_by_name(name), called, unsaid.get(files.get(name, ""), _Unsaid(set(), set())))

    return [
        Sheet(entry.name, entry.visible == SheetVisibleEnum.Visible, partial(read, entry.name))
        for entry in book.sheets_metadata
        if entry.typ == SheetTypeEnum.WorkSheet
    ]


def _checked(content: bytes, source: str, wanted: Wanted) -> bytes:
    """Return a sheet as regular XML, if it is within the limits."""
    if not is_regular(content):
        content = made_regular(content, source)
    wanted.check_span(source, _span(content))
    return content


def _table(sheet: Any, source: str, unsaid: _Unsaid) -> Table:
    top, left = sheet.start or (0, 0)
    rows = make_rows(sheet.to_python(), first=top + 1)
    for row in rows:
        _restore(row, left, unsaid.midnights)
    ranges = sheet.merged_cell_ranges or ()
    merged = [Merged(first + 1, last + 1, column - left) for (first, column), (last, _) in ranges]
    return Table(source, rows, left=left, hidden=unsaid.hidden_rows, merged=merged)


def _restore(row: Row, left: int, midnights: set[tuple[int, int]]) -> None:
    """Put back into a row what calamine cannot carry."""
    for column, cell in enumerate(row.cells):
        if type(cell) is str:
            if cell.startswith(_BROKEN):
                row.cells[column] = Broken(cell.removeprefix(_BROKEN) or None)
        elif isinstance(cell, date):
            moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            row.cells[column] = as_shown(moment, (row.number, left + column) in midnights)


def _mend(is_stale: bool, cell: re.Match[bytes]) -> bytes:
    """Turn a cell with no value into marked text, and a date that cannot be one into a plain number."""
    attributes = cell["attributes"]
    value = (cell["value"] or b"").strip()
    if b' t="e"' in attributes:
        return _marked(cell["place"], value or b"#VALUE!")
    if cell["formula"] and _is_unsaved(cell, value, is_stale):
        return _marked(cell["place"], b"")
    is_number = value and not re.search(rb' t="[^n]', attributes)
    if is_number and not 0 <= float(value) < _LAST_DAY:
        return re.sub(rb' s="\d+"', b"", cell[0])
    return cell[0]


def _is_unsaved(formula: re.Match[bytes], value: bytes, is_stale: bool) -> bool:
    """Empty text is a result. Libraries save a 0, and ask for the workbook to be worked out when it is opened."""
    if not formula["saved"]:
        return True
    if b' t="str"' in formula["attributes"]:
        return False
    return not value or (is_stale and value == b"0")


def _marked(place: bytes, error: bytes) -> bytes:
    return b'<c r="%b" t="str"><v>%b</v></c>' % (place, _BROKEN.encode() + error)


def _timed_styles(parts: Mapping[str, bytes]) -> set[int]:
    """Return the numbers of the cell styles that show a time of day."""
    if "xl/styles.xml" not in parts:
        return set()
    styles = fromstring(parts["xl/styles.xml"])
    is_timed = {str(number): True for number in BUILT_IN_WITH_TIME}
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        is_timed[own.get("numFmtId", "")] = shows_time(own.get("formatCode", ""))
    formats = [style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return {number for number, key in enumerate(formats) if is_timed.get(key)}


def _midnights(content: bytes, timed_styles: set[int]) -> set[tuple[int, int]]:
    if not timed_styles:
        return set()
    found = _WHOLE_DAY.findall(content)
    return {(int(row), column_number(letters.decode())) for letters, row, style in found if int(style) in timed_styles}


def _sheet_files(parts: dict[str, bytes]) -> dict[str, str]:
    """Return the name of each sheet's file."""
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
        columns.add(cell["letters"])
        last_row = max(last_row, int(cell["row"]))
        filled += 1
    last_column = max(column_number(letters.decode()) for letters in columns)
    return Span(last_row, last_column + 1, filled)
