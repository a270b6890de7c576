"""Real dates for a plan's times."""

import warnings
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import pairwise
from typing import cast
from zoneinfo import ZoneInfo

from core.errors import InputError, RushfrontWarning
from core.instance import Instance
from rushfront.calendar.dates import parse_moment
from rushfront.calendar.shifts import Stretch, WorkingTime, moved, steady_spans
from rushfront.calendar.units import SECONDS, check_unit


class Clock:
    """Says that time 0 is `start`, and that times count in `unit`: "s", "min", "h" or "d".

    Args:
        shifts: working hours in OpenStreetMap's `opening_hours` syntax. Times then count working
            time, and a job pauses over a break. Without shifts, times count the time that passes.
        timezone: a name such as "Europe/Berlin". Dates then follow its summer time.

    >>> Clock("2026-03-02T06:00", "min").format(90)
    '2026-03-02 07:30'
    >>> Clock("2026-03-06T06:00", "h", shifts="Mo-Fr 06:00-14:00").format(10)
    '2026-03-09 08:00'
    """

    def __init__(
        self,
        start: datetime | date | str,
        unit: str,
        *,
        shifts: str | None = None,
        timezone: str | tzinfo | None = None,
    ) -> None:
        start, zone = parse_moment("the clock", start), check_zone(timezone)
        self.start = start if zone is None else _in_zone(start, zone)
        self.unit = check_unit(unit)
        self.shifts = shifts
        #: The zone's name, if it has one.
        self.timezone: str | None = getattr(self.start.tzinfo, "key", None)
        self._working = None if shifts is None else WorkingTime(shifts, self.start)

    def __repr__(self) -> str:
        given = "".join(f", {name}={value!r}" for name, value in self.settings().items() if name != "clock")
        return f"Clock({self.start.isoformat()!r}, {self.unit!r}{given})"

    def at(self, time: float, *, starting: bool = False) -> datetime:
        """Return the moment of a time, to the second.

        A time at a break's edge is the break's start or, if `starting`, its end.
        """
        try:
            seconds: float = round(time * SECONDS[self.unit])
            return moved(self.start, self._working.passed_by(seconds, starting) if self._working else seconds)
        except OverflowError:
            side = "past the year 9999" if time > 0 else "before the year 1"
            raise InputError(f"time {time:g} {self.unit} is {side}; check the unit and b") from None

    def time_of(self, moment: datetime | date | str) -> float:
        """Return the time of a moment, for example to give as `now`."""
        moment = parse_moment("the moment", moment)
        if self._passed(moment) < 0:
            raise InputError(f"{moment} is before the clock starts, at {self.start}")
        return self._signed_time_of(moment)

    def format(self, time: float, *, starting: bool = False) -> str:
        """Return the moment of a time as text, to the nearest minute unless the unit is seconds."""
        moment = self.at(time, starting=starting)
        if self.unit == "s":
            return f"{moment:%Y-%m-%d %H:%M:%S}"
        return f"{moved(moment, 30) if moment.year < 9999 else moment:%Y-%m-%d %H:%M}"

    def _signed_time_of(self, moment: datetime) -> float:
        passed = self._passed(moment)
        return (self._working.worked_by(passed) if self._working else passed) / SECONDS[self.unit]

    def _passed(self, moment: datetime) -> float:
        if self.start.tzinfo is None:
            if moment.tzinfo is not None:
                raise InputError(f"{moment} has a time zone, but the clock has none; give --timezone")
            return (moment - self.start).total_seconds()
        moment = moment if moment.tzinfo else _in_zone(moment, self.start.tzinfo)
        epoch = datetime(2000, 1, 1, tzinfo=UTC)  # Within one zone, Python would subtract wall clocks.
        return ((moment - epoch) - (self.start - epoch)).total_seconds()

    def settings(self) -> dict[str, str]:
        """Return what a file must hold to rebuild this clock, beside its unit."""
        settings = {"clock": self.start.isoformat(), "shifts": self.shifts, "timezone": self.timezone}
        return {name: value for name, value in settings.items() if value}

    def _stretches(self, first: float, last: float) -> list[Stretch]:
        """Return the stretches of work that cover two times, and all between them."""
        low, high = (self._passed(self.at(time, starting=time > 0)) for time in (min(first, 0), last))
        if self._working:
            return [one for one in self._working.stretches if low <= one.passed + one.length and one.passed <= high]
        return [Stretch(begin, begin, end - begin) for begin, end in steady_spans(self.start, low, high + 1)]

    def _breaks(self, last: float) -> list[tuple[datetime, datetime]]:
        """Return when each break starts and ends on the wall clock, from time 0 to another."""
        stretches = [Stretch(0, 0, 0), *(one for one in self._stretches(0, last) if one.passed >= 0)]
        gaps = ((one.passed + one.length, other.passed) for one, other in pairwise(stretches))
        return [(self._wall(begin), self._wall(end)) for begin, end in gaps if begin < end]

    def _wall(self, passed: float) -> datetime:
        return moved(self.start, passed).replace(tzinfo=None)


def clock_of(instance: Instance, given: Clock | None) -> Clock | None:
    """Return the caller's clock, or else the one that the jobs were read with."""
    return given or cast(Clock | None, instance.clock)


def check_zone(timezone: str | tzinfo | None) -> tzinfo | None:
    if timezone is None or isinstance(timezone, tzinfo):
        return timezone
    try:
        return ZoneInfo(timezone)
    except (KeyError, ValueError, OSError, TypeError):
        raise InputError(f"there is no time zone {timezone!r}; use a name such as Europe/Berlin") from None


def _in_zone(moment: datetime, zone: tzinfo) -> datetime:
    if moment.tzinfo is not None:
        try:
            return moment.astimezone(zone)
        except OverflowError:
            raise InputError(f"{moment} is at the edge of the calendar") from None
    early, late = (moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    if early == late:
        return moment.replace(tzinfo=zone)
    taken, trouble = moved(moment.replace(tzinfo=zone), 0), "comes twice" if early > late else "is skipped"
    message = f"{moment} {trouble} in {zone} as the clocks change, and is taken as {taken}; add an offset to choose"
    warnings.warn(message, RushfrontWarning, stacklevel=4)
    return taken
