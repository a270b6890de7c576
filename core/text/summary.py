"""A result in words: what is proved, a few choices along the front, and the chosen schedule."""

import html
import math

import numpy as np

from core.answer import Answer
from core.arrays import round_up
from core.measures import is_whole
from core.origin import Calendar
from core.schedule import sort_all, sorting_is_cheapest
from core.text.formatting import decimals_for, number, plural, table, wrap
from core.text.orders import describe_promises, order_table, promises_open, remarks
from core.text.sequence import order_lines

CHOICES = 10
#: Reordering is worth a line if it can save this share of the cost of appending, beyond what the front saves.
WORTH_REORDERING = 0.03
_SKETCH_POINTS = 120
_CELL = 'style="text-align: right; padding: 0 0.6em"'


def as_text(result: Answer, clock: Calendar | None = None) -> str:
    """Return one screen."""
    header, rows = choices(result)
    lines = wrap(describe_instance(result, clock))
    lines += wrap(describe_proof(result))
    lines += table([header, *rows])
    lines += wrap(describe_chosen(result, clock))
    lines += order_lines(result.chosen)
    orders = order_table(result.chosen, clock)
    lines += wrap(orders[0]) if len(orders) == 1 else orders
    return "\n".join(lines)


def as_html(result: Answer, clock: Calendar | None = None) -> str:
    """Return the same, with a sketch of the front, for a notebook."""
    header, rows = choices(result)
    cells = _html_row("th", header) + "".join(_html_row("td", row) for row in rows)
    before = _html_paragraph(describe_instance(result, clock), describe_proof(result))
    after = _html_paragraph(describe_chosen(result, clock), " ".join(order_lines(result.chosen)))
    orders = html.escape("\n".join(order_table(result.chosen, clock)))
    return f"<div>{before}{_sketch(result)}<table>{cells}</table>{after}<pre>{orders}</pre></div>"


def _html_row(tag: str, row: list[str]) -> str:
    cells = "".join(f"<{tag} {_CELL}>{html.escape(cell)}</{tag}>" for cell in row)
    return f"<tr>{cells}</tr>"


def _html_paragraph(*lines: str) -> str:
    return f"<p>{'<br>'.join(map(html.escape, lines))}</p>"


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
    saved_in_order = 1 - result.front.points[-1, 0] / instance.append_cost
    saved_if_freed = 1 - cheapest.cost / instance.append_cost
    if saved_if_freed - saved_in_order < WORTH_REORDERING or cheapest.missed_deadlines:
        return ""
    saving = f"up to {saved_if_freed:.0%}" if sorting_is_cheapest(instance) else f"{saved_if_freed:.0%} or more"
    return f"With {option}, planned jobs can swap too and save {saving}, not {saved_in_order:.0%}."


def describe_proof(result: Answer) -> str:
    among = "all schedules" if result.scope == "all" else "schedules that keep the plan's order"
    if result.only:
        among += f" and {result.only}"
    points = plural(len(result.front), "point")
    if result.status == "exact":
        return f"Exact: the whole front ({points}) over {among}."
    if result.gap is not None:
        percent = 100 * result.gap
        two_digits = round_up(percent, decimals_for(percent) - 2)
        return f"Approximate: {points}, proved within {two_digits:g}% of the front over {among}."
    method = "local search" if result.method in ("auto", "exact") else result.method
    return f"Heuristic ({method}): {points} found among {among}. Nothing is proved, and better ones may exist."


def describe_chosen(result: Answer, clock: Calendar | None = None) -> str:
    chosen = result.chosen
    text = f"Chosen: {_why_chosen(result)}. {describe_promises(chosen, clock)}"
    if clock and len(chosen.order):
        text += f" All work ends {clock.format(chosen.finish[-1])}."
    return text


def _why_chosen(result: Answer) -> str:
    if result.budget is None:
        return "the knee" if len(result.front) > 1 else "the only point"
    if result.chosen_is_optimal:
        return f"proved cheapest within budget {result.budget:g}"
    text = f"the cheapest found within budget {result.budget:g}"
    if result.cost_bound is not None:
        rounded_down = math.floor(result.cost_bound * 100) / 100
        text += f"; none can cost less than {rounded_down:.15g}"
    return text


def choices(result: Answer) -> tuple[list[str], list[list[str]]]:
    """Return a table of about ten points, the chosen one among them."""
    front = result.front
    appending = front.instance.append_cost
    largest_saving = np.abs(appending - front.points[[0, -1], 0]).max()
    cost_decimals = decimals_for(largest_saving or appending)
    disruption_decimals = 0 if is_whole(front.measure) else decimals_for(front.points[-1, 1])
    delay_decimals = decimals_for(front.schedule(-1).delay.max(initial=0))
    promises = promises_open(front.instance)
    rows = []
    for k in _points_shown(result):
        is_chosen = k == result.chosen_index
        schedule = result.chosen if is_chosen else front.schedule(k)
        saved = appending - schedule.cost
        share = f"({number(100 * saved / (appending or 1), 1)}%)"
        rows.append(
            [
                "chosen >" if is_chosen else "",
                # Rounded up, so that the figure works as a budget for its own row.
                number(round_up(schedule.disruption, disruption_decimals), disruption_decimals),
                number(schedule.cost, cost_decimals),
                f"{number(saved, cost_decimals)} {share:>7}",
                f"{schedule.broken_promises:,} of {promises:,}",
                number(schedule.delay.max(initial=0), delay_decimals),
            ]
        )
    return ["", _measure_title(result), "cost", "saved vs. append", "broken promises", "worst delay"], rows


def _points_shown(result: Answer) -> list[int]:
    """Spread the rows along the front. The chosen point takes the place of the inner one nearest to it."""
    chosen = result.chosen_index
    shown = result.front.spread(CHOICES).tolist()
    if chosen not in shown and len(shown) == CHOICES:
        shown.remove(min(shown[1:-1], key=lambda k: abs(k - chosen)))
    return sorted({*shown, chosen})


def _measure_title(result: Answer) -> str:
    measure = result.front.measure
    if measure == "broken-promises":  # Another column has that title.
        return "disruption"
    if measure == "total-delay" and "weight" in result.front.instance.fields:
        return "weighted delay"
    return measure.replace("-", " ")


def _sketch(result: Answer) -> str:
    points = result.front.points
    span = np.ptp(points, axis=0)
    shown = points[[*result.front.spread(_SKETCH_POINTS), result.chosen_index]]
    scaled = (shown - points.min(axis=0)) / np.where(span > 0, span, 1)
    *dots, chosen = [f'cx="{30 + 280 * disruption:.1f}" cy="{130 - 120 * cost:.1f}"' for cost, disruption in scaled]
    return (
        '<svg width="320" height="160" role="img" aria-label="The front" fill="currentColor" font-size="11">'
        + "".join(f'<circle {dot} r="1.5"/>' for dot in dots)
        + f'<circle {chosen} r="6" fill="none" stroke="currentColor"/>'
        + '<path d="M20 5V140H315" fill="none" stroke="currentColor"/><text x="140" y="154">disruption</text>'
        + '<text transform="translate(12 85) rotate(-90)">cost</text></svg>'
    )
