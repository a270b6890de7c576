"""A schedule as rows, for files and for pandas."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.instance import Instance
from core.origin import Calendar

if TYPE_CHECKING:
    from pandas import DataFrame

#: A table with these columns is a schedule that we wrote.
SCHEDULE_COLUMNS = ("job", "duration", "start", "finish", "promised", "delay")


class Timed(Protocol):
    @property
    def instance(self) -> Instance: ...
    @property
    def order(self) -> Ints: ...
    @property
    def start(self) -> Floats: ...
    @property
    def finish(self) -> Floats: ...
    @property
    def promised(self) -> Floats: ...
    @property
    def delay(self) -> Floats: ...


def schedule_header(instance: Instance, clock: Calendar | None) -> list[str]:
    dated = ["start_at", "finish_at", "promised_at"] if clock else []
    return [*SCHEDULE_COLUMNS, "role", *dated, *instance.fields_used()]


def schedule_settings(instance: Instance, clock: Calendar | None, unit: str | None) -> dict[str, Any]:
    """Return what a written schedule says about all its rows. It is format 2 only if a job has a field."""
    unit, has_fields = clock.unit if clock else unit, bool(instance.fields_used())
    settings: dict[str, Any] = {"a": instance.a, "b": instance.b, **({"unit": unit} if unit else {})}
    if clock and (has_fields or set(clock.settings()) != {"clock"}):
        settings |= clock.settings()
    return settings | ({"format": 2} if has_fields else {})


def field_cells(instance: Instance) -> list[list[float | None]]:
    """Return each job's values of the fields that any job has."""
    fields = instance.fields_used()
    if not fields:
        return [[]] * len(instance.names)
    return [[getattr(job, field) for field in fields] for job in instance.jobs]


def schedule_rows(schedule: Timed, clock: Calendar | None) -> Iterator[list[Any]]:
    """Yield the jobs in the order of work, and then those that are declined."""
    instance = schedule.instance
    names, durations, fields = instance.names, instance.durations.tolist(), field_cells(instance)
    columns = schedule.order, schedule.start, schedule.finish, schedule.promised, schedule.delay
    for job, start, finish, promise, delay in zip(*(column.tolist() for column in columns), strict=True):
        promise, delay = (None, None) if math.isnan(promise) else (promise, delay)
        role = "frozen" if job < instance.frozen else "planned" if job < len(instance.planned) else "new"
        dates = []
        if clock:
            dates = [clock.at(start, starting=True), clock.at(finish), None if promise is None else clock.at(promise)]
        yield [names[job], durations[job], start, finish, promise, delay, role, *dates, *fields[job]]
    for job in np.setdiff1d(np.arange(len(names)), schedule.order).tolist():
        yield [names[job], durations[job], *[None] * 4, "declined", *[None] * (3 if clock else 0), *fields[job]]


def data_frame(rows: Any, header: list[str], settings: dict[str, Any]) -> "DataFrame":
    try:
        from pandas import DataFrame
    except ImportError:
        raise InputError("to_pandas needs pandas; install it with: pip install pandas") from None
    frame = DataFrame(rows, columns=header, copy=True)
    frame.attrs = settings
    return frame
