"""Look over the tables that an instance is read from, and say what they hold that it does not use."""

import math
from contextlib import suppress

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.instance import Instance
from rushfront.calendar.clock import Clock
from rushfront.notes import tell
from rushfront.reading.advice.unused import Unused, unused_columns
from rushfront.reading.instance.fields import read_column
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.table.cells import Row


class Review:
    """The plan is the first of the tables, and `planned` are its rows that count as planned jobs."""

    def __init__(self, tables: list[JobTable], planned: list[Row], unit: str | None, clock: Clock | None) -> None:
        self._plan = tables[0]
        self._unit = unit
        self._clock = clock
        self._unused: list[tuple[JobTable, Unused]] = []
        for table in tables:
            rows = planned if table is self._plan else []
            self._unused += [(table, one) for one in unused_columns(table, rows, clock is not None)]

    def unused_dates(self, names: list[str]) -> tuple[tuple[str, ...], Floats | None]:
        """Return the headers of unused due dates and deadlines, and each job's earliest, if they can be read."""
        found = [(table, one) for table, one in self._unused if one.role in ("due", "deadline")]
        titles = tuple(dict.fromkeys(one.title[:60] for _, one in found))
        if not found:
            return titles, None
        earliest: dict[str, float] = {}
        try:
            for table, one in found:
                for name, time in self._times(table, one).items():
                    earliest[name] = min(time, earliest.get(name, math.inf))
        except InputError:
            return titles, None
        return titles, np.array([earliest.get(name, math.inf) for name in names])

    def conclude(self, instance: Instance) -> list[tuple[JobTable, Unused]]:
        """Tell all that there is to say about the finished instance. Return the unused columns."""
        unused = [(table, one) for table, one in self._unused if not self._repeats_the_plan(table, one, instance)]
        for table, one in unused:
            tell(one.note(table))
        return unused

    def _repeats_the_plan(self, table: JobTable, one: Unused, instance: Instance) -> bool:
        """Whether an unused column of finishes only says what the plan's timing gives anyway."""
        if one.role == "finish" and table is self._plan:
            with suppress(InputError):
                stated = self._times(table, one)
                finishes = [stated.get(name, 0) for name in instance.names[: len(instance.planned)]]
                return np.allclose(finishes, instance.finishes, rtol=1e-7, atol=0)
        return False

    def _times(self, table: JobTable, one: Unused) -> dict[str, float]:
        times = read_column(table, one.role, one.column, self._unit, self._clock)
        return {job.name: time for job, time in zip(table.jobs, times, strict=True) if time is not None}
