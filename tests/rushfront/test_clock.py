import warnings
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rushfront import Clock, InputError, LimitError, RushfrontWarning

#: Each calendar, and the same thing said about a moment on the wall clock.
CALENDARS = {
    None: lambda _: True,
    "Mo-Fr 06:00-14:00": lambda at: at.weekday() < 5 and 6 <= at.hour < 14,
    "Mo-Su 22:00-06:00": lambda at: not 6 <= at.hour < 22,
    "01:00-02:30,02:45-04:00; Mar 30 off; Oct 26 off": lambda at: (
        (at.month, at.day) not in ((3, 30), (10, 26))
        and 1 <= at.hour < 4
        and not (at.hour == 2 and 30 <= at.minute < 45)
    ),
}


@settings(max_examples=settings.default.max_examples // 2)
@given(
    st.sampled_from(list(CALENDARS)),
    st.sampled_from(
        [(3, 27, "Europe/Berlin"), (10, 23, "Europe/Berlin"), (3, 6, "America/Chicago"), (4, 2, "Australia/Lord_Howe")]
    ),
    st.integers(0, 5 * 96),
)
def test_working_time_converts_both_ways_as_it_does_minute_by_minute(shifts, place, quarter):
    zone = ZoneInfo(place[2])
    first = datetime(2026, *place[:2], tzinfo=UTC)
    minutes = [(first + timedelta(minutes=k)).astimezone(zone) for k in range(5 * 1440 + 1)]
    clock = Clock(minutes[15 * quarter], "min", shifts=shifts, timezone=place[2])
    worked = -sum(map(CALENDARS[shifts], minutes[: 15 * quarter]))
    for k, moment in enumerate(minutes[:-1]):
        runs = CALENDARS[shifts](moment)
        if k % 15 == 0:
            assert clock.signed_time_of(moment) == worked
            assert not runs or clock.at(worked, starting=True).isoformat() == moment.isoformat()
        worked += runs
        if k % 15 == 14 and runs and worked:
            assert clock.at(worked).isoformat() == minutes[k + 1].isoformat()


def test_a_named_zone_counts_elapsed_time():
    clock = Clock(datetime(2026, 3, 28, 22, tzinfo=ZoneInfo("Europe/Berlin")), "h")
    assert clock.time_of("2026-03-29T06:00") == clock.time_of("2026-03-29T04:00Z") == 7
    assert clock.at(7).isoformat() == "2026-03-29T06:00:00+02:00"
    with pytest.warns(RushfrontWarning, match="comes twice"):
        clock.time_of("2026-10-25T02:30")


def test_the_edges_of_a_break():
    clock = Clock("2026-03-06T06:00", "h", shifts="Mo-Fr 06:00-14:00; 2026 Mar 09 off")
    assert (clock.format(8 + 1e-12), clock.format(8, starting=True)) == ("2026-03-06 14:00", "2026-03-10 06:00")
    assert clock.time_of("2026-03-08T12:00") == 8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"shifts": shifts}, "no working time") for shifts in ("off", "2020 Mo-Fr 06:00-14:00")),
        ({"shifts": "Mon-Fri 6-14"}, "opening_hours syntax"),
        ({"shifts": "Mo-Fr 06:00-14:00; PH off"}, "cannot use 'PH'"),
        ({"timezone": "Berlin"}, "no time zone 'Berlin'"),
        ({"timezone": "../etc"}, "no time zone"),
    ],
)
def test_calendars_that_cannot_be_used(options, cause):
    with pytest.raises(InputError, match=cause), warnings.catch_warnings(action="error"):
        Clock("2026-03-02T06:00", "h", **options)


@pytest.mark.parametrize(
    ("shifts", "hours"), [("Mo 06:00-07:00", 20_000), ("24/7", 1e9), ("2026 Mo-Fr 06:00-14:00", 3000)]
)
def test_a_horizon_past_the_calendar_is_refused(shifts, hours):
    with pytest.raises(LimitError, match="100 years"):
        Clock("2026-03-02T06:00", "h", shifts=shifts).at(hours)
