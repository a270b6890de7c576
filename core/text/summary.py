"""A result in words: what is proved, a few choices along the front, and the chosen schedule."""

import html
import math
import textwrap
from collections.abc import Callable, Iterator

import numpy as np

from core.answer import Answer
from core.arrays import round_up
from core.measures import counts_places
from core.schedule import Schedule
from core.text.formatting import decimals_for, number, plural, printable, table, width

CHOICES, COLUMNS, ORDER_LINES = 10, 80, 4
_NAME_LENGTH = 24
_CELL = 'style="text-align: right; padding: 0 0.6em"'


def as_text(result: Answer, when: Callable[[float], str] | None = None) -> str:
    """Return one screen. `when` turns a time into a date."""
    header, rows = choices(result)
    lines = [*_wrap(describe_instance(result, when)), *_wrap(describe_proof(result)), *table([header, *rows])]
    lines += [*_wrap(describe_chosen(result, when)), *_order_lines(result.chosen)]
    return "\n".join(lines)


def as_html(result: Answer) -> str:
    """Return the same, with a sketch of the front, for a notebook."""
    header, rows = choices(result)
    cells = ["".join(f"<th {_CELL}>{html.escape(cell)}</th>" for cell in header)]
    cells += ["".join(f"<td {_CELL}>{html.escape(cell)}</td>" for cell in row) for row in rows]
    before = describe_instance(result), describe_proof(result)
    after = describe_chosen(result), " ".join(_order_lines(result.chosen))
    return (
        f"<div><p>{'<br>'.join(map(html.escape, before))}</p>{_sketch(result)}"
        f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"
        f"<p>{'<br>'.join(map(html.escape, after))}</p></div>"
    )


def describe_instance(result: Answer, when: Callable[[float], str] | None = None) -> str:
    instance = result.front.instance
    text = f"{len(instance.planned):,} planned and {plural(len(instance.new), 'new job')}, "
    text += f"a = {instance.a:g}, b = {instance.b:g}"
    if instance.now:
        text += f", now = {when(instance.now) if when else f'{instance.now:g}'} ({instance.frozen:,} frozen)"
    return text + "."


def describe_proof(result: Answer) -> str:
    among = "all schedules" if result.scope == "all" else "schedules that keep the plan's order"
    among += f" and {result._only}" * bool(result._only)
    points = plural(len(result.front), "point")
    if result.status == "exact":
        return f"Exact: the whole front ({points}) over {among}."
    if result.gap is not None:
        gap = round_up(100 * result.gap, decimals_for(100 * result.gap) - 2)
        return f"Approximate: {points}, proved within {gap:g}% of the front over {among}."
    method = "local search" if result.method in ("auto", "exact") else result.method
    return f"Heuristic ({method}): {points} found among {among}. Nothing is proved, and better ones may exist."


def describe_chosen(result: Answer, when: Callable[[float], str] | None = None) -> str:
    chosen = result.chosen
    if result.budget is None:
        text = "Chosen: the knee." if len(result.front) > 1 else "Chosen: the only point."
    elif result.chosen_is_optimal:
        text = f"Chosen: proved cheapest within budget {result.budget:g}."
    else:
        text = f"Chosen: the cheapest found within budget {result.budget:g}"
        bound = result.cost_bound
        text += "." if bound is None else f"; none can cost less than {math.floor(bound * 100) / 100:.15g}."
    if chosen.broken_promises:
        worst = int(np.argmax(chosen.delay))
        text += f" Worst delay: {_name(chosen, worst)}, by {chosen.delay[worst]:.4g}"
        text += f" (to {when(chosen.finish[worst])})." if when else "."
    else:
        text += " It keeps every promise."
    return text + (f" All work ends {when(chosen.finish[-1])}." if when else "")


def choices(result: Answer) -> tuple[list[str], list[list[str]]]:
    """Return a table of about ten points, the chosen one among them."""
    front, chosen = result.front, result.chosen_index
    shown = front.spread(CHOICES).tolist()
    if chosen not in shown and len(shown) == CHOICES:
        shown.remove(min(shown[1:-1], key=lambda k: abs(k - chosen)))
    base = front.instance.append_cost
    digits = decimals_for(np.abs(base - front.points[[0, -1], 0]).max() or base)
    disruption_digits = 0 if counts_places(front.measure) else decimals_for(front.points[-1, 1])
    delay_digits = decimals_for(front.schedule(-1).delay.max())
    rows = []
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
                f"{schedule.broken_promises:,} of {len(front.instance.open_planned):,}",
                number(schedule.delay.max(), delay_digits),
            ]
        )
    return ["", front.measure.replace("-", " "), "cost", "saved vs. append", "broken promises", "worst delay"], rows


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, COLUMNS, break_on_hyphens=False)


def _name(schedule: Schedule, place: int) -> str:
    name = printable(schedule.instance.names[schedule.order[place]])
    return name if len(name) <= _NAME_LENGTH else f"{name[:10]}~{name[-13:]}"


def _runs(schedule: Schedule) -> Iterator[tuple[str, int]]:
    """Yield the order in pieces, with the jobs in each. A long stretch of the plan is one piece."""
    order, planned, place = schedule.order, len(schedule.instance.planned), schedule.instance.frozen
    while place < len(order):
        end = place + 1
        while end < len(order) and order[end - 1] + 1 == order[end] < planned:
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
        return ["Every job has started, so there is nothing to move."]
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
