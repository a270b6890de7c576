"""Send a request to the lattice, or to the solver for all that lies beyond it."""

import warnings
from contextlib import suppress

from core.errors import InputError, RushfrontWarning
from core.front import Front
from core.lattice import Lattice, order_is_best
from core.result import Result
from core.runtime.control import Control
from exact.lattice.certified.splitting import DEFAULT_GAP, LEAST_GAP
from exact.lattice.solver import solve_lattice
from exact.orders.solver import Request, solve_orders

#: With fields, a reordered front starts from the keep-order one if that has at most this many states.
START_STATES = 100_000


def best_front(request: Request, control: Control) -> Result:
    """Return the exact front where the limits allow, and else one with the best gap that can be proved."""
    instance, measure, keep_order = request[:3]
    gap = request.gap if request.gap and request.gap >= LEAST_GAP else DEFAULT_GAP

    def in_plan_order() -> Front | None:
        if not instance.fields:
            return solve_lattice(Lattice(instance, measure), control, gap=max(gap, DEFAULT_GAP)).front
        if not keep_order and (len(instance.open_planned) + 1) << len(instance.new) <= START_STATES:
            with suppress(InputError):  # The deadlines may need another order.
                return solve_orders(Request(instance, measure, True, request.searcher), control).front
        return None

    if order_is_best(instance, measure) or (keep_order and not instance.fields):
        result = solve_lattice(
            Lattice(instance, measure), control, request.method, gap, request.budget, request.insists
        )
    else:
        result = solve_orders(request, control, in_plan_order)
    if request.gap and (result.gap is None or result.gap > gap):
        proved = "no proved gap" if result.gap is None else f"a proved gap of {result.gap:.3g}"
        warnings.warn(f"the work or time limit was reached with {proved}, not {gap:g}", RushfrontWarning, stacklevel=3)
    return result
