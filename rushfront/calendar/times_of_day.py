"""What follows a date: a time of day, perhaps with an offset from UTC, or a window between two times."""

import re
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

_TIME = re.compile(
    r"[t, -]*(?P<before>上午|下午)? ?(?P<h>\d\d?)"
    r"(?:[:.h时点時](?:(?P<m>\d\d?)分?(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?)秒?)?)?|(?= ?[apu]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    r" ?(?P<zone>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.ASCII,
)
_WINDOW = re.compile(
    r"(?P<first>[, -]*\d.*?)(?P<between> ?(?:[-–—~至到]|\.\.) ?| (?:to|until|bis|a|as) )(?P<last>\d.*)"
)
#: Programs write an offset straight after the time, or after a space.
_OFFSET_MARKS = ("-", " -")
#: The offsets west of Greenwich, without their sign.
_OFFSET = re.compile(r"(0?\d|1[0-2])(:00)?|0?[239]:30")
_MORNING = ("a", "上午")
_AFTERNOON = ("p", "下午")


class TimeOfDay(NamedTuple):
    hour: int
    minute: int
    second: float
    #: The word for the morning or the afternoon, if the hour is one of twelve.
    half: str | None
    offset: timedelta | None

    @property
    def since_midnight(self) -> timedelta:
        hour = self.hour
        if self.half in _MORNING and hour == 12:
            hour = 0
        elif self.half in _AFTERNOON and hour < 12:
            hour += 12
        return timedelta(hours=hour, minutes=self.minute, seconds=self.second)

    def on(self, midnight: datetime) -> datetime:
        """Raise a `ValueError` for a time that does not exist. 24:00 is the end of the day."""
        if self.minute > 59 or self.second >= 60 or self.since_midnight > timedelta(days=1):
            raise ValueError
        if self.half in _MORNING and self.hour > 12:
            raise ValueError
        moment = midnight + self.since_midnight
        return moment if self.offset is None else moment.replace(tzinfo=timezone(self.offset))


class Window(NamedTuple):
    first: TimeOfDay
    last: TimeOfDay
    #: Whether the text could as well be one time and its offset, as 08:00-10:00 could.
    could_be_an_offset: bool

    @property
    def is_overnight(self) -> bool:
        return self.last.since_midnight <= self.first.since_midnight


def parse_time(text: str) -> TimeOfDay | None:
    """Read text in lower case, and return None if it is no time of day."""
    found = _TIME.fullmatch(text)
    if found is None:
        return None
    offset = None
    if found["zone"] or found["sign"]:
        offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
        if found["sign"] == "-":
            offset = -offset
    second = float((found["s"] or "0").replace(",", "."))
    return TimeOfDay(int(found["h"]), int(found["m"] or 0), second, found["half"] or found["before"], offset)


def parse_window(text: str) -> Window | None:
    """Read text in lower case, and return None unless it could be two times of day."""
    found = _WINDOW.fullmatch(text)
    if found is None:
        return None
    first = _end_of_window(found["first"])
    last = _end_of_window(found["last"])
    if first is None or last is None or first.offset is not None or last.offset is not None:
        return None
    if (first.half is None) != (last.half is None) or found["first"].count(":") > max(found["last"].count(":"), 1):
        return None  # The two ends of a window are written alike.
    is_bare_hour = found["first"].strip(", -").isdecimal()
    could_be_an_offset = found["between"] in _OFFSET_MARKS and _OFFSET.fullmatch(found["last"]) and not is_bare_hour
    if could_be_an_offset and found["between"] == " -":
        return None
    return Window(first, last, bool(could_be_an_offset))


def _end_of_window(text: str) -> TimeOfDay | None:
    """In a window, a bare hour is a time too."""
    return parse_time(text) or parse_time(f"{text}:00")
