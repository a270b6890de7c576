"""The interactive report: one HTML file that works offline."""

import base64
import html
import json
import re
from importlib.resources import files
from typing import Any

import numpy as np

from core.errors import LimitError
from core.instance import Instance
from core.measures import BUDGET_SLACK, counts_places, tolerances
from core.result import Result
from core.runtime.files import PathLike, write_text
from core.schedule import Schedule, append_new, sort_all
from core.text.summary import describe_instance, describe_proof
from rushfront.clock import SECONDS, Clock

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
    parts = {name: files(__name__).joinpath(f"page.{name}").read_text("utf-8") for name in ("html", "css", "js")}
    parts["plotly"] = get_plotlyjs()
    data = _describe_jobs(instance, clock, unit) | {"measure": front.measure, "places": counts_places(front.measure)}
    room = MAX_BYTES - sum(len(text.encode()) for text in (*parts.values(), _embed(data))) - 20_000
    count = min(MAX_POINTS, room // (len(instance.names) * 8 // 3 + 150) - 4)
    if count < 2:
        raise LimitError(f"{path}: the job names are too long for a report of under 8 MB")

    knee, chosen = front.knee(), result.chosen_index
    shown = sorted({*front.spread(count).tolist(), knee, chosen})
    policies = [policy(instance, front.measure) for policy in (append_new, sort_all)]
    if clock:
        clock.at(policies[0].finish[-1])  # Refuses a plan that outlasts the calendar.
    data |= {
        "points": [_describe(front.schedule(k)) for k in shown],
        "policies": [_describe(schedule) for schedule in policies],
        "knee": shown.index(knee),
        "chosen": shown.index(chosen),
        "budget": result.budget,
        "slack": BUDGET_SLACK,
        "tolerance": tolerances(instance, front.measure)[1],
    }
    about = f"{describe_instance(result, clock.format if clock else None)} {describe_proof(result)}"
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
    data |= {name: getattr(instance, name).tolist() for name in ("durations", "starts", "promises")}
    if clock is None:
        return data | {"unit": unit, "clock": None}
    start = clock.start.replace(tzinfo=None).isoformat(timespec="seconds")
    zone = clock.start.isoformat(timespec="seconds").removeprefix(start)
    return data | {"unit": clock.unit, "clock": {"start": start, "zone": zone, "seconds": SECONDS[clock.unit]}}


def _describe(schedule: Schedule) -> dict[str, Any]:
    order = base64.b64encode(schedule.order.astype(np.dtype("<u2")).tobytes()).decode()
    return {"cost": schedule.cost, "disruption": schedule.disruption, "order": order}


def _embed(data: dict[str, Any]) -> str:
    """Return JSON in which no name can close the script element around it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
