"""Open a file, or standard input, and read it by its content, whatever its name says."""

import os
import re
import sys

from core.errors import InputError, LimitError
from core.runtime.files import PathLike
from rushfront.reading.delimited import read_delimited
from rushfront.reading.encodings import decode
from rushfront.reading.json_tables import read_json
from rushfront.reading.table import MAX_BYTES, Table, Wanted
from rushfront.reading.workbook import read_workbook

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(path: PathLike, wanted: Wanted, sheet: str | None = None, encoding: str | None = None) -> Table:
    source = "standard input" if path == "-" else os.fspath(path)
    data = _read_bytes(path, source)
    if data.startswith(_WORKBOOK_MARKS):
        return read_workbook(data, source, sheet, wanted)
    if sheet is not None:
        raise InputError(f"{source}: this is not a workbook, so it has no sheet {sheet!r}")
    text, detected = decode(data, source, encoding)
    is_json = source.lower().endswith((".json", ".jsonl")) or re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{])', text)
    table = read_json(text, source, wanted) if is_json and text.strip() else read_delimited(text, source, wanted)
    table.encoding = detected
    return table


def _read_bytes(path: PathLike, source: str) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None or sys.stdin.closed:
                raise InputError(f"{source}: cannot read: it is closed")
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{source}: the file is larger than the limit of {MAX_BYTES >> 20} MB")
    return data
