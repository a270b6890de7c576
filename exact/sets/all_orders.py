"""The best exact answer over all orders that is within reach, for plans that are not SPT."""

from core.front import Front, front_of, union
from core.result import Result
from core.runtime.control import Control
from core.schedule import sort_all
from exact.sets.search import reordered_front


def with_cheapest(keep_order: Result) -> Front:
    """Return a keep-order front joined with the all-SPT schedule, which gives both ends over all orders."""
    front = keep_order.front
    return union(front, front_of([sort_all(front.instance, front.measure)], front.measure))


def solve_all_orders(keep_order: Result, control: Control) -> Result:
    """Return the exact front over all orders, or raise `TooMuchWork` or `OutOfTime`."""
    return Result(reordered_front(with_cheapest(keep_order), control), keep_order.method, "exact", "all", 0.0)
