"""The size of a sheet in Excel's binary format, which must be known before calamine reads it."""

from rushfront.reading.table.cells import Span

_ROW_RECORD = 0
_FILLED_CELL_RECORDS = range(2, 12)


def span_of(content: bytes) -> Span:
    """A record is a type, a size and its data. That of a row or a cell begins with its place, counted from 0."""
    at = 0
    row = 0
    span = Span(rows=0, columns=0, filled=0)
    while at < len(content):
        kind, at = _packed_number(content, at)
        size, at = _packed_number(content, at)
        place = int.from_bytes(content[at : at + 4], "little") + 1
        if kind == _ROW_RECORD:
            row = place
        elif kind in _FILLED_CELL_RECORDS:
            span = Span(max(span.rows, row), max(span.columns, place), span.filled + 1)
        at += size
    return span


def _packed_number(content: bytes, at: int) -> tuple[int, int]:
    """Return a number of up to four bytes, and where it ends. A byte holds seven bits, and says if more follow."""
    number = 0
    for shift in range(0, 28, 7):
        byte = content[at]
        at += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, at
