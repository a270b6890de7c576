"""The paper's lemmas and theorems, each as a check on one small case.

On equal durations the planned job goes first, and equal jobs of one group are interchangeable.
"""

import math
import warnings
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import RushfrontWarning
from core.instance import Instance
from core.lattice import Lattice
from core.runtime.control import Control
from exact.lattice_solver import solve_lattice
from validation.metrics import SAME_POINT, is_covered
from validation.theorems.small_cases import Case, Order


class Claim(NamedTuple):
    """A statement, and a function that says how a case violates it or returns None."""

    name: str
    violation: Callable[[Case], str | None]

    @classmethod
    def about_optimal_orders(cls, name: str, holds: Callable[[Case, Order], bool]) -> "Claim":
        """Build the claim that `holds(case, order)` is true of every Pareto-optimal order."""

        def violation(case: Case) -> str | None:
            broken = next((order for order in case.optimal if not holds(case, order)), None)
            return None if broken is None else f"the order {case.describe(broken)} is Pareto-optimal"

        return cls(name, violation)


def _formula_times(case: Case, order: list[int]) -> list[Fraction]:
    """Return finish times by the paper's closed form, or by its limit at b = 0."""
    b, durations = case.rates[0], [case.durations[job] for job in order]
    prefixes = [durations[:k] for k in range(1, len(order) + 1)]
    return [case.a / b * (math.prod(1 + b * p for p in done) - 1) if b else case.a * sum(done) for done in prefixes]


def _lemma_1(case: Case) -> str | None:
    # If the earliest and the latest end agree exactly, all others agree to rounding.
    orders, finish = case.timed_orders
    first, last = orders[finish[:, -1].argmin()].tolist(), orders[finish[:, -1].argmax()].tolist()
    ends = {order: case.finish_times(order)[-1] for order in (tuple(first), tuple(last), *case.optimal)}
    if len(set(ends.values())) > 1:
        shown = (min(ends, key=ends.__getitem__), max(ends, key=ends.__getitem__))
        return " but ".join(f"the order {case.describe(order)} ends at {float(ends[order]):g}" for order in shown)
    return None if ends[tuple(first)] == _formula_times(case, first)[-1] else "the formula gives another end"


def _lemma_2(case: Case) -> str | None:
    shortest_first = sorted(range(len(case.durations)), key=case.durations.__getitem__)
    least, formula = min(case.optimal.values())[0], sum(_formula_times(case, shortest_first))
    if least == case.point(tuple(shortest_first))[0] == formula:
        return None
    return f"the least cost is {float(least):g}, and the formula for SPT gives {float(formula):g}"


def _group_is_spt(case: Case, order: Order, new: bool) -> bool:
    durations = [case.durations[job] for job in order if (job >= len(case.planned)) == new]
    return all(earlier <= later for earlier, later in pairwise(durations))


def _no_idle_time(case: Case) -> str | None:
    for order in {point: order for order, point in case.optimal.items()}.values():
        cost, disruption = case.optimal[order]
        for place in range(len(order)):
            for wait in (min(case.durations) / 1000, max(case.durations)):
                idle_cost, idle_disruption = case.point(order, (place, wait))
                if idle_cost <= cost or idle_disruption < disruption:
                    return f"waiting {float(wait):g} before place {place + 1} of {case.describe(order)} loses nothing"
    return None


def _theorem_2(case: Case, order: Order) -> bool:
    planned = len(case.planned)
    placed = sorted((case.durations[job], place) for place, job in enumerate(order) if job >= planned)
    return all(
        sum(p <= duration for p in case.planned) + rank <= place <= planned + rank
        for rank, (duration, place) in enumerate(placed)
    )


def _theorem_3(case: Case, order: Order) -> bool:
    planned = len(case.planned)
    return not any(
        case.durations[new] >= max(case.planned) or case.durations[old] <= min(case.new)
        for place, new in enumerate(order)
        for old in order[place:]
        if new >= planned > old
    )


def _factorial_count(case: Case) -> str | None:
    movable = sum(duration < max(case.planned) for duration in case.new)
    points = len(set(case.optimal.values()))
    if points <= math.factorial(movable):
        return None
    return f"(nN - l)! is {math.factorial(movable)}, but there are {points} Pareto points"


def solver_claim(solver: Callable[[Instance], Floats]) -> Claim:
    """Build the claim that `solver(instance)` returns the points of the true front."""

    def violation(case: Case) -> str | None:
        true = np.array(sorted(set(case.optimal.values()), reverse=True), float)
        with warnings.catch_warnings(action="ignore", category=RushfrontWarning):
            planned, new = np.array(case.planned, float), np.array(case.new, float)
            instance = Instance(planned, new, float(case.a), float(case.rates[0]))
        found, slack = np.asarray(solver(instance), float).reshape(-1, 2), SAME_POINT * true[0, 0]
        near = (np.abs(found[:, None] - true[None]) <= slack).all(axis=2)
        if near.any(axis=1).all() and len(found) and is_covered(found[np.argsort(found[:, 1])], true, slack).all():
            return None
        return (
            f"the solver returns {len(found)} points, of which {near.any(axis=1).sum()} are among the true {len(true)}"
        )

    return Claim("The solver returns the true front", violation)


def lattice_points(instance: Instance) -> Floats:
    return solve_lattice(Lattice(instance), Control()).front.points


LEMMA_1 = Claim("Lemma 1: every order ends at the same time", _lemma_1)
PLAN_IS_SPT = Claim.about_optimal_orders("Theorem 1: planned jobs run SPT", lambda c, o: _group_is_spt(c, o, False))
NEW_IS_SPT = Claim.about_optimal_orders("Theorem 1: new jobs run SPT", lambda c, o: _group_is_spt(c, o, True))
FACTORIAL = Claim("The OSF space has (nN - l)! schedules", _factorial_count)
PAPER = (
    LEMMA_1,
    Claim("Lemma 2: SPT has the least cost", _lemma_2),
    PLAN_IS_SPT,
    NEW_IS_SPT,
    Claim("Theorem 1: idle time never helps", _no_idle_time),
    Claim.about_optimal_orders("Theorem 2: a new job's position is bounded", _theorem_2),
    Claim.about_optimal_orders("Theorem 3: longest new last, shortest planned first", _theorem_3),
)
