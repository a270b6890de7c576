"""Choose the lines that bound a front best, and price them on all cores."""

import copy
import math
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np
from threadpoolctl import threadpool_limits

from core.arrays import Floats
from core.certificate import Line
from core.front import lower_hull, walked
from core.instance import Instance
from core.lemmas import makespan, run_in_order
from core.measures import counts_places, is_whole, tolerances
from core.pool import Orders
from core.problem import DEADLINE, RELEASE, Problem
from core.runtime.control import Control, OutOfTime
from core.schedule import append_new, sort_all
from exact.orders.prices.gaps import corner_gaps, proved_ranges
from exact.orders.prices.programme import best_prices
from exact.orders.sets.zones import FAR, slope_between

#: There is one knot for each job, within a least and a most number, and the most columns in a programme.
LEAST_KNOTS, MOST_KNOTS, MOST_COLUMNS = 120, 400, 500_000
#: With more jobs, the columns allow too few knots to prove anything.
MAX_JOBS = 10_000
#: If the plan's order is kept, each planned job adds a row to a dense matrix, and needs a knot of its own.
MAX_CHAINED = 600


def can_price(instance: Instance, measure: str, keep_order: bool) -> bool:
    """Whether prices can bound this instance's front, within the limits on their work."""
    if counts_places(measure) or {"family", "machine"} & set(instance.fields):
        return False
    if keep_order and len(instance.open_planned) > MAX_CHAINED:
        return False
    return 0 < len(instance.names) - instance.frozen <= MAX_JOBS


