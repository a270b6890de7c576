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
_DAYS = [
    re.compile(f"{form}(?!\\d)", re.ASCII)
    for form in (
        r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?)(?: ?[日号.])?",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)",
        r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<name>[a-z]+)\.?,?[-/ ]?(?P<y>\d{4}|\d\d(?!:))",
        r"(?P<name>[a-z]+)\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})",
    )
]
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
        self._order, self._conflict = order and check_choice("date order", order, DATE_ORDERS), ""
        if order is None:
            shown: dict[str, str] = {}
            for cell in {cell: None for cell in column if isinstance(cell, str)}:
                if day := _DAYS[1].match(_tidy(cell)):
                    first, second = int(day["first"]), int(day["second"])
                    if (first > 12) != (second > 12):
                        shown.setdefault("dmy" if first > 12 else "mdy", cell)
            self._order = next(iter(shown)) if len(shown) == 1 else None
            if len(shown) > 1:
                self._conflict = f"is in a column with both {shown['dmy']!r} and {shown['mdy']!r}; write them alike"

    def moment(self, cell: Any) -> Moment | None:
        """Return None for what is no date. An error goes on from the name of the value."""
        if isinstance(cell, datetime):
            plain = getattr(cell, "to_pydatetime", lambda warn: cell)(warn=False)
            return Moment(plain, plain.time() != time())
        if isinstance(cell, date):
            return Moment(datetime.combine(cell, time()), False)
        if not isinstance(cell, str) or len(cell) > 80:
            return None
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:|\d{8}T\d{4}", cell):
            with suppress(ValueError):
                return Moment(datetime.fromisoformat(cell), True)
        text = _tidy(cell)
        day = next(filter(None, (form.match(text) for form in _DAYS)), None)
        if day is None or day.groupdict().get("name", "may") not in _MONTHS:
            return None
        rest = text[day.end() :].strip()
        if (clock := _TIME.fullmatch(rest)) is None and rest:
            return None
        year, month, number = self._day(day.groupdict(), cell)
        try:
            midnight = datetime(year, month, number)
            return Moment(_with_time(midnight, clock), True) if clock else Moment(midnight, False)
        except (ValueError, OverflowError):
            raise InputError(f"is not a date that exists: {cell!r}") from None

    def _day(self, parts: dict[str, str], cell: str) -> tuple[int, int, int]:
        year = int(parts["y"]) + (0 if len(parts["y"]) == 4 else 2000 if parts["y"] < "69" else 1900)
        if "first" not in parts:
            return year, _MONTHS[parts["name"]] if "name" in parts else int(parts["m"]), int(parts["d"])
        first, second = int(parts["first"]), int(parts["second"])
        if self._order is None and first != second and min(first, second) <= 12:
            raise InputError(
                self._conflict
                or f"is ambiguous: {cell!r} could have the day or the month first. Give --date-order dmy or mdy"
            )
        return (year, second, first) if self._order == "dmy" else (year, first, second)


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


def _tidy(cell: str) -> str:
    text = cell[:80].casefold()
    if not text.isascii():
        spelt = unicodedata.normalize("NFKD", text.translate(str.maketrans("년월일−", "年月日-")))
        text = "".join(c for c in spelt if not unicodedata.combining(c))
    return _WEEKDAY.sub("", " ".join(text.split()))


def _with_time(midnight: datetime, clock: re.Match[str]) -> datetime:
    hour, minute, second = int(clock["h"]), int(clock["m"] or 0), float((clock["s"] or "0").replace(",", "."))
    if half := clock["half"] or clock["before"]:
        if hour > 12 and half in ("a", "上午"):
            raise ValueError
        hour = hour % 12 + 12 * (half in ("p", "下午")) if hour <= 12 else hour
    if minute > 59 or second >= 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    moment = midnight + timedelta(hours=hour, minutes=minute, seconds=second)
    if not (clock["zone"] or clock["sign"]):
        return moment
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return moment.replace(tzinfo=timezone(-offset if clock["sign"] == "-" else offset))
