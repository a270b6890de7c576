"""Open a file, standard input or a DataFrame, and read it by its content, whatever its name says."""

import os
import re
import sys
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from core.errors import InputError, LimitError
from core.runtime.files import PathLike
from rushfront.reading.bytes.encodings import decode
from rushfront.reading.table.cells import MAX_BYTES, Row, Table, Wanted, make_row
from rushfront.reading.table.delimited import read_delimited
from rushfront.reading.table.json_tables import SETTINGS, read_json
from rushfront.reading.table.workbook import read_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "PathLike | IO[Any] | DataFrame"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "iloc")


def read_table(source: Source, wanted: Wanted, sheet: str | None = None, encoding: str | None = None) -> Table:
    if is_frame(source):
        return _read_frame(source, wanted)
    return parse_table(*read_content(source), wanted, sheet, encoding)


def parse_table(data: bytes | str, name: str, wanted: Wanted, sheet: str | None, encoding: str | None) -> Table:
    if isinstance(data, bytes) and data.startswith(_WORKBOOK_MARKS):
        return read_workbook(data, name, sheet, wanted)
    if sheet is not None:
        raise InputError(f"{name}: this is not a workbook, so it has no sheet {sheet!r}")
    text, detected = decode(data, name, encoding) if isinstance(data, bytes) else (data.lstrip("\ufeff"), None)
    is_json = name.lower().endswith((".json", ".jsonl")) or re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{])', text)
    table = read_json(text, name, wanted) if is_json and text.strip() else read_delimited(text, name, wanted)
    table.encoding = detected
    return table


def read_content(source: Any) -> tuple[bytes | str, str]:
    """Return what a path, "-" or an open file holds, and what to call it."""
    if hasattr(source, "read"):
        name = given if isinstance(given := getattr(source, "name", None), str) else "the open file"
    elif isinstance(source, str | os.PathLike):
        name = "standard input" if source == "-" else os.fspath(source)
    else:
        raise InputError(f"expected a path, an open file or a DataFrame, not {type(source).__name__}")
    try:
        if hasattr(source, "read"):
            data = source.read(MAX_BYTES + 1)
        elif source == "-":
            if sys.stdin is None or sys.stdin.closed:
                raise InputError("it is closed")
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(source, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{name}: the file is larger than the limit of {MAX_BYTES >> 20} MB")
    return data, name


def _read_frame(frame: Any, wanted: Wanted) -> Table:
    """An index counts as columns if it has names or holds text. Rows count from 0, as `iloc` does."""
    wanted.check_size("the DataFrame", len(frame), frame.size)
    settings, index = {key: frame.attrs[key] for key in SETTINGS if key in frame.attrs}, frame.index
    if any(name is not None and name not in frame.columns for name in index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif index.names == [None] and index.inferred_type == "string":
        frame = frame.reset_index(names="id", allow_duplicates=True)
    header = [" ".join(map(str, title)) if isinstance(title, tuple) else str(title) for title in frame.columns]
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = (
        make_row(number, [cell.item() if hasattr(cell, "dtype") and not cell.ndim else cell for cell in cells])
        for number, cells in enumerate(values)
    )
    return Table(
        "the DataFrame", [Row(-1, [title.strip() for title in header]), *filter(None, rows)], settings=settings
    )
