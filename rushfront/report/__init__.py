"""The interactive report: one HTML file that works offline."""

import base64
import html
import json
import re
from datetime import datetime
from importlib.resources import files
from typing import Any

import numpy as np

from core.errors import LimitError
from core.instance import Instance
from core.measures import BUDGET_SLACK, counts_places, passed_after, tolerances
from core.result import Result
from core.runtime.files import PathLike, write_text
from core.schedule import Schedule, append_new, sort_all
from core.tables import field_cells, schedule_header, schedule_settings
from core.text.orders import describe_cost, describe_measure, describe_unused_dates, promises_open
from core.text.summary import describe_instance, describe_proof
from rushfront.calendar.clock import Clock, clock_of
from rushfront.calendar.shifts import moved
from rushfront.calendar.units import SECONDS

MAX_JOBS = 10_000
MAX_POINTS = 2000
MAX_BYTES = 7_900_000


def write_report(
    result: Result,
    path: PathLike,
    *,
    clock: Clock | None = None,
    unit: str | None = None,
    title: str = "Rescheduling report",
) -> None:
    """Write a page on which a reader picks a point, sees its schedule and downloads it.

    It holds about 2,000 schedules and stays under 8 MB. `clock` and `unit` are as for `write_schedule`.
    """
    from plotly.offline import get_plotlyjs

    front, instance = result.front, result.front.instance
    check_report_size(instance)
    clock, read = clock_of(instance, clock), lambda name: files(__name__).joinpath(name).read_text("utf-8")
    scripts = "".join(map(read, ("schedule.js", "charts.js", "page.js")))
    parts = {"html": read("page.html"), "css": read("page.css"), "js": f'"use strict";(() => {{\n{scripts}}})();'}
    parts["plotly"] = get_plotlyjs()
    data = _describe_jobs(instance, clock, unit) | {
        "measure": front.measure,
        "measureName": describe_measure(instance, front.measure),
        "places": counts_places(front.measure),
    }
    room = MAX_BYTES - sum(len(text.encode()) for text in (*parts.values(), _embed(data))) - 20_000
    count = min(MAX_POINTS, room // (len(instance.names) * 8 // 3 + 150) - 4)
    if count < 2:
        raise LimitError(f"{path}: the job names or the calendar are too long for a report of under 8 MB")

    knee, chosen = front.knee(), result.chosen_index
    shown = sorted({*front.spread(count).tolist(), knee, chosen})
    policies = [policy(instance, front.measure) for policy in (append_new, sort_all)]
    data |= {
        "points": [_describe(front.schedule(k)) for k in shown],
        "policies": [_describe(schedule) for schedule in policies],
        "knee": shown.index(knee),
        "chosen": shown.index(chosen),
        "budget": result.budget,
        "slack": BUDGET_SLACK,
        "tolerance": tolerances(instance, front.measure)[1],
    }
    about = f"{describe_instance(result, clock)} {describe_proof(result)}"
    thinned = f"The front is thinned to {len(shown):,} of its {len(front):,} points, evenly spaced. " * (
        len(shown) < len(front)
    )
    thinned += "The budget picks among those shown; rushfront's --budget option searches them all." * bool(thinned)
    parts |= {"title": html.escape(title), "about": html.escape(about), "thinned": thinned, "data": _embed(data)}
    write_text(path, re.sub(r"@(\w+)@", lambda slot: parts[slot[1]], parts["html"]))


def check_report_size(instance: Instance) -> None:
    if len(instance.names) > MAX_JOBS:
        raise LimitError(f"a report takes at most {MAX_JOBS:,} jobs, not {len(instance.names):,}; write the schedule")


def _describe_jobs(instance: Instance, clock: Clock | None, unit: str | None) -> dict[str, Any]:
    data = {name: getattr(instance, name) for name in ("names", "a", "b", "now", "frozen", "free_at")}
    data |= {name: getattr(instance, name).tolist() for name in ("durations", "starts", "finishes", "releases")}
    dates = {"promises": instance.all_promises, "dues": instance.dues, "deadlines": instance.deadlines}
    if instance.origin.unused_times is not None:
        dates["unusedTimes"] = instance.origin.unused_times
    data |= {name: np.where(np.isfinite(times), times, None).tolist() for name, times in dates.items()}  # type: ignore[call-overload]
    data |= {
        "unused": describe_unused_dates(instance) if instance.origin.unused_dates else None,
        "excused": float(passed_after(instance, np.ones(1))[0]),
        "open": promises_open(instance),
        "cost": describe_cost(instance),
        "unit": clock.unit if clock else unit,
        "clock": clock and _describe_clock(instance, clock),
    }
    # The page writes the same file as `write_schedule`.
    settings = schedule_settings(instance, clock, unit)
    return data | {"header": schedule_header(instance, clock), "fields": field_cells(instance), "settings": settings}


def _describe_clock(instance: Instance, clock: Clock) -> dict[str, Any]:
    """Each stretch has its seconds of work, its first moment on the wall clock in seconds, and its offset."""
    dates = np.concatenate([instance.all_promises, instance.deadlines, [instance.horizon]])
    dates, stretches = dates[np.isfinite(dates)], []
    for worked, passed, _ in clock._stretches(dates.min(), dates.max()):
        moment = moved(clock.start, passed)
        wall = moment.replace(tzinfo=None)
        stretches.append([worked, _epoch(wall), moment.isoformat().removeprefix(wall.isoformat())])
    breaks = [list(map(_epoch, pair)) for pair in clock._breaks(instance.horizon)]
    zero = [0, _epoch(clock._wall(0)), clock.start.isoformat().removeprefix(clock._wall(0).isoformat())]
    return {"seconds": SECONDS[clock.unit], "stretches": stretches, "zero": zero, "breaks": breaks}


def _epoch(wall: datetime) -> float:
    return (wall - datetime(1970, 1, 1)).total_seconds()


def _describe(schedule: Schedule) -> dict[str, Any]:
    order = base64.b64encode(schedule.order.astype(np.dtype("<u2")).tobytes()).decode()
    return {"cost": schedule.cost, "disruption": schedule.disruption, "order": order}


def _embed(data: dict[str, Any]) -> str:
    """Return JSON in which no name can close the script element around it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