class Prover:
    """Collects lines. Adding some also returns a schedule from each programme, as a start for a search."""

    def __init__(self, instance: Instance, measure: str, keep_order: bool, control: Control) -> None:
        self._instance, self.problem, self._control = instance, Problem.of(instance, measure), control
        self._whole, self._tolerances = is_whole(measure), tolerances(instance, measure)
        self._chained = self.problem.planned * keep_order
        if keep_order:
            _narrow_to_the_plan(instance, self.problem.jobs[: self._chained])
        self._measure = measure
        self.lines: list[Line] = []
        self._tried: list[tuple[float, float]] = []

    @classmethod
    def start(cls, instance: Instance, measure: str, keep_order: bool, control: Control) -> "Prover":
        """Return a prover with no lines yet."""
        return cls(instance, measure, keep_order, control)

    def covering(self, points: Floats, count: int, fineness: float) -> tuple["Prover", Orders]:
        """Return a prover with lines added for both ends, and for `count` stretches of the front."""
        prover = self._copy()
        return prover, prover.cover(points, count, fineness)

    def refined(self, points: Floats, count: int, fineness: float) -> tuple["Prover", Orders]:
        """Return a prover with a line added at each of the worst corners."""
        prover = self._copy()
        return prover, prover.refine(points, count, fineness)

    def _copy(self) -> "Prover":
        prover = copy.copy(self)
        prover.lines = list(self.lines)
        prover._tried = list(self._tried)
        return prover

    def ranges(self, points: Floats) -> Floats:
        ends = self._true_ends(points)
        if ends is None:
            return proved_ranges(points, self.lines).clip(0)
        return np.ptp(ends, axis=0)

    def _true_ends(self, points: Floats) -> Floats | None:
        """For the paper's jobs, appending and sorting are the two ends. Return them if both are among the points."""
        if self._instance.fields or self._whole:
            return None
        ends = []
        for schedule in (append_new(self._instance, self._measure), sort_all(self._instance, self._measure)):
            distance = np.abs(points - (schedule.cost, schedule.disruption))
            same = (distance <= 16 * np.array(self._tolerances)).all(axis=1)
            if not same.any():
                return None
            ends.append(points[same.argmax()])
        return np.array(ends)

    def gap(self, points: Floats) -> float | None:
        """Return the proved gap, or None if nothing is proved."""
        if not self.lines or (ranges := self.ranges(points)).min() <= 0:
            return None
        gap = float(self._gaps(points, ranges)[1].max()) + 1e-9
        return gap if gap < 1 else None

    def open_corners(self, points: Floats, gap: float) -> Floats:
        """Return the corners at which the lines do not prove this gap, lowered by as much as it allows."""
        corners, gaps = self._gaps(points, ranges := self.ranges(points))
        lowered = corners[gaps > gap] - np.maximum(gap * ranges, (0, self._whole))
        return lowered[lowered[:, 1] >= 0]

    def cover(self, points: Floats, count: int, fineness: float) -> Orders:
        """Add lines for both ends, and for `count` stretches of the front."""
        aims = [(1.0, 0.0, math.inf), (1.0, 0.0, points[0, 1])]
        if len(points) > 1:
            along = walked(points)
            cuts = np.interp(np.linspace(0, along[-1], count + 1), along, points[:, 1])
            aims += [self._aim(points, low, high) for low, high in pairwise(cuts)]
        if points[0, 1] and not self.problem.takes_largest:
            aims[1] = 1.0, 30 * aims[min(2, len(aims) - 1)][1], points[0, 1]
            aims.append((0.0, 1.0, points[0, 1]))
        return self._add(points, aims, fineness)

    def refine(self, points: Floats, count: int, fineness: float) -> Orders:
        """Add a line at each of the worst corners, but none twice."""
        ranges, aims = np.ptp(points, axis=0), list[tuple[float, float, float]]()
        if len(points) > 1:
            corners, gaps = self._gaps(points, ranges)
            along = np.append(walked(points), 2.0)
            gaps[[0, -1]] = 0
            while len(aims) < count and gaps.max() > 0:
                for place, tried in self._tried:
                    gaps[(np.abs(along - place) < 0.012) & (tried >= fineness)] = 0
                if gaps[worst := int(gaps.argmax())] > 0:
                    self._tried.append((along[worst], fineness))
                    low, high = np.interp(along[worst] + np.array([-0.03, 0.02]), along[:-1], points[:, 1])
                    aims.append(
                        self._aim(points, min(low, points[worst - 1, 1]), corners[worst, 1] if self._whole else high)
                    )
                    gaps[np.abs(along - along[worst]) < 0.04] *= 0.5
        return self._add(points, aims, fineness)

    def _gaps(self, points: Floats, ranges: Floats) -> tuple[Floats, Floats]:
        corners, gaps = corner_gaps(points, self.lines, ranges, self._whole)
        if self._true_ends(points) is not None:
            gaps[-1] = 0  # Nothing is cheaper than sorting.
        return corners, gaps

    def _aim(self, points: Floats, low: float, high: float) -> tuple[float, float, float]:
        """Return the weights and the cap of a line under the hull between two disruptions."""
        return (
            1.0,
            0.0 if self.problem.takes_largest else slope_between(points[lower_hull(points)], low, high),
            float(high),
        )

    def _add(self, points: Floats, aims: list[tuple[float, float, float]], fineness: float) -> Orders:
        knots, ranges, orders = self._knots(fineness), np.ptp(points, axis=0), []
        ranges = np.where(ranges > 0, ranges, 1e-3 * points[0])
        empty = Line(0, 0, 0, 0, knots, 0 * knots, np.zeros(max(self._chained - 1, 0)))
        todo = [
            empty._replace(cost_weight=cost, disruption_weight=weight, cap=cap + 32 * self._tolerances[1])
            for cost, weight, cap in dict.fromkeys(aims)
        ]

        def price(stop: np.ndarray, line: Line) -> tuple[Line, Floats]:
            with np.errstate(all="ignore"):
                return best_prices(self.problem, line, 1e-4 * (ranges @ line[:2]), stop)

        # The products are small, and threads of their own would only get in each other's way.
        with self._control.threads() as (threads, stop), threadpool_limits(1), suppress(OutOfTime):
            for done, (line, middles) in enumerate(
                self._control.map(threads, partial(price, stop), todo, len(todo)), 1
            ):
                self.lines += [line] * math.isfinite(line.bound)
                middles[: self._chained] = np.maximum.accumulate(middles[: self._chained])
                orders.append(np.argsort(np.append(np.nan_to_num(middles, posinf=np.inf), FAR), kind="stable"))
                self._control.report("Proving a bound", done, len(todo))
        return np.array(orders, np.int32).reshape(-1, len(self.problem.jobs) + 1)

    def _knots(self, fineness: float) -> Floats:
        """Space the knots evenly by work, up to the end of a schedule that seldom waits, and add the latest end."""
        instance, size = self._instance, len(self.problem.jobs)
        count = min(max(size, LEAST_KNOTS), MOST_KNOTS, MOST_COLUMNS / 2 / size)
        count = max(count, self._chained) * fineness
        jobs = instance.frozen + np.argsort(instance.releases[instance.frozen :], kind="stable")
        latest = instance.horizon * (1 + 1e-12)
        first, last = instance.free_at, instance.time(jobs)[1][-1]
        shares, growth = (
            np.linspace(0, 1, math.ceil(count) + 1),
            math.log1p(instance.b * (last - first) / (instance.a + instance.b * first)),
        )
        knots = first + (last - first) * (np.expm1(growth * shares) / math.expm1(growth) if growth else shares)
        return np.unique(np.append(knots[: None if latest - last > 1e-6 * (last - first) else -1], latest))


def _narrow_to_the_plan(instance: Instance, planned: Floats) -> None:
    """A planned job starts no earlier than if no new job passes it, and ends no later than if they all do."""
    a, b, durations, releases = instance.a, instance.b, instance.open_planned, planned[:, RELEASE].copy()
    first = max(instance.free_at, instance.releases[len(instance.planned) :].max(initial=0))
    planned[:, RELEASE] = run_in_order(durations, releases, a, b, instance.free_at)[0] * (1 - 1e-13)
    latest = run_in_order(durations, releases, a, b, first)[1]
    # By Lemma 1, the new jobs turn any time into one that is linear in it.
    latest = makespan(instance.new, a, b, 0.0) + np.prod(1 + b * instance.new) * latest
    planned[:, DEADLINE] = np.minimum(planned[:, DEADLINE], latest * (1 + 1e-11))
