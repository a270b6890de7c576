"""Dates as people write them. The order of day and month is never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from typing import Any, NamedTuple

from core.errors import InputError, check_choice

DATE_ORDERS = ("dmy", "mdy")
_MONTH_NAMES = (
    "january januar janvier janv enero janeiro gennaio jan ene gen",
    "february februar fevrier fevr febrero fevereiro febbraio feb fev",
    "march marz mars marzo marco mar mrz",
    "april avril abril aprile apr avr abr",
    "may mai mayo maio maggio mag",
    "june juni juin junio junho giugno jun giu",
    "july juli juillet juil julio julho luglio jul lug",
    "august aout agosto aug ago",
    "september septembre septiembre setembro settembre sept sep set",
    "october oktober octobre octubre outubro ottobre oct okt out ott",
    "november novembre noviembre novembro nov",
    "december dezember decembre diciembre dezembro dicembre dec dez dic",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(
    r"^(mo|tu|we|th|fr|sa|su|di|mi|do|so|lun|mer|jeu|ven)[a-z]*\.?,? "
    r"|\(.\)|(星期|周)[一二三四五六日天]|(?<= )(de|at|um) "
)
_YEAR_FIRST = r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?)(?: ?[日号.])?"
_IN_ANY_ORDER = r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)"
_DAY_THEN_NAME = r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<name>[a-z]+)\.?,?[-/ ]?(?P<y>\d{4}|\d\d(?!:))"
_NAME_THEN_DAY = r"(?P<name>[a-z]+)\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})"
_DAYS = [
    re.compile(rf"{form}(?!\d)", re.ASCII) for form in (_YEAR_FIRST, _IN_ANY_ORDER, _DAY_THEN_NAME, _NAME_THEN_DAY)
]
_ISO_WITH_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:|\d{8}T\d{4}")
_LOOK_ALIKES = str.maketrans("년월일−", "年月日-")
_LONGEST = 80
_TIME = re.compile(
    r"[t, -]*(?P<before>上午|下午)? ?(?P<h>\d\d?)"
    r"(?:[:.h时点時](?:(?P<m>\d\d?)分?(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?)秒?)?)?|(?= ?[apu]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    r" ?(?P<zone>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.ASCII,
)


class Moment(NamedTuple):
    at: datetime
    #: False for a bare date, which the caller may take as the start or the end of that day.
    has_time: bool


class DateReader:
    """Reads one column. The order in 03/04/2026 is settled by `order`, or by a cell such as 24/04/2026."""

    def __init__(self, column: Iterable[Any], order: str | None) -> None:
        #: For each order that the column shows, the first cell that does.
        self._shown = _orders_shown(column) if order is None else {}
        self._order = order and check_choice("date order", order, DATE_ORDERS)
        if len(self._shown) == 1:
            [self._order] = self._shown

    def moment(self, cell: Any) -> Moment | None:
        """Return None for what is no date. An error goes on from the name of the value."""
        if isinstance(cell, date):
            return _stored_moment(cell)
        if not isinstance(cell, str) or len(cell) > _LONGEST:
            return None
        if _ISO_WITH_TIME.match(cell):
            with suppress(ValueError):
                return Moment(datetime.fromisoformat(cell), has_time=True)
        return self._written_moment(cell)

    def _written_moment(self, cell: str) -> Moment | None:
        parts, rest = _split_off_day(cell)
        clock = _TIME.fullmatch(rest)
        if not parts or (rest and clock is None):
            return None
        year, month, day = self._day(parts, cell)
        try:
            midnight = datetime(year, month, day)
            if clock is None:
                return Moment(midnight, has_time=False)
            return Moment(_with_time(midnight, clock), has_time=True)
        except (ValueError, OverflowError):
            raise InputError(f"is not a date that exists: {cell!r}") from None

    def _day(self, parts: dict[str, str], cell: str) -> tuple[int, int, int]:
        """Return the year, the month and the day."""
        year = _full_year(parts["y"])
        if "name" in parts:
            return year, _MONTHS[parts["name"]], int(parts["d"])
        if "m" in parts:
            return year, int(parts["m"]), int(parts["d"])
        first = int(parts["first"])
        second = int(parts["second"])
        if self._order is None and first != second and min(first, second) <= 12:
            raise InputError(self._why_unclear(cell))
        if self._order == "dmy":
            return year, second, first
        return year, first, second

    def _why_unclear(self, cell: str) -> str:
        if self._shown:
            return f"is in a column with both {self._shown['dmy']!r} and {self._shown['mdy']!r}; write them alike"
        return f"is ambiguous: {cell!r} could have the day or the month first. Give --date-order dmy or mdy"


def parse_moment(name: str, moment: datetime | date | str, order: str | None = None) -> datetime:
    """Read one date that the caller gave. A bare date is the start of its day."""
    if isinstance(moment, str):
        with suppress(ValueError):
            return datetime.fromisoformat(moment.strip())
    try:
        found = DateReader([moment], order).moment(moment)
    except InputError as error:
        raise InputError(f"{name} {error}") from None
    if found is None:
        raise InputError(f"{name} must be a date and time such as 2026-03-02T06:00, not {moment!r}")
    return found.at


def at_time_of_day(day: datetime, cell: Any) -> datetime | None:
    """Return the moment on a day that text such as "13:00" names, or None if it is no time of day."""
    if isinstance(cell, time):
        cell = cell.isoformat()
    if not isinstance(cell, str) or not (clock := _TIME.fullmatch(_tidy(cell))):
        return None
    try:
        return _with_time(day.replace(hour=0, minute=0, second=0, microsecond=0), clock)
    except ValueError:
        return None


def _stored_moment(cell: date) -> Moment:
    if not isinstance(cell, datetime):
        return Moment(datetime.combine(cell, time()), has_time=False)
    plain = cell.to_pydatetime(warn=False) if hasattr(cell, "to_pydatetime") else cell
    return Moment(plain, has_time=plain.time() != time())


def _orders_shown(column: Iterable[Any]) -> dict[str, str]:
    shown: dict[str, str] = {}
    for cell in dict.fromkeys(cell for cell in column if isinstance(cell, str)):
        parts, _ = _split_off_day(cell)
        if "first" not in parts:
            continue
        first = int(parts["first"])
        second = int(parts["second"])
        if first > 12 >= second:
            shown.setdefault("dmy", cell)
        elif second > 12 >= first:
            shown.setdefault("mdy", cell)
    return shown


def _split_off_day(cell: str) -> tuple[dict[str, str], str]:
    """Return the parts of the date that a cell begins with, if it does, and the rest of its text."""
    text = _tidy(cell)
    for form in _DAYS:
        if day := form.match(text):
            parts = day.groupdict()
            if "name" in parts and parts["name"] not in _MONTHS:
                break
            return parts, text[day.end() :].strip()
    return {}, text


def _full_year(digits: str) -> int:
    """Two digits are a year from 1969 to 2068, as in POSIX."""
    if len(digits) == 4:
        return int(digits)
    century = 2000 if int(digits) < 69 else 1900
    return century + int(digits)


def _tidy(cell: str) -> str:
    """Return text in lower case, without accents, weekdays and filler words."""
    text = cell[:_LONGEST].casefold()
    if not text.isascii():
        spelt = unicodedata.normalize("NFKD", text.translate(_LOOK_ALIKES))
        text = "".join(c for c in spelt if not unicodedata.combining(c))
    return _WEEKDAY.sub("", " ".join(text.split()))


def _with_time(midnight: datetime, clock: re.Match[str]) -> datetime:
    """Raise a `ValueError` for a time that does not exist. 24:00 is the end of the day."""
    hour = _hour_of_24(int(clock["h"]), clock["half"] or clock["before"])
    minute = int(clock["m"] or 0)
    second = float((clock["s"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    moment = midnight + timedelta(hours=hour, minutes=minute, seconds=second)
    if not (clock["zone"] or clock["sign"]):
        return moment
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return moment.replace(tzinfo=timezone(-offset if clock["sign"] == "-" else offset))


def _hour_of_24(hour: int, half: str | None) -> int:
    if half in ("a", "上午"):
        if hour > 12:
            raise ValueError
        return hour % 12
    if half in ("p", "下午") and hour < 12:
        return hour + 12
    return hour
