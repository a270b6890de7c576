"""Real dates for a plan's times."""

from datetime import date, datetime, tzinfo
from itertools import pairwise
from typing import cast

from core.errors import InputError
from core.instance import Instance
from rushfront.calendar.dates import parse_moment
from rushfront.calendar.shifts import Shifts
from rushfront.calendar.units import SECONDS, check_unit
from rushfront.calendar.working_time import Stretch, WorkingTime
from rushfront.calendar.zones import check_zone, in_zone, moved, seconds_between, steady_spans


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
        start = parse_moment("the clock", start)
        zone = check_zone(timezone)
        self.start = start if zone is None else in_zone(start, zone)
        self.unit = check_unit(unit)
        self.shifts = shifts
        #: The zone's name, if it has one.
        self.timezone: str | None = getattr(self.start.tzinfo, "key", None)
        self._working = None if shifts is None else WorkingTime(self.start, Shifts(shifts))

    def __repr__(self) -> str:
        given = "".join(f", {name}={value!r}" for name, value in self.settings().items() if name != "clock")
        return f"Clock({self.start.isoformat()!r}, {self.unit!r}{given})"

    @property
    def wall_start(self) -> datetime:
        """What the wall clock shows at time 0, with no zone."""
        return self._wall(0)

    def at(self, time: float, *, starting: bool = False) -> datetime:
        """Return the moment of a time, to the second.

        A time at a break's edge is the break's start or, if `starting`, its end.
        """
        try:
            worked = round(time * SECONDS[self.unit])
            return moved(self.start, self._passed_by(worked, starting))
        except OverflowError:
            side = "past the year 9999" if time > 0 else "before the year 1"
            raise InputError(f"time {time:g} {self.unit} is {side}; check the unit and b") from None

    def time_of(self, moment: datetime | date | str) -> float:
        """Return the time of a moment, for example to give as `now`."""
        moment = parse_moment("the moment", moment)
        if self._passed(moment) < 0:
            raise InputError(f"{moment} is before the clock starts, at {self.start}")
        return self.signed_time_of(moment)

    def signed_time_of(self, moment: datetime) -> float:
        """Return the time of a moment, which is negative before the clock starts."""
        return self._worked_by(self._passed(moment)) / SECONDS[self.unit]

    def format(self, time: float, *, starting: bool = False) -> str:
        """Return the moment of a time as text, to the nearest minute unless the unit is seconds."""
        moment = self.at(time, starting=starting)
        if self.unit == "s":
            return f"{moment:%Y-%m-%d %H:%M:%S}"
        if moment.year < 9999:
            moment = moved(moment, 30)  # The seconds are cut off, so this rounds.
        return f"{moment:%Y-%m-%d %H:%M}"

    def settings(self) -> dict[str, str]:
        """Return what a file must hold to rebuild this clock, beside its unit."""
        settings = {"clock": self.start.isoformat(), "shifts": self.shifts, "timezone": self.timezone}
        return {name: value for name, value in settings.items() if value}

    def stretches(self, first: float, last: float) -> list[Stretch]:
        """Return the stretches of work that cover time 0 and two other times, and all between them."""
        low = self._passed(self.at(min(first, 0)))
        high = self._passed(self.at(last, starting=last > 0))
        if self._working is None:
            return [Stretch(begin, begin, end - begin) for begin, end in steady_spans(self.start, low, high + 1)]
        return [one for one in self._working.stretches if low <= one.passed + one.length and one.passed <= high]

    def _gaps(self, last: float) -> list[tuple[float, float]]:
        """Return the seconds in which no work is done, from time 0 to another."""
        stretches = [Stretch(0, 0, 0)]
        stretches += [one for one in self.stretches(0, last) if one.passed >= 0]
        gaps = ((one.passed + one.length, other.passed) for one, other in pairwise(stretches))
        return [(begin, end) for begin, end in gaps if begin < end]

    def _breaks(self, last: float) -> list[tuple[datetime, datetime]]:
        return [(self._wall(begin), self._wall(end)) for begin, end in self._gaps(last)]

    _signed_time_of = signed_time_of
    _stretches = stretches

    def _local(self, moment: datetime) -> datetime:
        """Return a moment that can be compared with the start."""
        if self.start.tzinfo is None and moment.tzinfo is not None:
            raise InputError(f"{moment} has a time zone, but the clock has none; give --timezone")
        if self.start.tzinfo is not None and moment.tzinfo is None:
            return in_zone(moment, self.start.tzinfo)
        return moment

    def _passed(self, moment: datetime) -> float:
        return seconds_between(self.start, self._local(moment))

    def _passed_by(self, worked: float, starting: bool) -> float:
        return worked if self._working is None else self._working.passed_by(worked, starting)

    def _worked_by(self, passed: float) -> float:
        return passed if self._working is None else self._working.worked_by(passed)

    def _wall(self, passed: float) -> datetime:
        return moved(self.start, passed).replace(tzinfo=None)


def clock_of(instance: Instance, given: Clock | None) -> Clock | None:
    """Return the caller's clock, or else the one that the jobs were read with."""
    return given or cast(Clock | None, instance.clock)
