"""A result in words: what is proved, a few choices along the front, and the chosen schedule."""

import html
import math
import textwrap
from collections.abc import Iterator

import numpy as np

from core.answer import Answer
from core.arrays import round_up
from core.measures import is_whole
from core.origin import Calendar
from core.schedule import Schedule, sort_all, sorting_is_cheapest
from core.text.formatting import decimals_for, number, plural, table, width
from core.text.orders import describe_promises, order_table, promises_open, remarks, short_name

CHOICES, COLUMNS, ORDER_LINES = 10, 80, 3
#: Reordering is worth a line if it can save this share of the cost of appending, beyond what the front saves.
WORTH_REORDERING = 0.03
_CELL = 'style="text-align: right; padding: 0 0.6em"'


def as_text(result: Answer, clock: Calendar | None = None) -> str:
    """Return one screen."""
    header, rows = choices(result)
    lines = [*_wrap(describe_instance(result, clock)), *_wrap(describe_proof(result)), *table([header, *rows])]
    lines += [*_wrap(describe_chosen(result, clock)), *_order_lines(result.chosen)]
    orders = order_table(result.chosen, clock)
    return "\n".join([*lines, *(_wrap(orders[0]) if len(orders) == 1 else orders)])


def as_html(result: Answer, clock: Calendar | None = None) -> str:
    """Return the same, with a sketch of the front, for a notebook."""
    header, rows = choices(result)
    cells = ["".join(f"<th {_CELL}>{html.escape(cell)}</th>" for cell in header)]
    cells += ["".join(f"<td {_CELL}>{html.escape(cell)}</td>" for cell in row) for row in rows]
    before = describe_instance(result, clock), describe_proof(result)
    after = describe_chosen(result, clock), " ".join(_order_lines(result.chosen))
    orders = html.escape("\n".join(order_table(result.chosen, clock)))
    return (
        f"<div><p>{'<br>'.join(map(html.escape, before))}</p>{_sketch(result)}"
        f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"
        f"<p>{'<br>'.join(map(html.escape, after))}</p><pre>{orders}</pre></div>"
    )


def describe_instance(result: Answer, clock: Calendar | None = None) -> str:
    instance = result.front.instance
    text = f"{len(instance.planned):,} planned and {plural(len(instance.new), 'new job')}, "
    text += f"a = {instance.a:g}, b = {instance.b:g}"
    if instance.now:
        now = clock.format(instance.now, starting=True) if clock else f"{instance.now:g}"
        text += f", now = {now} ({instance.frozen:,} frozen)"
    return " ".join([text + ".", *remarks(instance)])


def describe_reordering(result: Answer, option: str) -> str:
    """Say what freeing the plan's order could save, or nothing if that is little. Sorting shows it at once."""
    instance = result.front.instance
    if result.scope == "all" or result.method not in ("auto", "exact") or not instance.append_cost:
        return ""
    cheapest = sort_all(instance)
    kept, freed = 1 - np.array([result.front.points[-1, 0], cheapest.cost]) / instance.append_cost
    if freed - kept < WORTH_REORDERING or cheapest.missed_deadlines:
        return ""
    saving = f"up to {freed:.0%}" if sorting_is_cheapest(instance) else f"{freed:.0%} or more"
    return f"With {option}, planned jobs can swap too and save {saving}, not {kept:.0%}."


def describe_proof(result: Answer) -> str:
    among = "all schedules" if result.scope == "all" else "schedules that keep the plan's order"
    among += f" and {result.only}" * bool(result.only)
    points = plural(len(result.front), "point")
    if result.status == "exact":
        return f"Exact: the whole front ({points}) over {among}."
    if result.gap is not None:
        gap = round_up(100 * result.gap, decimals_for(100 * result.gap) - 2)
        return f"Approximate: {points}, proved within {gap:g}% of the front over {among}."
    method = "local search" if result.method in ("auto", "exact") else result.method
    return f"Heuristic ({method}): {points} found among {among}. Nothing is proved, and better ones may exist."


def describe_chosen(result: Answer, clock: Calendar | None = None) -> str:
    chosen = result.chosen
    if result.budget is None:
        text = "Chosen: the knee." if len(result.front) > 1 else "Chosen: the only point."
    elif result.chosen_is_optimal:
        text = f"Chosen: proved cheapest within budget {result.budget:g}."
    else:
        text = f"Chosen: the cheapest found within budget {result.budget:g}"
        bound = result.cost_bound
        text += "." if bound is None else f"; none can cost less than {math.floor(bound * 100) / 100:.15g}."
    ends = f" All work ends {clock.format(chosen.finish[-1])}." if clock and len(chosen.order) else ""
    return f"{text} {describe_promises(chosen, clock)}{ends}"


