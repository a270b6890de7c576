"""Working hours in OpenStreetMap's `opening_hours` syntax."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta

from core.errors import InputError
from rushfront.calendar.spans import Span, total
from rushfront.calendar.units import HOUR, WEEK
from rushfront.calendar.zones import moved, steady_spans

MOST_CHARACTERS = 4000
#: The usual week is the commonest among so many, which outnumber a works holiday.
_WEEKS_COMPARED = 13
_EXAMPLE = 'such as "Mo-Fr 06:00-14:00; 2026 Apr 03 off"'
#: The syntax allows these, but they depend on a place or leave the hours open.
_UNSURE = re.compile(r"\b(PH|SH|sunrise|sunset|dawn|dusk|unknown)\b|\d\+(?!\s*\d)|:\d\d/", re.IGNORECASE)


class Shifts:
    """The hours on the wall clock in which the machine runs."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._rules = _checked(text)

    def open_spans(self, start: datetime, low: float, high: float) -> Iterator[Span]:
        """Yield the working time from `low` to `high`, in seconds that have passed since `start`."""
        from opening_hours import OpeningHours, State

        hours = OpeningHours(self._rules)
        for first, last in steady_spans(start, low, high):
            wall = moved(start, first).replace(tzinfo=None)
            for opens, closes, state, _ in hours.intervals(wall, wall + timedelta(seconds=last - first)):
                if state == State.OPEN:
                    yield first + (opens - wall).total_seconds(), first + (closes - wall).total_seconds()

    def weekly_hours(self, start: datetime) -> float:
        """Return the hours of the usual week from `start` on, which has no closed date and no clock change."""
        wall = start.replace(tzinfo=None)
        weeks = (self.open_spans(wall, week * WEEK, (week + 1) * WEEK) for week in range(_WEEKS_COMPARED))
        lengths = Counter(map(total, weeks))
        del lengths[0]
        return max(lengths, key=lambda length: (lengths[length], length), default=0) / HOUR


def _checked(shifts: str) -> str:
    from opening_hours import validate

    if not isinstance(shifts, str) or len(shifts) > MOST_CHARACTERS:
        raise InputError(f"shifts must be text of at most {MOST_CHARACTERS:,} characters, {_EXAMPLE}")
    shifts = " ".join(shifts.split())
    if not shifts.isprintable() or not validate(shifts):
        raise InputError(f"the shifts {shifts!r} are not in OpenStreetMap's opening_hours syntax, {_EXAMPLE}")
    if unsure := _UNSURE.search(re.sub('"[^"]*"', "", shifts)):
        raise InputError(f"the shifts cannot use {unsure[0]!r}; give fixed hours and each closed date, {_EXAMPLE}")
    return shifts
