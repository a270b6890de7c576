"""Matplotlib pictures of a front and of a schedule."""

import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from core.arrays import Floats
from core.front import Front
from core.measures import passed_after
from core.result import Result
from core.schedule import Schedule, append_new, sort_all
from core.text.formatting import listed, printable, width
from core.text.orders import describe_cost, describe_measure, new_orders, short_name, when
from rushfront.calendar.clock import Clock, clock_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_POINTS, MAX_NAMED_DATES = 5000, 12
_OURS = "front"
#: Each kind of bar has a hatch as well as a colour.
_BARS = {
    "On time": ("#b9d7ee", None),
    "Delayed": ("#f6c87a", ".."),
    "New": ("#8fd6bd", "//"),
    "New, late": ("#f2a48c", "//"),
    "Frozen": ("#d9d9d9", "xx"),
}
_CJK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei")


def plot_front(result: Result | Front, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
    """Draw a front, with the two everyday policies and a result's chosen point.

    A front of over 5,000 points is thinned, and the legend says so. Call it again with the same
    `ax` to compare fronts.
    """
    ax = ax or _new_axes(6.4, 4.4)
    front, first = result.front if isinstance(result, Result) else result, not ax.lines
    shown = front.points[front.spread(MAX_POINTS)]
    name = label or (f"{result.method} ({result.status})" if isinstance(result, Result) else "Front")
    thinned = f", {len(shown):,} of {len(front):,} points" if len(shown) < len(front) else ""
    ax.plot(shown[:, 1], shown[:, 0], ".", markersize=7 if len(shown) < 200 else 3, label=name + thinned, gid=_OURS)
    if first:
        marks = [("Append new jobs", "D", append_new(front.instance, front.measure))]
        marks += [("Sort all jobs", "s", sort_all(front.instance, front.measure))]
        marks += [("Chosen", "o", result.chosen)] if isinstance(result, Result) else []
        for text, marker, schedule in marks:
            text += " (misses a deadline)" * bool(schedule.missed_deadlines)
            ax.plot(
                schedule.disruption, schedule.cost, marker, color="black", fillstyle="none", markersize=10, label=text
            )
    ax.set_xlabel(f"Disruption ({describe_measure(front.instance, front.measure)})")
    ax.set_ylabel(f"Cost ({describe_cost(front.instance)})")
    _legend(ax)
    return ax


def _legend(ax: "Axes") -> None:
    """Show our labels as typed. Matplotlib reads dollar signs as mathematics, and hides what starts with _."""
    hidden = [line for line in ax.lines if line.get_gid() == _OURS and str(line.get_label()).startswith("_")]
    handles = [*hidden, *ax.get_legend_handles_labels()[0]]
    for text, handle in zip(ax.legend(handles, ["x"] * len(handles)).get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=getattr(handle, "get_gid", str)() != _OURS)


def plot_schedule(schedule: Schedule, ax: "Axes | None" = None, *, clock: Clock | None = None) -> "Axes":
    """Draw a schedule as a Gantt chart under the original plan, with due dates, idle time and breaks.

    `clock` puts dates on the axis. By default it is the one that the jobs were read with.
    """
    from matplotlib import dates

    ax, clock = ax or _new_axes(10, 3.2), clock_of(schedule.instance, clock)
    instance, planned = schedule.instance, len(schedule.instance.planned)

    def along(times: Floats, starting: bool = False) -> Floats:
        if clock is None:
            return times
        return np.array(
            dates.date2num([clock.at(time, starting=starting).replace(tzinfo=None) for time in times.tolist()])
        )

    late_in_the_plan = instance.finishes > passed_after(instance, instance.promises)
    jobs = np.concatenate([np.arange(planned), schedule.order])
    start = along(np.append(instance.starts, schedule.start), True)
    finish = along(np.append(instance.finishes, schedule.finish))
    lane, late = np.arange(len(jobs)) < planned, np.append(late_in_the_plan, schedule.delay > 0)
    is_new = jobs >= planned
    kinds = np.select(
        [jobs < instance.frozen, is_new & late, is_new, late], ["Frozen", "New, late", "New", "Delayed"], "On time"
    )
    for kind, (colour, hatch) in _BARS.items():
        style: dict[str, Any] = {
            "facecolor": colour,
            "hatch": hatch,
            "edgecolor": "#444",
            "linewidth": 0.4,
            "label": kind,
        }
        for row in (0, 1):
            if (bars := (kinds == kind) & (lane == row)).any():
                ax.broken_barh(np.column_stack([start, finish - start])[bars].tolist(), (row - 0.35, 0.7), **style)
                style.pop("label", None)
    _mark_dates(ax, schedule, along)
    last = max(schedule.finish.max(initial=0), instance.finishes.max(initial=0))
    if clock and (breaks := clock._breaks(last)):
        spans = [(begin, end - begin) for begin, end in dates.date2num(breaks).tolist()]
        ax.broken_barh(spans, (-0.75, 2.25), facecolor="#e3e3e3", alpha=0.75, linewidth=0, label="Break", zorder=1.5)
    if instance.now:
        ax.axvline(along(np.array([instance.now]), True)[0], color="black", linestyle="--", linewidth=1, label="Now")
    if clock:
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.set(yticks=[0, 1], yticklabels=["Revised", "Plan"], ylim=(-0.75, 1.5))
    ax.set_xlabel(
        "\n".join(filter(None, ["" if clock else "Time", _caption(schedule, clock)])),
        parse_math=False,
        fontsize=9,
        fontfamily=_fonts(),
    )
    ax.margins(x=0.01)
    _name_bars(ax, [instance.names[job] for job in jobs], start, finish, lane, kinds)
    if len(jobs):
        ax.legend(ncols=9, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, columnspacing=1, fontsize=9)
    return ax


def _mark_dates(ax: "Axes", schedule: Schedule, along: Callable[..., Floats]) -> None:
    """Mark idle time, and each date that falls before the work ends. A line joins a late job to its due date."""
    instance, order, last = schedule.instance, schedule.order, schedule.finish.max(initial=0)
    free = np.maximum(np.append(0, schedule.finish[:-1]), instance.now)[: len(order)]
    if (waits := schedule.start > free * (1 + 1e-9)).any():
        begin, end = along(free[waits], True), along(schedule.start[waits])
        ax.hlines(0 * begin, begin, end, color="#444", linestyle=":", label="Idle")
    for label, marker, times in (("Due", "^", instance.dues[order]), ("Deadline", "X", instance.deadlines[order])):
        if (shown := (times >= 0) & (times <= 1.1 * last)).any():
            missed = (schedule.finish > passed_after(instance, times))[shown]
            at, height = along(times[shown]), -0.44 - 0.08 * (np.arange(shown.sum()) % 4)
            ax.scatter(at, height, 22, np.where(missed, "#c24a00", "#1c2430"), marker=marker, zorder=3)
            ax.hlines(height[missed], at[missed], along(schedule.finish[shown][missed]), color="#c24a00", linewidth=0.8)
            ax.plot([], [], marker, color="#1c2430", label=label)
            for job, x, y in zip(order[shown], at, height, strict=True) if shown.sum() <= MAX_NAMED_DATES else ():
                text: dict[str, Any] = {"ha": "right", "va": "center", "fontsize": 7, "fontfamily": _fonts()}
                ax.text(x, y, _clip(printable(instance.names[job])) + "  ", parse_math=False, **text)


def _caption(schedule: Schedule, clock: Clock | None) -> str:
    orders = new_orders(schedule)
    verdicts = {None: "", True: " (on time)", False: " (late)"}
    done = [
        f"{short_name(o.job)} at {when(o.finish, clock)}{verdicts[o.meets_date]}"
        for o in orders
        if o.finish is not None
    ]
    parts = [
        f"Done: {listed(done, 3)}." * bool(done),
        f"Declined: {listed(list(map(short_name, schedule.declined)), 3)}." * bool(schedule.declined),
    ]
    return textwrap.fill(" ".join(filter(None, parts)), 130)


def _fonts() -> list[str]:
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["sans-serif", *(name for name in _CJK_FONTS if name in installed)]


def _name_bars(
    ax: "Axes", names: list[str], start: Floats, finish: Floats, lane: np.ndarray, kinds: np.ndarray
) -> None:
    fonts = _fonts()
    room = (finish - start) / np.ptp(ax.get_xlim()) * ax.get_window_extent().width * 72 / ax.figure.dpi
    for k in np.flatnonzero(room > 11):
        name = printable(names[k])
        across = room[k] > 5.5 * width(name) + 4
        text: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "rotation": 0 if across else 90}
        text |= {"fontfamily": fonts, "parse_math": False, "bbox": {"color": _BARS[kinds[k]][0], "pad": 0.5}}
        ax.text((start[k] + finish[k]) / 2, int(lane[k]), name if across else _clip(name), **text)


def _clip(name: str) -> str:
    return name if len(name) <= 9 else "…" + name[-8:]


def _new_axes(wide: float, high: float) -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(wide, high), layout="constrained")[1]
