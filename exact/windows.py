"""Solve one window of the front at a time. Importing this module imports numba."""

import math
import threading
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from core.arrays import Floats, Ints
from core.control import Control, OutOfTime
from core.instance import Instance
from core.jit import announcing_compilation
from core.lattice import Lattice
from exact import labels
from exact.hull import Hull, Vertex, chord
from exact.limits import EXACT, TooMuchWork

_Answer = TypeVar("_Answer", bound=tuple[object, ...])


class Piece(NamedTuple):
    """The points of a stretch of the front, and the labels that it took."""

    points: Floats
    work: int


class Windows:
    """One thread's window solver. Its arena grows as needed, up to `arena_limit` labels."""

    def __init__(self, lattice: Lattice, arena_limit: int, stop: Ints | None = None) -> None:
        self.lattice = lattice
        self._prices = prices_of(lattice)
        self._limit = arena_limit
        self._arena = np.empty((min(arena_limit, 1 << 17), 2))
        self._stop = np.zeros(1, np.int64) if stop is None else stop

    def solve(self, ends: Floats, last: bool) -> Piece:
        """Return every Pareto point from the first hull point in `ends` up to the last one.

        That one belongs to the next stretch, unless this is the `last`.
        """
        lattice, pieces, work, width, last_cost = self.lattice, [], 0, 0.0, math.inf
        for k in range(1, len(ends)):
            left, right, final = ends[k - 1], ends[k], last and k == len(ends) - 1
            slope = chord(left, right)
            most = right[1] + lattice.harm_tolerance * (1 if final else -1)
            # Neighbouring windows need much the same margin, when measured in disruption.
            margin = 1.15 * width * slope if width > 0 else (left[0] - right[0]) / 1000
            made, needed, points = self._prove((slope, left[0], left[1], most), margin)
            work, width = work + made + lattice.cells // 4, needed / slope
            if len(points) and abs(points[0, 0] - left[0]) <= lattice.cost_tolerance:
                points[0] = left  # The same point, with less rounding.
            points, last_cost = past_seam(points, last_cost, lattice)
            pieces.append(points)
        return Piece(np.concatenate(pieces), work)

    def cheapest_within(self, left: Vertex, right: Vertex, budget: float) -> Ints:
        """Return the slots of the cheapest path within a budget that lies on this hull edge."""
        window = chord(left, right), left.cost, left.harm, budget + self.lattice.harm_tolerance
        points = self._prove(window, (left.cost - right.cost) / 1000)[2]
        return self.reach(window[0], points[-1])

    def reach(self, slope: float, point: Floats) -> Ints:
        """Return the slots of a path that reaches a Pareto point. A slope near it keeps this quick."""
        bounds, slack = labels.find_bounds(self._prices, slope), 16 * self.lattice.harm_tolerance
        excess = point[0] - bounds.cost + slope * (point[1] - bounds.harm)
        while True:
            trace = self._sweep(bounds, (point[1] - slack, point[1] + slack, excess + slope * slack, 0.0))
            found = np.add(self._arena[trace.edges[-2] : trace.edges[-1]], (bounds.cost, bounds.harm))
            if len(found):
                label = trace.edges[-2] + int(np.argmin(np.abs(found - point).sum(axis=1)))
                return labels.trace_back(self._prices, bounds, trace, self._arena, label)
            slack *= 16  # Among points closer than the tolerance, another may have survived this time.

    def thinned(self, left: Vertex, right: Vertex, give: tuple[float, float]) -> tuple[list[Ints], int]:
        """Return paths that come within `give`, in cost and disruption, of each point on a hull edge.

        Points beyond the reach are covered once no corner lies further above it than `give`
        allows. The first pass thins hard and proves no reach, which is enough where the front hugs
        the hull. Later ones thin so finely that they lose at most the cost given. Also returns the work.
        """
        bounds, band = labels.find_bounds(self._prices, chord(left, right)), give[0] / 2
        allowance, reach, work = give[0] + bounds.slope * give[1], 0.0, 0
        window = left.harm, right.harm, allowance, band / 2
        while True:
            trace = self._sweep(bounds, window)
            start, end = trace.edges[-2:]
            work += int(end) + self.lattice.cells // 4
            kept = start + np.sort(np.unique(np.floor(self._arena[start:end, 0] / band), return_index=True)[1])
            needed = labels.highest_corner(bounds, self._arena[kept], left[:2], right.harm) - allowance
            if needed <= reach:
                return [labels.trace_back(self._prices, bounds, trace, self._arena, label) for label in kept], work
            reach = min(needed + band, 3 * (reach + allowance))
            swept = self._swept(bounds, reach + band)
            window = left.harm, right.harm, reach + band, band / max(swept, 1)

    def _swept(self, bounds: labels.Bounds, reach: float) -> int:
        """Return how many jobs a pass with this reach would move, from a pass that keeps no label."""
        return len(self._sweep(bounds, (math.inf, math.inf, reach, 0.0)).jobs)

    def _prove(self, window: tuple[float, float, float, float], margin: float) -> tuple[int, float, Floats]:
        return self._fit(lambda: labels.prove(self._prices, window, margin, self._arena, self._stop))[1:]

    def _sweep(self, bounds: labels.Bounds, window: tuple[float, float, float, float]) -> labels.Trace:
        return self._fit(lambda: labels.sweep(self._prices, bounds, window, self._arena, self._stop))[1]

    def _fit(self, attempt: Callable[[], _Answer]) -> _Answer:
        while (answer := attempt())[0] == labels.OVER_LIMIT:
            if len(self._arena) >= self._limit:
                raise TooMuchWork(f"one window of it needs more than {self._limit:,} labels")
            self._arena = np.empty((min(self._limit, 8 * len(self._arena)), 2))
        if answer[0] == labels.STOPPED:
            raise OutOfTime
        return answer


