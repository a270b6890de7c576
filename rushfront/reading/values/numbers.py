"""Numbers and durations as people type them. What could mean two things is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from core.errors import InputError, check_choice
from rushfront.calendar.units import SECONDS, UNIT_WORDS
from rushfront.reading.table.cells import as_text, quote

_MARKS = {"point": ".", "comma": ","}
_PLAIN = re.compile(r"[+-]?(\d++[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}(?:([., '’])\d{3})(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
#: Days and then a clock, as Python, pandas, SQL and .NET write them.
_DAYS_AND_CLOCK = re.compile(r"\+?(\d{1,9})(?: ?(?:days?|d),? ?\+?|[ .:](?=\d+:\d\d:))(\d\d?:[\d:.,]+)", re.ASCII)
_ISO = re.compile(r"p(?:0y)?(?:0m)?(?:([\d.,]+)d)?(?:t(?:([\d.,]+)h)?(?:([\d.,]+)m)?(?:([\d.,]+)s)?)?", re.ASCII)
_AMOUNT = r"(\d[\d.,]*+) ?([^\W\d]++)[.?]?(?:,? (?:and |und |et |y |e )?)?"
#: In 1h30, the last number has no unit of its own.
_WITH_UNITS = re.compile(f"(?:{_AMOUNT})++(?P<rest>[0-5]\\d)?")
_NEXT_UNIT = {"h": "min", "min": "s"}


class Length(NamedTuple):
    """A length of time. `days` are those given as a word, which may be working days."""

    seconds: float
    days: float = 0.0


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | Decimal) != isinstance(cell, bool) or _as_length(cell) is not None
    text = _tidy(cell[:60]).casefold()
    forms = _PLAIN, _GROUPED, _CLOCK, _WITH_UNITS, _DAYS_AND_CLOCK
    return len(text) < 60 and (any(form.fullmatch(text) for form in forms) or _iso_parts(text) is not None)


def is_two_part_clock(cell: Any) -> bool:
    """Whether a cell could be hours and minutes as well as minutes and seconds."""
    return isinstance(cell, str) and cell.count(":") == 1 and bool(_CLOCK.fullmatch(_tidy(cell)))


def _iso_parts(text: str) -> tuple[str | None, ...] | None:
    return found.groups() if (found := _ISO.fullmatch(text)) and any(found.groups()) else None


def _as_length(cell: Any) -> timedelta | None:
    """Read a spreadsheet's time. A day or more in a cell formatted h:mm arrives as a date near the epoch."""
    if isinstance(cell, date) and cell.year in (1900, 1904):
        moment = cell.replace(tzinfo=None) if isinstance(cell, datetime) else datetime.combine(cell, time())
        return moment - (datetime(1904, 1, 1) if cell.year == 1904 else datetime(1899, 12, 31 - (cell.month > 2)))
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    return cell if isinstance(cell, timedelta) else None


def _tidy(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


class NumberReader:
    """Reads one column. "1,250" and "1.250" are settled by `decimal`, or by the other cells."""

    def __init__(self, column: Iterable[Any], delimiter: str | None, decimal: str | None) -> None:
        if decimal is not None:
            self._mark: str | None = _MARKS[check_choice("decimal", decimal, tuple(_MARKS))]
            self._grouping = True
            return
        marks, self._grouping = set(), False
        for text in (
            _tidy(cell) for cell in column if isinstance(cell, str) and len(cell) < 100 and not cell.isdigit()
        ):
            if _EITHER.fullmatch(text):
                continue
            if grouped := _GROUPED.fullmatch(text):
                if grouped[2] in ".,":
                    marks.add("," if grouped[2] == "." else ".")
                    self._grouping = True
                marks.update(grouped[3] or "")
            else:
                marks.update(re.findall(r"[.,](?=\d)", text)[:1])
        # Semicolons suggest a language with decimal commas, where 1.250 can be over a thousand.
        self._mark = marks.pop() if len(marks) == 1 else "." if not marks and delimiter != ";" else None

    def number(self, cell: Any) -> float:
        """Return a finite number, or raise an error that goes on from the name of the value."""
        if cell == "":
            raise InputError("is empty")
        if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal | str):
            raise InputError(f"is not a number: {quote(cell)}")
        value = self._parse(_tidy(cell)) if isinstance(cell, str) else float(str(cell))
        if not math.isfinite(value):
            raise InputError(f"is not finite: {quote(cell)}")
        return value

    def length(self, cell: Any, minutes_first: bool = False) -> Length | None:
        """Read a time cell, h:mm, "1 h 30 min" or "PT90M", and return None for anything else."""
        if not isinstance(cell, str):
            return None if (length := _as_length(cell)) is None else Length(length.total_seconds())
        if len(cell) > 60 or _PLAIN.fullmatch(cell):
            return None
        text = _tidy(cell).casefold()
        days, clock_text = both.groups() if (both := _DAYS_AND_CLOCK.fullmatch(text)) else (0, text)
        if clock := _CLOCK.fullmatch(clock_text):
            seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
            return Length(seconds / 60 if minutes_first and not (clock[3] or both) else seconds + 86_400 * int(days))
        if iso := _iso_parts(text):  # A comma or a point here is always a decimal mark.
            amounts = [self._finite((part or "0").replace(",", ".") + "e0") for part in iso]
            return Length(sum(amount * size for amount, size in zip(amounts, (86_400, 3600, 60, 1), strict=True)))
        if not (worded := _WITH_UNITS.fullmatch(text)):
            return None
        parts = [(amount, UNIT_WORDS.get(word)) for amount, word in re.findall(_AMOUNT, text)]
        if worded["rest"]:
            parts.append((worded["rest"], _NEXT_UNIT.get(parts[-1][1] or "")))
        if not all(unit for _, unit in parts):
            return None
        seconds = sum(self._finite(amount) * SECONDS[str(unit)] for amount, unit in parts if unit != "d")
        return Length(seconds, sum(self._finite(amount) for amount, unit in parts if unit == "d"))

    def _finite(self, text: str) -> float:
        if not math.isfinite(value := self._parse(text)):
            raise InputError(f"is not finite: {quote(text)}")
        return value

    def _parse(self, text: str) -> float:
        if either := _EITHER.fullmatch(text):
            decimal, whole = float(text.replace(",", ".")), float(text.replace(either[1], ""))
            if either[1] == self._mark:
                return decimal
            if self._mark and self._grouping:
                return whole
            raise InputError(
                f"is ambiguous: {text!r} could be {decimal:g} or {as_text(whole)}. "
                "Give --decimal comma or --decimal point"
            )
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
        if text.lstrip("+-").casefold() in ("inf", "infinity", "nan", "∞"):
            return math.nan
        raise InputError(f"is not a number: {quote(text)}")
