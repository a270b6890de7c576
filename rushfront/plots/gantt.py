"""A schedule as a Gantt chart, under the plan."""

import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.instance import SAME_TIME, Instance
from core.measures import passed_after
from core.schedule import Schedule
from core.text.formatting import listed, printable, short_name, when, width
from core.text.orders import new_orders
from rushfront.calendar.clock import Clock, clock_of
from rushfront.plots.figures import as_typed, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NAMED_DATES = 12
_BAR_HEIGHT = 0.7
_INK = "#1c2430"
_MISSED = "#c24a00"
#: Each kind of bar has a hatch as well as a colour.
_KINDS: dict[str, dict[str, Any]] = {
    "On time": {"facecolor": "#b9d7ee"},
    "Delayed": {"facecolor": "#f6c87a", "hatch": ".."},
    "New": {"facecolor": "#8fd6bd", "hatch": "//"},
    "New, late": {"facecolor": "#f2a48c", "hatch": "//"},
    "Frozen": {"facecolor": "#d9d9d9", "hatch": "xx"},
}


class _Lane(NamedTuple):
    """One row of bars. The arrays run in the order of work."""

    title: str
    jobs: Ints
    start: Floats
    finish: Floats
    #: Each bar's key in `_KINDS`.
    kinds: np.ndarray


def plot_schedule(schedule: Schedule, ax: "Axes | None" = None, *, clock: Clock | None = None) -> "Axes":
    """Draw a schedule as a Gantt chart under the original plan, with due dates, idle time and breaks.

    `clock` puts dates on the axis. By default it is the one that the jobs were read with.
    """
    instance = schedule.instance
    lanes = [_revised_lane(schedule), _plan_lane(instance)]
    chart = _Chart(ax or new_axes(10, 3.2), instance, clock_of(instance, clock), lanes)
    chart.draw_bars()
    chart.draw_idle_time(0)
    chart.draw_dates(0, "Due", "^", instance.dues)
    chart.draw_dates(0, "Deadline", "X", instance.deadlines)
    chart.draw_calendar()
    chart.label_axes(_caption(schedule, chart.clock))
    chart.name_bars()
    chart.draw_legend()
    return chart.ax


def _plan_lane(instance: Instance) -> _Lane:
    jobs = np.arange(len(instance.planned))
    is_late = instance.finishes > passed_after(instance, instance.promises)
    return _Lane("Plan", jobs, instance.starts, instance.finishes, _kinds(instance, jobs, is_late))


def _revised_lane(schedule: Schedule) -> _Lane:
    kinds = _kinds(schedule.instance, schedule.order, schedule.delay > 0)
    return _Lane("Revised", schedule.order, schedule.start, schedule.finish, kinds)


def _kinds(instance: Instance, jobs: Ints, is_late: np.ndarray) -> np.ndarray:
    is_new = jobs >= len(instance.planned)
    tests = {"Frozen": jobs < instance.frozen, "New, late": is_new & is_late, "New": is_new, "Delayed": is_late}
    return np.select(list(tests.values()), list(tests), "On time")


