"""Units of time, and real dates for a plan's times."""

from datetime import datetime, timedelta

from core.errors import InputError

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunden 秒",
    "min": "m min mins minute minutes minuten 分 分钟",
    "h": "h hr hrs hour hours std stunde stunden 时 小时",
    "d": "d day days tag tage tagen 天",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


class Clock:
    """Says that time 0 is `start`, and that times count in `unit`: "s", "min", "h" or "d".

    It counts elapsed time, and does not follow a change to or from summer time.

    >>> Clock("2026-03-02T06:00", "min").format(90)
    '2026-03-02 07:30'
    """

    def __init__(self, start: datetime | str, unit: str) -> None:
        self.start = parse_moment("the clock", start)
        self.unit = check_unit(unit)

    def __repr__(self) -> str:
        return f"Clock({self.start.isoformat()!r}, {self.unit!r})"

    def at(self, time: float) -> datetime:
        """Return the moment of a time, to the second."""
        try:
            return self.start + timedelta(seconds=round(time * SECONDS[self.unit]))
        except OverflowError:
            raise InputError(f"time {time:g} {self.unit} is past the year 9999; check the unit and b") from None

    def time_of(self, moment: datetime | str) -> float:
        """Return the time of a moment, for example to give as `now`."""
        moment = parse_moment("the moment", moment)
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.start.tzinfo)
        elif self.start.tzinfo is None:
            raise InputError(f"{moment} has a time zone, but the clock has none")
        if moment < self.start:
            raise InputError(f"{moment} is before the clock starts, at {self.start}")
        return (moment - self.start).total_seconds() / SECONDS[self.unit]

    def format(self, time: float) -> str:
        """Return the moment of a time as text, to the nearest minute unless the unit is seconds."""
        if self.unit == "s":
            return f"{self.at(time):%Y-%m-%d %H:%M:%S}"
        return f"{self.at(time + 30 / SECONDS[self.unit]):%Y-%m-%d %H:%M}"


def check_unit(unit: str) -> str:
    if not isinstance(unit, str) or unit.casefold() not in UNIT_WORDS:
        raise InputError(f"unit must be one of {', '.join(SECONDS)}, not {unit!r}")
    return UNIT_WORDS[unit.casefold()]


def parse_moment(name: str, moment: datetime | str) -> datetime:
    try:
        return moment if isinstance(moment, datetime) else datetime.fromisoformat(moment.strip())
    except (ValueError, AttributeError):
        raise InputError(f"{name} must be a date and time such as 2026-03-02T06:00, not {moment!r}") from None
