"""DataFrames."""

from typing import Any

from rushfront.reading.table.cells import Row, Table, Wanted, make_rows
from rushfront.reading.table.json_tables import SETTINGS

_NAME = "the DataFrame"


def read_frame(frame: Any, wanted: Wanted) -> Table:
    """Rows count from 0, as `iloc` does."""
    wanted.check_size(_NAME, len(frame), frame.size)
    settings = {key: frame.attrs[key] for key in SETTINGS if key in frame.attrs}
    frame = _with_index_as_columns(frame)
    header = Row(-1, [_title(label) for label in frame.columns])
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = make_rows(([_plain(cell) for cell in cells] for cells in values), first=0)
    return Table(_NAME, [header, *rows], settings=settings)


def _with_index_as_columns(frame: Any) -> Any:
    """An index counts if it has names or holds text."""
    index = frame.index
    if any(name is not None and name not in frame.columns for name in index.names):
        return frame.reset_index(allow_duplicates=True)
    if index.names == [None] and index.inferred_type == "string":
        return frame.reset_index(names="id", allow_duplicates=True)
    return frame


def _title(label: Any) -> str:
    levels = label if isinstance(label, tuple) else (label,)
    return " ".join(map(str, levels)).strip()


def _plain(cell: Any) -> Any:
    """Turn one of numpy's values into Python's."""
    if hasattr(cell, "dtype") and cell.ndim == 0:
        return cell.item()
    return cell
