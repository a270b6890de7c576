"""Answers as JSON data, for programs."""

from typing import Any

from core.front import Front
from core.result import Result
from core.schedule import Schedule
from core.text.orders import new_orders, unused_dates_missed
from rushfront.calendar.clock import Clock


def describe_result(result: Result | Front) -> dict[str, Any]:
    """Return what is proved, and about which problem. A bare front proves nothing."""
    described: dict[str, Any] = {"format": 1}
    if isinstance(result, Result):
        described |= {"method": result.method, "status": result.status, "scope": result.scope, "gap": result.gap}
    front = result.front if isinstance(result, Result) else result
    instance = front.instance
    described["n_points"] = len(front)
    return described | {"measure": front.measure, "a": instance.a, "b": instance.b, "now": instance.now}


def describe_chosen(result: Result, clock: Clock | None) -> dict[str, Any]:
    proved = {"optimal": result.chosen_is_optimal, "cost_bound": result.cost_bound}
    return describe_schedule(result.chosen, clock) | proved


def describe_schedule(schedule: Schedule, clock: Clock | None) -> dict[str, Any]:
    described = {
        "cost": schedule.cost,
        "disruption": schedule.disruption,
        "sequence": schedule.sequence,
        "start": schedule.start.tolist(),
        "finish": schedule.finish.tolist(),
        "saving": schedule.instance.append_cost - schedule.cost,
        "broken_promises": schedule.broken_promises,
        "declined": schedule.declined,
        "new_orders": [_with_dates(order._asdict(), ("finish", "date"), clock) for order in new_orders(schedule)],
        "late": _late_jobs(schedule),
        "unused_dates_missed": unused_dates_missed(schedule),
    }
    if clock:
        described["start_at"] = [clock.at(time, starting=True).isoformat() for time in schedule.start.tolist()]
        described["finish_at"] = [clock.at(time).isoformat() for time in schedule.finish.tolist()]
    return described


def _with_dates(record: dict[str, Any], keys: tuple[str, ...], clock: Clock | None) -> dict[str, Any]:
    """Give each of these times a twin that is a date, as `finish_at` for `finish`."""
    if clock:
        for key in keys:
            time = record[key]
            record[f"{key}_at"] = None if time is None else clock.at(time).isoformat()
    return record


def _late_jobs(schedule: Schedule) -> dict[str, float]:
    delays = zip(schedule.sequence, schedule.delay.tolist(), strict=True)
    return {name: delay for name, delay in delays if delay}
