"""Solve what the lattice cannot: reordered plans, and jobs with fields.

A local search finds good schedules. The search over sets then completes the front if it can, and
otherwise it, or prices on machine time, prove how far the front can be from the truth.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from core.answer import Status
from core.arrays import Floats, Ints
from core.certificate import Certificate
from core.errors import InputError, LimitError
from core.front import Front, as_budget, front_of, union
from core.instance import Instance
from core.measures import allowance, counts_places, is_whole, takes_largest, tolerances
from core.pool import Orders, Pool, as_rows
from core.problem import Problem
from core.result import Result
from core.runtime.control import Control, OutOfTime
from core.runtime.jit import announcing_compilation
from core.schedule import append_new, sort_all
from exact.lattice.certified.splitting import DEFAULT_GAP, LEAST_GAP
from exact.limits import TooMuchWork
from exact.orders.deadlines import conflict, meet_deadlines
from exact.orders.limits import AUTO_SETS, EXACT_SETS, SMALL_SETS, too_many_sets
from exact.orders.prices.gaps import least_cost_within
from exact.orders.sets.graph import Layer, build_graph
from exact.orders.sets.labelling import label_graph
from exact.orders.sets.rules import MOST_FREE_BY_A_MARGIN, Rules, exchange_rules
from exact.orders.sets.zones import EVERYWHERE, FAR, along_front, corners_of

if TYPE_CHECKING:
    from exact.orders.prices.prover import Prover

#: The local search's effort before a search over sets, which only needs a rough front.
FIRST_EFFORT = 0.1
#: A graph this small is searched without any bound.
FEW_STATES = 2000
#: Each stage of a proof: effort for the search, lines spread evenly, lines at the worst corners, and knots.
STAGES = ((0.6, 14, 12, 1.0), (1.5, 0, 8, 2.0), (3.0, 8, 24, 2.0), (3.0, 0, 24, 3.0))
#: Unless a gap is asked for, a small instance that misses the first gets more work, which aims at the second.
GOOD_GAP, AIM = 0.013, 0.0099
#: Fields make every step dearer. So a large instance with fields, far beyond the exact search, starts with less.
QUICK_STAGE, QUICK_JOBS, QUICK_FREE_JOBS = (0.15, 3, 0, 0.75), 120, 24


class Searcher(Protocol):
    """A local search. The caller supplies it, since this package does not import `heuristics`."""

    pool: Pool

    def add(self, orders: Orders) -> None: ...

    def improve(self, effort: float) -> None: ...


class Request(NamedTuple):
    instance: Instance
    measure: str
    keep_order: bool
    searcher: Callable[[Instance, str, bool, int, Control], Searcher]
    method: str = "auto"
    #: None if the caller did not ask for one.
    gap: float | None = None
    budget: float | None = None
    seed: int = 0

    @property
    def insists(self) -> bool:
        """Whether only an exact front will do."""
        return self.method == "exact" or (self.gap is not None and self.gap < LEAST_GAP)


def solve_orders(request: Request, control: Control, start: Callable[[], Front | None] = lambda: None) -> Result:
    """Return the best that can be proved within the limits. The result is no worse than the front from `start`."""
    solver = _Solver(request, control, start)
    result = solver.solve()
    if request.budget is None:
        return result
    return solver.settle_budget(result, request.budget)


class _Solver:
    def __init__(self, request: Request, control: Control, start: Callable[[], Front | None]) -> None:
        self.request, self.control, self._start = request, control, start
        self.instance, self.measure, self.keep_order = request[:3]
        self.problem, self.tolerances = Problem.of(*request[:2]), tolerances(*request[:2])
        self.limits = EXACT_SETS if request.insists else AUTO_SETS
        self.rules: Rules | None = None
        self.layers: list[Layer] | None = None
        self.prover: Prover | None = None
        self.known: list[Front] = []
        #: The gap that a search by a margin has proved, which no certificate shows.
        self.searched: float | None = None

    def solve(self) -> Result:
        witness = meet_deadlines(self.instance, self.keep_order, self.control)
        if len(self.problem.jobs) == (self.problem.planned if self.keep_order else 0) and witness is not None:
            return self._result(front_of([append_new(self.instance, self.measure)], self.measure), 0.0)
        reason = TooMuchWork()
        with suppress(OutOfTime):
            try:
                self.rules = exchange_rules(self.problem, self.keep_order)
                return self._result(self._small(self.rules), 0.0)
            except TooMuchWork as caught:
                reason = caught
        if self.rules is None:
            self._refuse(reason)
        with announcing_compilation(self.control):
            self.search = self.request.searcher(
                self.instance, self.measure, self.keep_order, self.request.seed, self.control
            )
            self._seed(witness)
            with suppress(OutOfTime):
                try:
                    return self._result(self._exact(), 0.0)
                except TooMuchWork as caught:
                    self._refuse(caught)
                    return self._within_a_gap() if self.layers else self._as_proved()
        return self._as_proved()

    def _small(self, rules: Rules) -> Front:
        """Solve a small graph with no local search, and if it is tiny with no compiler."""
        if rules.most_states <= SMALL_SETS.states or len(rules.jobs) <= 30:
            with suppress(TooMuchWork), np.errstate(all="ignore"):
                layers = build_graph(self.problem, rules, SMALL_SETS, self.control)
                return self._whole(
                    label_graph(self.instance, self.measure, layers, EVERYWHERE, SMALL_SETS, self.control)
                )
        with announcing_compilation(self.control):
            self.layers = build_graph(self.problem, rules, self.limits, self.control)
            if sum(len(layer.keys) for layer in self.layers) > FEW_STATES:
                raise TooMuchWork
            return self._whole(self._label(self.layers, EVERYWHERE))

    def _seed(self, witness: Ints | None) -> None:
        instance = self.instance
        orders = [instance.appended(), *([] if witness is None else [witness])]
        must_run = np.isinf(instance.decline_costs)
        dates, chained = np.minimum(instance.all_promises, instance.deadlines), len(instance.planned) * self.keep_order
        dates[:chained] = np.minimum.accumulate(dates[:chained][::-1])[::-1]
        dates[: instance.frozen] = -np.inf
        by_date = np.argsort(dates, kind="stable")
        orders += [by_date, by_date[must_run[by_date]]][: 2 - must_run.all()]
        if not self.keep_order:
            orders.append(sort_all(instance).order)
        if front := self._start():
            self.known.append(front)
            orders += [front.schedule(k).order for k in front.spread(6)]
        self.search.add(as_rows(instance, orders))

    def _exact(self) -> Front:
        """Return the whole front, or raise `TooMuchWork` with the best proof that prices give left in `prover`."""
        self.search.improve(FIRST_EFFORT)
        if self.layers is not None:
            if not len(self.search.pool.points):
                return self._whole(self._label(self.layers, EVERYWHERE))
            return self._complete(corners_of(self.search.pool.points, is_whole(self.measure)))
        size = len(self.problem.jobs)
        large = size > QUICK_JOBS and size - self.problem.planned * self.keep_order > QUICK_FREE_JOBS
        first, *later = [QUICK_STAGE] * (large and bool(self.instance.fields)) + list(STAGES)
        self._price(*first)
        try:
            return self._complete(corners_of(self._front().points, is_whole(self.measure)))
        except TooMuchWork as reason:
            self._refuse(reason)
            for stage in later[: None if self.request.gap else int(size <= QUICK_JOBS and not self.instance.fields)]:
                if self.prover and self._short_of_the_gap(self.request.gap or GOOD_GAP):
                    self._price(*stage)
            if (self.request.gap or not large) and self._short_of_the_gap(self.request.gap or GOOD_GAP):
                self._narrow(self.request.gap or AIM)
            raise

    def _price(self, effort: float, even: int, worst: int, fineness: float) -> None:
        """Search on, and bound the front with lines. Their programmes also suggest schedules."""
        from exact.orders.prices.prover import MAX_CHAINED, MAX_JOBS, Prover

        search = self.search
        too_large = len(self.problem.jobs) > MAX_JOBS or self.problem.planned * self.keep_order > MAX_CHAINED
        if counts_places(self.measure) or too_large or not len(search.pool.points):
            search.improve(effort + 0.3)
            self.control.check()
            return
        self.prover = self.prover or Prover(self.instance, self.measure, self.keep_order, self.control)
        if even:
            search.add(
                self.prover.cover(search.pool.points, even * (2 if takes_largest(self.measure) else 1), fineness)
            )
        search.improve(effort)
        for _ in range(2 if worst else 0):
            self.control.check()
            if self._short_of_the_gap(self.request.gap or DEFAULT_GAP):
                search.add(self.prover.refine(search.pool.points, worst // 2, fineness))
        self.control.check()

    def _short_of_the_gap(self, gap: float) -> bool:
        proved = self.prover.gap(self.search.pool.points) if self.prover else None
        return (proved or 1) > gap

    def _narrow(self, aim: float) -> None:
        """Halve the gap while a search can. Only a few corners are open, and a margin keeps their graph small."""
        if self.prover is None or (gap := self.prover.gap(self._front().points)) is None:
            return
        with suppress(TooMuchWork):
            self.rules = self.rules or exchange_rules(self.problem, self.keep_order, MOST_FREE_BY_A_MARGIN)
            while gap > aim:
                gap = max(gap / 2, aim)
                if len(corners := self.prover.open_corners(self._front().points, gap * (1 - 1e-6))):
                    self._complete(corners)
                self.searched = gap

    def _complete(self, corners: Floats) -> Front:
        """Return the known front with every Pareto point under these corners added, or raise `TooMuchWork`."""
        if self.layers is not None:
            layers, zones = (
                self.layers,
                along_front(corners, self._front().points, takes_largest(self.measure), self.tolerances),
            )
        elif self.rules is not None and self.prover is not None and self.prover.lines:
            from exact.orders.prices.pruning import PricePruner

            ranges = np.maximum(np.ptp(self.search.pool.points, axis=0), self.tolerances)
            pruner = PricePruner(self.prover.problem, self.rules, self.prover.lines, corners, ranges, self.tolerances)
            layers, zones = build_graph(self.problem, self.rules, self.limits, self.control, pruner), pruner.zones
        else:
            raise too_many_sets(self.limits)
        self.known += filter(None, [self._label(layers, zones)])
        return self._front()

    def _within_a_gap(self) -> Result:
        """The graph fits but its labels do not. So look only for points that beat the known ones by a margin."""
        self.search.improve(1.0)
        gap = max(self.request.gap or DEFAULT_GAP, LEAST_GAP)
        while gap < 0.5:
            points = self._front().points
            give = 0.95 * gap * np.ptp(points, axis=0)
            try:
                front = self._complete(corners_of(points, is_whole(self.measure), give))
            except TooMuchWork:
                gap *= 4
                continue
            # Both ends were searched in full, so the ranges are now the true ones. If they shrank, search again.
            ranges = np.ptp(front.points, axis=0)
            if (give <= gap * ranges).all():
                self.searched = float(np.divide(give, ranges, out=0 * give, where=ranges > 0).max())
                if self.searched and not self.keep_order:  # Prices prove less here, but that proof can be checked.
                    with suppress(OutOfTime):
                        self._price(FIRST_EFFORT, *STAGES[0][1:])
                return self._as_proved(front)
        self.layers = None
        self._price(*STAGES[0])
        return self._as_proved()

    def _as_proved(self, front: Front | None = None) -> Result:
        front = front or self._front()
        if self.prover is None or (priced := self.prover.gap(front.points)) is None:
            return self._result(front, self.searched)
        certificate = Certificate(priced, tuple(self.prover.lines), self.searched is not None)
        gap = priced if self.searched is None else min(priced, self.searched)
        return replace(self._result(front, gap), certificate=certificate)

    def settle_budget(self, result: Result, budget: float) -> Result:
        """Prove the cheapest schedule within the budget if a search under one corner can, and else bound its cost."""
        points, allowed = result.front.points, allowance(self.instance, self.measure, budget)
        result, proved = replace(result, budget=budget), result.status == "exact"
        best = points[points[:, 1] <= allowed, 0].min(initial=FAR)
        if not proved and not self.control.expired():
            corner = np.array([[best, allowed]])
            with suppress(TooMuchWork, OutOfTime), announcing_compilation(self.control):
                result, proved = replace(result, front=self._complete(corner)), True
        if (least := result.front.points[0, 1]) > allowed:
            known = "no schedule has" if proved else "the search found no schedule with"
            found = "" if result.status == "exact" else " that it found"
            raise InputError(f"{known} a disruption within {budget:g}; the least{found} is {as_budget(least)}")
        if proved:
            return replace(result, _bound=result.chosen.cost)
        bound = least_cost_within(self.prover.lines if self.prover else (), allowed)
        if self.searched:
            give = self.searched * np.ptp(points, axis=0)
            bound = max(bound, points[points[:, 1] <= allowed + give[1], 0].min() - give[0])
        return replace(result, _bound=float(bound) if np.isfinite(bound) else None)

    def _label(self, layers: list[Layer], zones: Floats) -> Front | None:
        return label_graph(self.instance, self.measure, layers, zones, self.limits, self.control)

    def _whole(self, front: Front | None) -> Front:
        if front is None:
            raise conflict(self.instance, self.keep_order, self.control)
        return front

    def _front(self) -> Front:
        if len(self.search.pool.points):
            return union(*self.known, self.search.pool.front(self.instance, self.measure))
        if self.known:
            return union(*self.known)
        more = "; reorder would give it more freedom" * self.keep_order
        raise InputError(f"the search found no schedule that meets every deadline, though one may exist{more}")

    def _result(self, front: Front, gap: float | None) -> Result:
        status: Status = "heuristic" if gap is None else "approximate" if gap else "exact"
        return Result(front, self.request.method, status, "keep-order" if self.keep_order else "all", gap)

    def _refuse(self, reason: TooMuchWork) -> None:
        if self.request.insists and not self.control.timed:
            what = "that keeps the plan's order" if self.keep_order else "over all orders"
            raise LimitError(
                f"the exact front {what} is too large: {reason}. Use method auto, with a gap of {LEAST_GAP:g} or more"
            ) from None
