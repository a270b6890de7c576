"""What a schedule means for the new orders and the promises, as data and in words."""

from typing import NamedTuple

import numpy as np

from core.instance import DATE_TOLERANCE, Instance
from core.measures import passed_after
from core.origin import Calendar
from core.schedule import Schedule, append_new
from core.text.formatting import listed, plural, printable, table

MOST_ORDERS = 10
_NAME_LENGTH = 24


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
    date_of = dict(zip(instance.names, (None if date == np.inf else date for date in dates.tolist()), strict=True))
    new, orders = schedule.order >= len(instance.planned), []
    late = np.where(schedule.finish > passed_after(instance, dates[schedule.order]), 1, 0)
    for job, finish, is_late in zip(*(x[new].tolist() for x in (schedule.order, schedule.finish, late)), strict=True):
        date = date_of[name := instance.names[job]]
        verdict = (None, None) if date is None else (not is_late, finish - date if is_late else 0.0)
        orders.append(Order(name, False, finish, date, *verdict))
    return orders + [Order(name, True, None, date_of[name], None, None) for name in schedule.declined]


def promises_open(instance: Instance) -> int:
    """Return how many jobs that can move have a promise."""
    return int(np.isfinite(instance.all_promises[instance.frozen :]).sum())


def unused_dates_missed(schedule: Schedule) -> int | None:
    """Return how many jobs end after a date in a column that was not used, if that is known."""
    if (times := schedule.instance.origin.unused_times) is None:
        return None
    return int((schedule.finish > times[schedule.order] * (1 + DATE_TOLERANCE)).sum())


def describe_measure(instance: Instance, measure: str) -> str:
    return "weighted " * (measure == "total-delay" and "weight" in instance.fields) + measure.replace("-", " ")


def describe_cost(instance: Instance) -> str:
    weighted, declining = ("weight" in instance.fields), ("decline_cost" in instance.fields)
    return f"sum of {'weighted ' * weighted}finish times{' and declines' * declining}"


def short_name(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _NAME_LENGTH else f"{name[:10]}~{name[-13:]}"


def when(time: float, clock: Calendar | None) -> str:
    return clock.format(time) if clock else f"{time:.{max(4, len(str(int(abs(time)))))}g}"


def order_table(schedule: Schedule, clock: Calendar | None) -> list[str]:
    """Say when each new order is done. Of a long list, bad news goes first."""
    orders, unit = new_orders(schedule), f" {clock.unit}" if clock else ""
    if not any(order.declined or order.date is not None for order in orders):
        done = [f"{short_name(order.job)} at {when(order.finish or 0, clock)}" for order in orders]
        return [f"New orders are done: {listed(done, 3)}."] if done else []
    rows, late = [["New order", "done", "due", ""]], sum(order.meets_date is False for order in orders)
    if len(orders) > MOST_ORDERS:
        orders.sort(key=lambda order: (not order.declined, -(order.delay or 0)))
    for order in orders[:MOST_ORDERS]:
        times = ("-" if time is None else when(time, clock) for time in (order.finish, order.date))
        verdict = f"late by {order.delay:.4g}{unit}" if order.delay else "on time" if order.meets_date else ""
        rows.append([short_name(order.job), *times, "declined" if order.declined else verdict])
    totals = f"{late:,} late and {len(schedule.declined):,} declined in all. A written schedule lists each one."
    return table(rows, left=4) + [f"... and {len(orders) - MOST_ORDERS:,} more; {totals}"] * (len(orders) > MOST_ORDERS)


def describe_promises(schedule: Schedule, clock: Calendar | None) -> str:
    instance, unused = schedule.instance, schedule.instance.origin.unused_dates
    if schedule.broken_promises:
        worst = int(np.argmax(schedule.delay))
        text = f"Worst delay: {short_name(instance.names[schedule.order[worst]])}, by {schedule.delay[worst]:.4g}"
        text += f" {clock.unit} (to {clock.format(schedule.finish[worst])})." if clock else "."
    elif unused:
        text = "No job ends later than planned."
    else:
        text = "It keeps every promise" + " that is still open" * bool(_already_late(instance)) + "."
    if unused:
        missed = unused_dates_missed(schedule)
        text += f" {describe_unused_dates(instance)}"
        text += ", so it may miss them." if missed is None else f", and this schedule misses {missed:,} of them."
    return text


def describe_unused_dates(instance: Instance) -> str:
    return f"The dates in {listed([printable(repr(title)) for title in instance.origin.unused_dates])} were not used"


def remarks(instance: Instance) -> list[str]:
    """Return what holds whichever schedule is chosen."""
    found = []
    if late := _already_late(instance):
        found.append(f"{plural(len(late), 'frozen job')} ended late, and cannot be helped: {listed(late, 3)}.")
    if "deadline" in instance.fields and (missed := append_new(instance).missed_deadlines):
        found.append(f"Appending the new jobs would miss the deadline of {listed(list(map(short_name, missed)), 3)}.")
    return found


def _already_late(instance: Instance) -> list[str]:
    late = (instance.finishes > passed_after(instance, instance.promises))[: instance.frozen]
    return [short_name(instance.names[job]) for job in np.flatnonzero(late)]
