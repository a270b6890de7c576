"""Working time: the stretches in which the machine runs, in seconds from a start."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from core.errors import InputError, LimitError

DAY, MOST_YEARS, MOST_STRETCHES, MOST_CHARACTERS = 86_400, 100, 200_000, 4000
#: The syntax allows these, but they depend on a place or leave the hours open.
_UNSURE = re.compile(r"\b(PH|SH|sunrise|sunset|dawn|dusk|unknown)\b|\d\+(?!\s*\d)|:\d\d/", re.IGNORECASE)


class Stretch(NamedTuple):
    """Time in which the machine runs and the wall clock does not jump."""

    #: Seconds of work, and seconds that have passed, from the start to the stretch's beginning.
    worked: float
    passed: float
    length: float


def moved(start: datetime, seconds: float) -> datetime:
    """Return the moment at which this many seconds have passed. Python's own sum follows the wall clock."""
    if start.tzinfo is None:
        return start + timedelta(seconds=seconds)
    return (start.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(start.tzinfo)


def steady_spans(start: datetime, low: float, high: float) -> Iterator[tuple[float, float]]:
    """Cut the seconds from `low` to `high` wherever the wall clock jumps."""
    edges = [low]
    for day in range(int(low), int(high), 7 * DAY) if start.tzinfo else ():
        before, week = moved(start, day).utcoffset(), range(day, min(day + 7 * DAY, int(high)) + 1)
        if moved(start, week[-1]).utcoffset() != before:
            edges.append(week[bisect_left(week, True, key=lambda at: moved(start, at).utcoffset() != before)])
    return pairwise([*edges, high])


class WorkingTime:
    """Converts between seconds that pass and seconds of work. The calendar is unrolled as far as is needed."""

    def __init__(self, shifts: str, start: datetime) -> None:
        self._shifts, self._start, self._reach = _checked(shifts), start, (0, 0)
        self.stretches: list[Stretch] = []
        try:
            self._unroll(lambda: bool(self.stretches), True, 2)
        except LimitError:
            if self.stretches:
                raise
            raise InputError(f"the shifts {shifts!r} have no working time in two years from {start.date()}") from None

    def worked_by(self, passed: float) -> float:
        """Return the seconds of work from the start to a moment, which may lie before it."""
        if abs(passed) > MOST_YEARS * 365 * DAY:
            raise self._too_far(MOST_YEARS)
        self._unroll(lambda: self._reach[0] <= passed <= self._reach[1], passed > 0)
        found = self.stretches[max(bisect_right(self.stretches, passed, key=lambda one: one.passed) - 1, 0)]
        return found.worked + min(max(passed - found.passed, 0), found.length)

    def passed_by(self, worked: float, starting: bool) -> float:
        """Return when this much work is done or, if `starting`, when work goes on from there."""
        if abs(worked) > MOST_YEARS * 365 * DAY:
            raise self._too_far(MOST_YEARS)
        self._unroll(lambda: self._covers(worked, starting), worked >= 0)
        place = (bisect_right if starting else bisect_left)(self.stretches, worked, key=lambda one: one.worked)
        found = self.stretches[max(place - 1, 0)]
        return found.passed + worked - found.worked if worked or starting else 0

    def _covers(self, worked: float, starting: bool) -> bool:
        first, last = self.stretches[0], self.stretches[-1]
        return first.worked < worked if worked < 0 else worked + starting <= last.worked + last.length

    def _unroll(self, enough: Callable[[], bool], ahead: bool, years: int = MOST_YEARS) -> None:
        while not enough():
            low, high = self._reach
            if (reach := high if ahead else -low) >= years * 365 * DAY:
                raise self._too_far(years)
            further = min(max(2 * reach, 32 * DAY), years * 365 * DAY)
            try:
                spans = list(self._open_spans(*((high, further) if ahead else (-further, low))))
            except OverflowError:
                raise self._too_far(years) from None
            worked = self.stretches[-1].worked + self.stretches[-1].length if self.stretches else 0.0
            worked, more = worked if ahead else self.stretches[0].worked - sum(size for _, size in spans), []
            for passed, length in spans:
                more.append(Stretch(worked, passed, length))
                worked += length
            self.stretches = self.stretches + more if ahead else more + self.stretches
            self._reach = (low, further) if ahead else (-further, high)
            if len(self.stretches) > MOST_STRETCHES:
                raise LimitError(f"the shifts have over {MOST_STRETCHES:,} stretches of work in the time needed")

    def _open_spans(self, low: float, high: float) -> Iterator[tuple[float, float]]:
        """Yield when each stretch begins, and its length. The machine runs whenever the wall clock says so."""
        from opening_hours import OpeningHours, State

        hours = OpeningHours(self._shifts)
        for first, last in steady_spans(self._start, low, high):
            wall = moved(self._start, first).replace(tzinfo=None)
            for opens, closes, state, _ in hours.intervals(wall, wall + timedelta(seconds=last - first)):
                if state == State.OPEN:
                    yield first + (opens - wall).total_seconds(), (closes - opens).total_seconds()

    def _too_far(self, years: int) -> LimitError:
        return LimitError(
            f"this needs more working time than the shifts have within {years} years of {self._start.date()}; "
            "check the dates, the unit and b"
        )


def _checked(shifts: str) -> str:
    from opening_hours import validate

    example = 'such as "Mo-Fr 06:00-14:00; 2026 Apr 03 off"'
    if not isinstance(shifts, str) or len(shifts) > MOST_CHARACTERS:
        raise InputError(f"shifts must be text of at most {MOST_CHARACTERS:,} characters, {example}")
    shifts = " ".join(shifts.split())
    if not shifts.isprintable() or not validate(shifts):
        raise InputError(f"the shifts {shifts!r} are not in OpenStreetMap's opening_hours syntax, {example}")
    if unsure := _UNSURE.search(re.sub('"[^"]*"', "", shifts)):
        raise InputError(f"the shifts cannot use {unsure[0]!r}; give fixed hours and each closed date, {example}")
    return shifts
