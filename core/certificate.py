"""A proof that no schedule lies below certain lines. docs/mathematics.md derives it."""

from typing import NamedTuple

from core.arrays import Floats


class Line(NamedTuple):
    """No schedule in scope with a disruption of at most `cap` has a weighted sum below `bound`.

    The sum is `cost_weight * cost + disruption_weight * disruption`.
    """

    cost_weight: float
    disruption_weight: float
    cap: float
    bound: float
    #: Rising times, from when the machine is free to the latest possible end.
    knots: Floats
    #: The price of all machine time up to each knot. It never falls, and is linear between knots.
    prices: Floats
    #: If the plan's order is kept, the price of each open planned job's end passing the next one's start.
    order_prices: Floats


class Certificate(NamedTuple):
    """The lines from which a gap follows. `validation.check_certificate` recomputes them."""

    gap: float
    lines: tuple[Line, ...]
    #: Whether the search over sets proved more. The result's own gap is then that smaller one.
    improved_by_search: bool = False
