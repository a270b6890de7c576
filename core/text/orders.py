"""What a schedule means for the new orders and the promises, as data and in words."""

import math
from typing import NamedTuple

import numpy as np

from core.instance import Instance
from core.measures import passed_after
from core.origin import Calendar
from core.schedule import Schedule, append_new
from core.text.formatting import listed, plural, printable, short_name, table, when

MOST_ORDERS = 10


class Order(NamedTuple):
    """A new job's outcome. `date` is its due date, or else its deadline."""

    job: str
    declined: bool
    finish: float | None
    date: float | None
    meets_date: bool | None
    delay: float | None


def new_orders(schedule: Schedule) -> list[Order]:
    """Return the new jobs in the order of work, and then those that are declined."""
    instance = schedule.instance
    dates = np.where(np.isfinite(instance.dues), instance.dues, instance.deadlines)
    missed_after = passed_after(instance, dates)
    is_new = schedule.order >= len(instance.planned)
    orders = []
    for job, finish in zip(schedule.order[is_new].tolist(), schedule.finish[is_new].tolist(), strict=True):
        name = instance.names[job]
        date = float(dates[job])
        if math.isinf(date):
            orders.append(Order(name, False, finish, date=None, meets_date=None, delay=None))
        elif finish > missed_after[job]:
            orders.append(Order(name, False, finish, date, meets_date=False, delay=finish - date))
        else:
            orders.append(Order(name, False, finish, date, meets_date=True, delay=0.0))
    for job in np.setdiff1d(np.arange(len(instance.names)), schedule.order).tolist():
        asked = None if math.isinf(dates[job]) else float(dates[job])
        orders.append(Order(instance.names[job], True, None, asked, meets_date=None, delay=None))
    return orders


def promises_open(instance: Instance) -> int:
    """Return how many jobs that can move have a promise."""
    return int(np.isfinite(instance.all_promises[instance.frozen :]).sum())


def unused_dates_missed(schedule: Schedule) -> int | None:
    """Return how many jobs end after a date in a column that was not used, if that is known."""
    times = schedule.instance.origin.unused_times
    if times is None:
        return None
    return int((schedule.finish > passed_after(schedule.instance, times[schedule.order])).sum())


def describe_measure(instance: Instance, measure: str) -> str:
    words = measure.replace("-", " ")
    if measure == "total-delay" and "weight" in instance.fields:
        return f"weighted {words}"
    return words


def describe_cost(instance: Instance) -> str:
    text = "sum of weighted finish times" if "weight" in instance.fields else "sum of finish times"
    if "decline_cost" in instance.fields:
        text += " and declines"
    return text


def order_table(schedule: Schedule, clock: Calendar | None) -> list[str]:
    """Say when each new order is done. Of a long list, bad news goes first."""
    orders = new_orders(schedule)
    if not orders:
        return []
    if not any(order.declined or order.date is not None for order in orders):
        done = [f"{short_name(order.job)} at {when(order.finish or 0, clock)}" for order in orders]
        return [f"New orders are done: {listed(done, 3)}."]
    if len(orders) > MOST_ORDERS:
        orders.sort(key=lambda order: (not order.declined, -(order.delay or 0)))
    rows = [_order_row(order, clock) for order in orders[:MOST_ORDERS]]
    lines = table([["New order", "done", "due", ""], *rows], left=4)
    if len(orders) > MOST_ORDERS:
        late = sum(order.meets_date is False for order in orders)
        totals = f"{late:,} late and {len(schedule.declined):,} declined in all"
        lines.append(f"... and {len(orders) - MOST_ORDERS:,} more; {totals}. A written schedule lists each one.")
    return lines


def _order_row(order: Order, clock: Calendar | None) -> list[str]:
    verdict = ""
    if order.declined:
        verdict = "declined"
    elif order.delay:
        unit = f" {clock.unit}" if clock else ""
        verdict = f"late by {order.delay:.4g}{unit}"
    elif order.meets_date:
        verdict = "on time"
    times = ["-" if time is None else when(time, clock) for time in (order.finish, order.date)]
    return [short_name(order.job), *times, verdict]


def describe_promises(schedule: Schedule, clock: Calendar | None) -> str:
    instance = schedule.instance
    if schedule.broken_promises:
        text = _describe_worst_delay(schedule, clock)
    elif instance.origin.unused_dates:
        text = "No job ends later than planned."
    elif _already_late(instance):
        text = "It keeps every promise that is still open."
    else:
        text = "It keeps every promise."
    if not instance.origin.unused_dates:
        return text
    missed = unused_dates_missed(schedule)
    outcome = "so it may miss them" if missed is None else f"and this schedule misses {missed:,} of them"
    return f"{text} {describe_unused_dates(instance)}, {outcome}."


def _describe_worst_delay(schedule: Schedule, clock: Calendar | None) -> str:
    worst = int(np.argmax(schedule.delay))
    name = short_name(schedule.instance.names[schedule.order[worst]])
    text = f"Worst delay: {name}, by {schedule.delay[worst]:.4g}"
    if clock:
        text += f" {clock.unit} (to {clock.format(schedule.finish[worst])})"
    return text + "."


def describe_unused_dates(instance: Instance) -> str:
    titles = [printable(repr(title)) for title in instance.origin.unused_dates]
    return f"The dates in {listed(titles)} were not used"


def remarks(instance: Instance) -> list[str]:
    """Return what holds whichever schedule is chosen."""
    found = []
    if late := _already_late(instance):
        found.append(f"{plural(len(late), 'frozen job')} ended late, and cannot be helped: {listed(late, 3)}.")
    if "deadline" in instance.fields and (missed := append_new(instance).missed_deadlines):
        names = [short_name(name) for name in missed]
        found.append(f"Appending the new jobs would miss the deadline of {listed(names, 3)}.")
    return found


def _already_late(instance: Instance) -> list[str]:
    late = instance.finishes > passed_after(instance, instance.promises)
    return [short_name(instance.names[job]) for job in np.flatnonzero(late[: instance.frozen])]
