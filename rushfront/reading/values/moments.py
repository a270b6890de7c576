"""Columns of moments: numbers in the unit of time, or dates on a clock."""

import re
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any, Protocol

from core.errors import InputError
from rushfront.calendar.clock import Clock
from rushfront.calendar.dates import DateReader
from rushfront.reading.columns.headers import Columns
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import Row, Table, quote
from rushfront.reading.values.lengths import Amount, AmountReader

#: What exports write for no date.
_NO_DATE = re.compile(r"[-–—]*|n/?a|none|null|na[tn]|tbd|0000-00-00.*|00\.00\.0000", re.IGNORECASE)
_COMPACT = re.compile(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class TimedTable(Protocol):
    """What a column of moments needs to know of the table that it is in."""

    table: Table
    columns: Columns
    layout: Layout

    @property
    def unit(self) -> str | None: ...

    def reader(self, column: int) -> AmountReader: ...


class TimeColumn:
    """Reads one column for a role, which says what a date with no time of day means."""

    def __init__(self, jobs: TimedTable, column: int, role: str) -> None:
        self._column = column
        self._role = role
        self._layout = jobs.layout
        self._cells = [row.cell(column) for row in jobs.columns.body]
        self._dates = DateReader(self._cells, jobs.layout.date_order)
        self._amounts = jobs.reader(column)
        # 20260424 is a date, unless the unit is so small that it could be a time.
        filled = (str(cell) for cell in self._cells if cell != "")
        self._compact = all(map(_COMPACT.fullmatch, filled)) and "s" not in (jobs.unit, jobs.layout.unit)

    def read(self, row: Row) -> datetime | Amount | None:
        """An error goes on from the name of the value."""
        cell = row.cell(self._column)
        if isinstance(cell, str) and _NO_DATE.fullmatch(cell):
            return None
        if self._compact:
            cell = _COMPACT.sub(r"\1-\2-\3", str(cell))
        moment = self._dates.moment(cell)
        if moment is None:
            return self._amount(row)
        if moment.has_time or not self._means_end_of_day(cell) or moment.at.year == 9999:
            return moment.at
        return moment.at + timedelta(days=1)

    def time(self, row: Row, unit: str | None, clock: Clock | None) -> float | None:
        """Return a row's moment as a time in `unit`, or None if it has none."""
        value = self.read(row)
        cell = row.cell(self._column)
        if value is None:
            return None
        if isinstance(value, datetime):
            return _time_on(clock, value, cell)
        if clock:
            _refuse_parts_of_dates(clock, value, cell)
        if value.unit and unit is None:
            raise InputError(f"has a unit, {quote(cell)}, but the durations have none; give --unit")
        return value.counted_in(unit, self._layout.day_hours)

    def _amount(self, row: Row) -> Amount:
        try:
            return self._amounts.amount(row)
        except InputError as error:
            raise InputError(str(error).replace("not a number", "not a number or a date")) from None

    def _means_end_of_day(self, bare_date: Any) -> bool:
        if self._role in ("start", "release"):
            return False
        # Among cells that have a time, one that is stored as a moment means midnight.
        could_be_midnight = self._role == "finish" or isinstance(bare_date, datetime)
        return not (could_be_midnight and self._has_times)

    @cached_property
    def _has_times(self) -> bool:
        return any(cell.time() != time() if isinstance(cell, datetime) else ":" in str(cell) for cell in self._cells)


def _time_on(clock: Clock | None, moment: datetime, cell: Any) -> float:
    if clock is None:
        raise InputError(f"is a date, {quote(cell)}, so give the date of time 0 with --clock or --start-column")
    try:
        return clock.signed_time_of(moment)
    except InputError as error:
        raise InputError(f"cannot be used: {error}") from None


def _refuse_parts_of_dates(clock: Clock, amount: Amount, cell: Any) -> None:
    """Refuse what reads as a time since the clock's start, but was hardly meant as one."""
    if _is_time_of_day(cell):
        raise InputError(f"is a time of day with no date: {quote(cell)}")
    today = (clock.wall_start - _SPREADSHEET_EPOCH).days
    if clock.unit in ("h", "d") and amount.unit is None and abs(amount.value - today) < 1000:
        raise InputError(f"looks like a spreadsheet's number for a date: {quote(cell)}; format it as a date")


def _is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell)))
