"""Matplotlib pictures of a front and of a schedule."""

from typing import TYPE_CHECKING, Any

import numpy as np

from core.front import Front
from core.result import Result
from core.schedule import Schedule, append_new, sort_all
from core.text.formatting import printable, width
from rushfront.clock import SECONDS, Clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_POINTS = 5000
_OURS = "front"
#: Each kind of bar has a hatch as well as a colour.
_BARS = {
    "On time": ("#b9d7ee", None),
    "Delayed": ("#f6c87a", ".."),
    "New": ("#8fd6bd", "//"),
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
            ax.plot(
                schedule.disruption, schedule.cost, marker, color="black", fillstyle="none", markersize=10, label=text
            )
    ax.set(xlabel=f"Disruption ({front.measure.replace('-', ' ')})", ylabel="Cost (sum of finish times)")
    _legend(ax)
    return ax


def _legend(ax: "Axes") -> None:
    """Show our labels as typed. Matplotlib reads dollar signs as mathematics, and hides what starts with _."""
    hidden = [line for line in ax.lines if line.get_gid() == _OURS and str(line.get_label()).startswith("_")]
    handles = [*hidden, *ax.get_legend_handles_labels()[0]]
    for text, handle in zip(ax.legend(handles, ["x"] * len(handles)).get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=getattr(handle, "get_gid", str)() != _OURS)


def plot_schedule(schedule: Schedule, ax: "Axes | None" = None, *, clock: Clock | None = None) -> "Axes":
    """Draw a schedule as a Gantt chart under the original plan. `clock` puts dates on the axis."""
    from matplotlib import dates, font_manager

    ax = ax or _new_axes(10, 2.8)
    instance, planned = schedule.instance, len(schedule.instance.planned)
    jobs = np.concatenate([np.arange(planned), schedule.order])
    start, finish = np.append(instance.starts, schedule.start), np.append(instance.promises, schedule.finish)
    lane, late = np.arange(len(jobs)) < planned, np.append(np.zeros(planned), schedule.delay) > 0
    kinds = np.select([jobs < instance.frozen, jobs >= planned, late], ["Frozen", "New", "Delayed"], "On time")
    origin, scale = (
        (dates.date2num(clock.start.replace(tzinfo=None)), SECONDS[clock.unit] / 86_400) if clock else (0, 1)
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
                spans = np.column_stack([origin + scale * start[bars], scale * (finish - start)[bars]])
                ax.broken_barh(spans.tolist(), (row - 0.35, 0.7), **style)
                style.pop("label", None)

    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["sans-serif", *(name for name in _CJK_FONTS if name in installed)]
    room = (finish - start) / finish.max() * ax.get_window_extent().width * 72 / ax.figure.dpi
    for k in np.flatnonzero(room > 11):
        name = printable(instance.names[jobs[k]])
        across = room[k] > 5.5 * width(name) + 4
        text: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "rotation": 0 if across else 90}
        text |= {"fontfamily": fonts, "parse_math": False, "bbox": {"color": _BARS[kinds[k]][0], "pad": 0.5}}
        ax.text(origin + scale * (start[k] + finish[k]) / 2, int(lane[k]), name if across else _clip(name), **text)
    if instance.now:
        ax.axvline(origin + scale * instance.now, color="black", linestyle="--", linewidth=1, label="Now")
    if clock:
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.set(yticks=[0, 1], yticklabels=["Revised", "Plan"], ylim=(-0.5, 1.5), xlabel="" if clock else "Time")
    ax.margins(x=0.01)
    ax.legend(ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    return ax


def _clip(name: str) -> str:
    return name if len(name) <= 9 else "…" + name[-8:]


def _new_axes(wide: float, high: float) -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(wide, high), layout="constrained")[1]