class PerThread:
    """A window solver for any executor: each thread gets an arena, and it can be sent to another process."""

    def __init__(self, lattice: Lattice, arena_limit: int, stop: Ints | None = None) -> None:
        self._arguments = lattice, arena_limit, stop
        self._local = threading.local()

    def __reduce__(self) -> tuple[type, tuple[Lattice, int]]:
        return PerThread, self._arguments[:2]

    def windows(self) -> Windows:
        if not hasattr(self._local, "windows"):
            self._local.windows = Windows(*self._arguments)
        return self._local.windows

    def solve(self, batch: tuple[Floats, bool]) -> Piece:
        return self.windows().solve(*batch)


def prices_of(lattice: Lattice) -> labels.Prices:
    return labels.Prices(*(getattr(lattice, name) for name in labels.Prices._fields))


def load_kernels(control: Control) -> None:
    """Compile or load the kernels now, where it can be announced and no worker thread waits on it."""
    with announcing_compilation(control):
        _solve_a_tiny_window()


@cache
def _solve_a_tiny_window() -> None:
    hull = Hull(Lattice(Instance(planned=[2], new=[1])))
    Windows(hull.lattice, 64).cheapest_within(hull.undisturbed, hull.cheapest, 0.0)


def past_seam(points: Floats, cost_before: float, lattice: Lattice) -> tuple[Floats, float]:
    """Drop a stretch's first points if they are no cheaper than the point before. Also return the last cost."""
    skip = 0
    while skip < len(points) and points[skip, 0] >= cost_before - lattice.cost_tolerance:
        skip += 1
    return points[skip:], points[-1, 0] if skip < len(points) else cost_before


def order_at(hull: Hull, points: Floats, k: int) -> Ints:
    """Work out the order of jobs that reaches point k of an exact front."""
    slope = chord(*hull.edge_at(points[k, 1]))
    return hull.lattice.order(Windows(hull.lattice, 2 * EXACT.arena).reach(slope, points[k]))
