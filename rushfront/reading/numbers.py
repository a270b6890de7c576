"""Numbers and durations as people type them. What could mean two things is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any

from core.errors import InputError, check_choice
from rushfront.clock import SECONDS, UNIT_WORDS
from rushfront.reading.table import as_text, quote

_MARKS = {"point": ".", "comma": ","}
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}(?:([., '’])\d{3})(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_AMOUNT = r"(\d[\d.,]*) ?([^\W\d]+)\.? ?"
_WITH_UNITS = re.compile(f"(?:{_AMOUNT})+")


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | time | timedelta) and not isinstance(cell, bool)
    text = _tidy(cell)
    return len(text) < 60 and any(form.fullmatch(text) for form in (_PLAIN, _GROUPED, _CLOCK, _WITH_UNITS))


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
        for text in (_tidy(cell) for cell in column if isinstance(cell, str)):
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
        if isinstance(cell, bool) or not isinstance(cell, int | float | str):
            raise InputError(f"is not a number: {quote(cell)}")
        value = self._parse(_tidy(cell)) if isinstance(cell, str) else float(str(cell))
        if not math.isfinite(value):
            raise InputError(f"is not finite: {quote(cell)}")
        return value

    def seconds(self, cell: Any, minutes_first: bool = False) -> float | None:
        """Return the seconds in a time cell, in h:mm or in "1 h 30 min", and None for anything else."""
        if isinstance(cell, datetime) and cell.year == 1900:  # A day or more, in a cell formatted h:mm.
            cell -= datetime(1899, 12, 31 if cell.month < 3 else 30)
        if isinstance(cell, time):
            cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
        if isinstance(cell, timedelta):
            return cell.total_seconds()
        if not isinstance(cell, str) or len(cell) > 60:
            return None
        if clock := _CLOCK.fullmatch(text := _tidy(cell)):
            seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
            return seconds / 60 if minutes_first and not clock[3] else seconds
        parts = re.findall(_AMOUNT, text.casefold()) if _WITH_UNITS.fullmatch(text) else []
        if parts and all(word in UNIT_WORDS for _, word in parts):
            return sum(self._parse(amount) * SECONDS[UNIT_WORDS[word]] for amount, word in parts)
        return None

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