def choices(result: Answer) -> tuple[list[str], list[list[str]]]:
    """Return a table of about ten points, the chosen one among them."""
    front, chosen = result.front, result.chosen_index
    shown = front.spread(CHOICES).tolist()
    if chosen not in shown and len(shown) == CHOICES:
        shown.remove(min(shown[1:-1], key=lambda k: abs(k - chosen)))
    base = front.instance.append_cost
    digits = decimals_for(np.abs(base - front.points[[0, -1], 0]).max() or base)
    disruption_digits = 0 if is_whole(front.measure) else decimals_for(front.points[-1, 1])
    delay_digits = decimals_for(front.schedule(-1).delay.max(initial=0))
    rows, promises = [], promises_open(front.instance)
    for k in sorted({*shown, chosen}):
        schedule = result.chosen if k == chosen else front.schedule(k)
        saved = base - schedule.cost
        rows.append(
            [
                "chosen >" * (k == chosen),
                # Rounded up, so that the figure works as a budget for its own row.
                number(round_up(schedule.disruption, disruption_digits), disruption_digits),
                number(schedule.cost, digits),
                f"{number(saved, digits)} {f'({number(100 * saved / (base or 1), 1)}%)':>7}",
                f"{schedule.broken_promises:,} of {promises:,}",
                number(schedule.delay.max(initial=0), delay_digits),
            ]
        )
    names = {"broken-promises": "disruption"} | (
        {"total-delay": "weighted delay"} if "weight" in front.instance.fields else {}
    )
    measure = names.get(front.measure, front.measure.replace("-", " "))
    return ["", measure, "cost", "saved vs. append", "broken promises", "worst delay"], rows


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, COLUMNS, break_on_hyphens=False)


def _name(schedule: Schedule, place: int) -> str:
    return short_name(schedule.instance.names[schedule.order[place]])


def _runs(schedule: Schedule) -> Iterator[tuple[str, int]]:
    """Yield the order in pieces, with the jobs in each. A long stretch of the plan is one piece."""
    order, planned, place = schedule.order, len(schedule.instance.planned), schedule.instance.frozen
    while place < len(order):
        end = place + 1
        while not schedule.instance.origin.resorted and end < len(order) and order[end - 1] + 1 == order[end] < planned:
            end += 1
        if end - place > 3:
            yield f"{_name(schedule, place)} .. {_name(schedule, end - 1)}", end - place
        else:
            end = place + 1
            yield "*" * int(order[place] >= planned) + _name(schedule, place), 1
        place = end


def _order_lines(schedule: Schedule) -> list[str]:
    lines, left = [""], len(schedule.order) - schedule.instance.frozen
    for piece, jobs in _runs(schedule):
        last = len(lines) == ORDER_LINES
        if lines[-1] and width(lines[-1] + piece) + 2 > COLUMNS - (18 if last and left > jobs else 0):
            if last:
                lines[-1] += f" and {left:,} more"
                break
            lines.append("")
        left -= jobs
        lines[-1] += f"{' ' if lines[-1] else '  '}{piece}{',' * bool(left)}"
    if not lines[0]:
        return [
            "Every job has started" + " or is declined" * bool(schedule.declined) + ", so there is nothing to move."
        ]
    key = "* is new" + ("; .. runs as planned" if any(" .. " in line for line in lines) else "")
    return [f"Order{' after the frozen jobs' * bool(schedule.instance.frozen)} ({key}):", *lines]


def _sketch(result: Answer) -> str:
    points = result.front.points
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    shown = (points[[*result.front.spread(120), result.chosen_index]] - low) / np.where(span > 0, span, 1)
    dots = [f'cx="{30 + 280 * disruption:.1f}" cy="{130 - 120 * cost:.1f}"' for cost, disruption in shown]
    return (
        '<svg width="320" height="160" role="img" aria-label="The front" fill="currentColor" font-size="11">'
        + "".join(f'<circle {dot} r="1.5"/>' for dot in dots[:-1])
        + f'<circle {dots[-1]} r="6" fill="none" stroke="currentColor"/>'
        + '<path d="M20 5V140H315" fill="none" stroke="currentColor"/><text x="140" y="154">disruption</text>'
        + '<text transform="translate(12 85) rotate(-90)">cost</text></svg>'
    )
