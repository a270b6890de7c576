"""DataFrames of pandas and polars."""

from datetime import date, datetime, time
from typing import Any

import numpy as np

from rushfront.reading.table.cells import DateOrMidnight, Row, Table, Wanted, make_rows
from rushfront.reading.table.json_tables import SETTINGS

_NAME = "the DataFrame"


def read_frame(frame: Any, wanted: Wanted) -> Table:
    """Rows count from 0, as `iloc` does."""
    wanted.check_entries(_NAME, len(frame))
    wanted.check_size(_NAME, len(frame), len(frame) * len(frame.columns))
    attributes = getattr(frame, "attrs", {})
    settings = {key: attributes[key] for key in SETTINGS if key in attributes}
    if hasattr(frame, "iloc"):
        frame = _with_index_as_columns(frame)
        columns = frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist()
    else:
        columns = [column.to_list() for column in frame.get_columns()]
    header = Row(-1, [_title(label) for label in frame.columns])
    lines = zip(*map(_cells, columns), strict=True)
    return Table(_NAME, [header, *make_rows(map(list, lines), first=0)], settings=settings)


def _with_index_as_columns(frame: Any) -> Any:
    """An index counts if it has names or holds text."""
    index = frame.index
    if any(name is not None and name not in frame.columns for name in index.names):
        return frame.reset_index(allow_duplicates=True)
    if index.names == [None] and len(index) and all(isinstance(label, str) for label in index):
        return frame.reset_index(names="id", allow_duplicates=True)
    return frame


def _title(label: Any) -> str:
    levels = label if isinstance(label, tuple) else (label,)
    return " ".join(map(str, levels)).strip()


def _cells(values: list[Any]) -> list[Any]:
    """Only a column that has bare dates too can say that 00:00 is meant as a time."""
    cells = [_plain(value) for value in values]
    if any(type(cell) is date for cell in cells):
        return cells
    return [DateOrMidnight.of(cell) if _is_midnight(cell) else cell for cell in cells]


def _is_midnight(cell: Any) -> bool:
    return isinstance(cell, datetime) and cell.time() == time()


def _plain(value: Any) -> Any:
    """Turn one of numpy's values into Python's, and NaN into None."""
    if isinstance(value, np.datetime64 | np.timedelta64) and np.datetime_data(value.dtype)[0] == "ns":
        value = value.astype(f"{value.dtype.kind}8[us]")  # Nanoseconds would come out as a whole number.
    if hasattr(value, "dtype") and getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, float) and value != value:
        return None
    return value
