"""Columns of moments: numbers in the unit of time, or dates on a clock."""

import math
import re
from datetime import datetime, time, timedelta
from typing import Any

from core.errors import InputError
from rushfront.calendar.clock import Clock
from rushfront.calendar.dates import DateReader
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.table.cells import Row, quote
from rushfront.reading.values.lengths import Amount

#: What exports write for no date.
_NO_DATE = re.compile(r"[-–—]*|n/?a|none|null|na[tn]|tbd|0000-00-00.*|00\.00\.0000", re.IGNORECASE)
_COMPACT = re.compile(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0)?")


class TimeColumn:
    """Reads one column for a role, which says what a date with no time of day means."""

    def __init__(self, jobs: JobTable, column: int, role: str) -> None:
        self._column, self._role, self._layout = column, role, jobs.layout
        self._cells = [row.cell(column) for row in jobs.columns.body]
        self._dates, self._amounts = DateReader(self._cells, jobs.layout.date_order), jobs.reader(column)
        # 20260424 is a date, unless the unit is so small that it could be a time.
        filled = (str(cell) for cell in self._cells if cell != "")
        self._compact = all(map(_COMPACT.fullmatch, filled)) and "s" not in (jobs.unit, jobs.layout.unit)
        self._timed: bool | None = None

    def read(self, row: Row) -> datetime | Amount | None:
        """An error goes on from the name of the value."""
        cell = row.cell(self._column)
        if isinstance(cell, str) and _NO_DATE.fullmatch(cell):
            return None
        if self._compact:
            cell = _COMPACT.sub(r"\1-\2-\3", str(cell))
        if (moment := self._dates.moment(cell)) is None:
            try:
                return self._amounts.amount(row)
            except InputError as error:
                raise InputError(str(error).replace("not a number", "not a number or a date")) from None
        if moment.has_time or self._role in ("start", "release"):
            return moment.at
        # Among cells that have a time, one that is stored as a moment means midnight.
        if (self._role == "finish" or isinstance(cell, datetime)) and self._has_times():
            return moment.at
        return moment.at + (timedelta(days=1) if moment.at.year < 9999 else timedelta())

    def time(self, row: Row, unit: str | None, clock: Clock | None) -> float | None:
        value, cell = self.read(row), row.cell(self._column)
        if isinstance(value, datetime):
            if clock is None:
                raise InputError(f"is a date, {quote(cell)}, so give the date of time 0 with --clock or --start-column")
            try:
                return clock.signed_time_of(value)
            except InputError as error:
                raise InputError(f"cannot be used: {error}") from None
        if value is None:
            return None
        if clock and _is_time_of_day(cell):
            raise InputError(f"is a time of day with no date: {quote(cell)}")
        today = (clock.wall_start - datetime(1899, 12, 30)).days if clock else math.inf
        if unit in ("h", "d") and value.unit is None and abs(value.value - today) < 1000:
            raise InputError(f"looks like a spreadsheet's number for a date: {quote(cell)}; format it as a date")
        if value.unit and unit is None:
            raise InputError(f"has a unit, {quote(cell)}, but the durations have none; give --unit")
        return value.counted_in(unit, self._layout.day_hours)

    def _has_times(self) -> bool:
        if self._timed is None:
            self._timed = any(
                cell.time() != time() if isinstance(cell, datetime) else ":" in str(cell) for cell in self._cells
            )
        return self._timed


def _is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell)))