class _Chart:
    """Lanes on a pair of axes. Lane k lies at height k."""

    def __init__(self, ax: "Axes", instance: Instance, clock: Clock | None, lanes: list[_Lane]) -> None:
        self.ax = ax
        self.clock = clock
        self._instance = instance
        self._lanes = lanes
        self._end = max(lane.finish.max(initial=0) for lane in lanes)
        self._bottom = -0.75
        self._top = len(lanes) - 0.5
        self._as_typed = as_typed()
        self._in_legend: set[str] = set()

    def draw_bars(self) -> None:
        spans = [self._spans(lane.start, lane.finish) for lane in self._lanes]
        for kind, style in _KINDS.items():
            for row, lane in enumerate(self._lanes):
                bars = spans[row][lane.kinds == kind].tolist()
                if bars:
                    band = (row - _BAR_HEIGHT / 2, _BAR_HEIGHT)
                    self.ax.broken_barh(bars, band, edgecolor="#444", linewidth=0.4, label=self._once(kind), **style)

    def draw_idle_time(self, row: int) -> None:
        lane = self._lanes[row]
        ends_before = np.append(0, lane.finish)[:-1]
        free = np.maximum(ends_before, self._instance.now)
        waits = lane.start > free * (1 + SAME_TIME)
        if waits.any():
            begin = self._along(free[waits], starting=True)
            end = self._along(lane.start[waits])
            self.ax.hlines(np.full(len(begin), row), begin, end, color="#444", linestyle=":", label=self._once("Idle"))

    def draw_dates(self, row: int, label: str, marker: str, dates_of_jobs: Floats) -> None:
        """Mark each date that falls before the work ends. A line joins a late job to its date."""
        lane = self._lanes[row]
        dates = dates_of_jobs[lane.jobs]
        shown = (dates >= 0) & (dates <= 1.1 * lane.finish.max(initial=0))
        if not shown.any():
            return
        finish = lane.finish[shown]
        missed = finish > passed_after(self._instance, dates[shown])
        at = self._along(dates[shown])
        heights = row - 0.44 - 0.08 * (np.arange(len(at)) % 4)  # Staggered, since many jobs share a date.
        self.ax.scatter(at, heights, 22, np.where(missed, _MISSED, _INK), marker=marker, zorder=3)
        self.ax.hlines(heights[missed], at[missed], self._along(finish[missed]), color=_MISSED, linewidth=0.8)
        self.ax.plot([], [], marker, color=_INK, label=self._once(label))
        if len(at) <= MAX_NAMED_DATES:
            for job, x, y in zip(lane.jobs[shown], at, heights, strict=True):
                name = _clip(printable(self._instance.names[job]))
                self.ax.text(x, y, f"{name}  ", ha="right", va="center", fontsize=7, **self._as_typed)

    def draw_calendar(self) -> None:
        from matplotlib import dates

        if self.clock and (breaks := self.clock._breaks(self._end)):
            spans = [(begin, end - begin) for begin, end in dates.date2num(breaks).tolist()]
            band = (self._bottom, self._top - self._bottom)
            self.ax.broken_barh(spans, band, facecolor="#e3e3e3", alpha=0.75, linewidth=0, label="Break", zorder=1.5)
        if self._instance.now:
            (now,) = self._along(np.array([self._instance.now]), starting=True)
            self.ax.axvline(now, color="black", linestyle="--", linewidth=1, label="Now")

    def label_axes(self, caption: str) -> None:
        from matplotlib import dates

        if self.clock:
            self.ax.xaxis_date()
            self.ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(self.ax.xaxis.get_major_locator()))
        else:
            caption = f"Time\n{caption}".rstrip()
        self.ax.set_xlabel(caption, fontsize=9, **self._as_typed)
        self.ax.set_yticks(range(len(self._lanes)), [lane.title for lane in self._lanes])
        self.ax.set_ylim(self._bottom, self._top)
        self.ax.margins(x=0.01)

    def name_bars(self) -> None:
        """Write each job's name along its bar, or upright in a narrow one. The narrowest get none."""
        axis_points = self.ax.get_window_extent().width * 72 / self.ax.figure.dpi
        points_per_time = axis_points / np.ptp(self.ax.get_xlim())
        for row, lane in enumerate(self._lanes):
            lefts, lengths = self._spans(lane.start, lane.finish).T
            room = lengths * points_per_time
            for k in np.flatnonzero(room > 11):
                name = printable(self._instance.names[lane.jobs[k]])
                fits_along = room[k] > 5.5 * width(name) + 4
                self.ax.text(
                    lefts[k] + lengths[k] / 2,
                    row,
                    name if fits_along else _clip(name),
                    rotation=0 if fits_along else 90,
                    ha="center",
                    va="center",
                    fontsize=8,
                    bbox={"color": _KINDS[lane.kinds[k]]["facecolor"], "pad": 0.5},
                    **self._as_typed,
                )

    def draw_legend(self) -> None:
        if self._in_legend:
            above = (0.5, 1)
            self.ax.legend(
                ncols=9, loc="lower center", bbox_to_anchor=above, frameon=False, columnspacing=1, fontsize=9
            )

    def _once(self, label: str) -> str | None:
        """Return a label for the legend, unless it is there already."""
        if label in self._in_legend:
            return None
        self._in_legend.add(label)
        return label

    def _spans(self, start: Floats, finish: Floats) -> Floats:
        """Return the left edge and the length of each bar."""
        lefts = self._along(start, starting=True)
        return np.column_stack([lefts, self._along(finish) - lefts])

    def _along(self, times: Floats, starting: bool = False) -> Floats:
        """Return where times lie on the axis, which shows the wall clock if there is one."""
        from matplotlib import dates

        if self.clock is None:
            return times
        moments = [self.clock.at(time, starting=starting).replace(tzinfo=None) for time in times.tolist()]
        return np.array(dates.date2num(moments))


def _caption(schedule: Schedule, clock: Clock | None) -> str:
    verdicts = {None: "", True: " (on time)", False: " (late)"}
    done = [
        f"{short_name(order.job)} at {when(order.finish, clock)}{verdicts[order.meets_date]}"
        for order in new_orders(schedule)
        if order.finish is not None
    ]
    declined = [short_name(name) for name in schedule.declined]
    sentences = []
    if done:
        sentences.append(f"Done: {listed(done, 3)}.")
    if declined:
        sentences.append(f"Declined: {listed(declined, 3)}.")
    return textwrap.fill(" ".join(sentences), 130)


def _clip(name: str) -> str:
    return name if len(name) <= 9 else "…" + name[-8:]
