"""What numbers and lengths of time look like. That is enough to tell a header from the cells below it."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

#: No number or length of time is written longer than this.
LONGEST = 60

PLAIN = re.compile(r"[+-]?(\d++[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
#: Thousands with a mark between them, and perhaps decimals after another mark.
GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<decimals>\d+))?",
    re.ASCII,
)
CLOCK = re.compile(r"(?P<hours>\d{1,9}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?", re.ASCII)
#: Days and then a clock, as Python, pandas, SQL and .NET write them.
DAYS_AND_CLOCK = re.compile(
    r"\+?(?P<days>\d{1,9})(?: ?(?:days?|d),? ?\+?|[ .:](?=\d+:\d\d:))(?P<clock>\d\d?:[\d:.,]+)", re.ASCII
)
#: A number and its unit, with what may join it to the next.
AMOUNT = re.compile(r"(\d[\d.,]*+) ?([^\W\d]++)[.?]?(?:,? (?:and |und |et |y |e )?)?")
#: In 1h30, the last number has no unit of its own.
WITH_UNITS = re.compile(f"(?:{AMOUNT.pattern})++(?P<rest>[0-5]\\d)?")
_ISO = re.compile(
    r"p(?:0y)?(?:0m)?(?:(?P<d>[\d.,]+)d)?(?:t(?:(?P<h>[\d.,]+)h)?(?:(?P<min>[\d.,]+)m)?(?:(?P<s>[\d.,]+)s)?)?", re.ASCII
)


def looks_numeric(cell: Any) -> bool:
    """Whether a cell has the form of a number or of a length of time."""
    if isinstance(cell, bool):
        return False
    if not isinstance(cell, str):
        return isinstance(cell, int | float | Decimal) or stored_length(cell) is not None
    text = tidy(cell[:LONGEST]).casefold()
    if len(text) >= LONGEST:
        return False
    forms = PLAIN, GROUPED, CLOCK, WITH_UNITS, DAYS_AND_CLOCK
    return any(form.fullmatch(text) for form in forms) or bool(iso_amounts(text))


def tidy(text: str) -> str:
    """Turn wide digits and the like into plain ones."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def iso_amounts(text: str) -> dict[str, str]:
    """Return the amount of each unit in an ISO 8601 duration in lower case, and nothing for other text."""
    found = _ISO.fullmatch(text)
    if found is None:
        return {}
    return {unit: amount for unit, amount in found.groupdict().items() if amount}


def stored_length(cell: Any) -> timedelta | None:
    """Read a spreadsheet's time. A day or more in a cell formatted h:mm arrives as a date near the epoch."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, date) and cell.year in (1900, 1904):
        moment = cell.replace(tzinfo=None) if isinstance(cell, datetime) else datetime.combine(cell, time())
        return moment - _epoch(cell)
    return None


def _epoch(day: date) -> datetime:
    if day.year == 1904:
        return datetime(1904, 1, 1)
    if day.month > 2:  # Excel counts a 29 February 1900, which never was.
        return datetime(1899, 12, 30)
    return datetime(1899, 12, 31)
