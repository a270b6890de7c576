"""Solve one window of the front at a time."""

import math
import threading
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from core.arrays import Floats, Ints
from core.instance import Instance
from core.lattice import Lattice
from core.runtime.control import Control, OutOfTime
from core.runtime.jit import announcing_compilation
from exact.lattice.hull import Hull, Vertex, chord
from exact.lattice.windows import kernels
from exact.limits import TooMuchWork

_Answer = TypeVar("_Answer", bound=tuple[object, ...])
#: Hull points that bound some windows in a row, and whether the last of them ends the front.
Batch = tuple[Floats, bool]


class Piece(NamedTuple):
    """The points of a stretch of the front, and the labels that it took."""

    points: Floats
    work: int


class _Proof(NamedTuple):
    """The points of some windows, and for each window the slope and limits of the pass that proved it complete."""

    work: int
    points: Floats
    passes: Floats


class Windows:
    """One thread's window solver. Its arena grows as needed, up to `arena_limit` labels."""

    def __init__(self, lattice: Lattice, arena_limit: int, stop: Ints | None = None) -> None:
        self.lattice = lattice
        self._prices = prices_of(lattice)
        self._tolerance = np.array([lattice.cost_tolerance, lattice.disruption_tolerance])
        self._limit = arena_limit
        self._arena = np.empty((min(arena_limit, 1 << 17), 2))
        self._stop = np.zeros(1, np.int64) if stop is None else stop

    def solve(self, batch: Batch) -> Piece:
        """Return every Pareto point of a batch. Its last hull point belongs to the next batch, if there is one."""
        proof, ends = self._prove_batch(*batch), batch[0]
        points = proof.points
        if ends[0, 1] == 0:  # Appending starts every front, exactly, however near the next point is.
            points = points[np.searchsorted(points[:, 1], 0, side="right") :]
            points = np.concatenate([ends[:1], past_seam(points, ends[0, 0], self.lattice)[0]])
        return Piece(points, proof.work + len(proof.passes) * (self.lattice.cells // 4))

    def cheapest_within(self, left: Vertex, right: Vertex, allowed: float) -> list[Ints]:
        """Return the cheapest path within the allowed disruption on this hull edge, unless that is `left`."""
        proof = self._prove(np.array([left[:2], right[:2]]), allowed)
        return [slots for point in proof.points[-1:] if (slots := self._find(proof, point)) is not None]

    def reach(self, slope: float, point: Floats) -> Ints | None:
        """Look for a Pareto point's path with one narrow pass. A slope near the point keeps it quick."""
        bounds, slack = kernels.find_bounds(self._prices, slope), 4 * self._tolerance
        excess = point[0] + slack[0] - bounds.cost + slope * (point[1] + slack[1] - bounds.disruption)
        return self._trace(bounds, (point[1] - slack[1], point[1] + slack[1], excess, 0.0), point)

    def replay(self, batch: Batch, point: Floats) -> Ints | None:
        """Find a point's path by solving its batch again, in the very same way.

        A narrow pass merges labels in another order, so it can miss a point that has a rival within the tolerance.
        """
        return self._find(self._prove_batch(*batch), point)

    def thinned(self, left: Vertex, right: Vertex, give: tuple[float, float]) -> tuple[list[Ints], int]:
        """Return paths that come within `give`, in cost and disruption, of each point on a hull edge.

        Points beyond the reach are covered once no corner lies further above it than `give`
        allows. The first pass thins hard and proves no reach, which is enough where the front hugs
        the hull. Later ones thin so finely that they lose at most the cost given. Also returns the work.
        """
        bounds, band = kernels.find_bounds(self._prices, chord(left, right)), give[0] / 2
        allowance, reach, work = give[0] + bounds.slope * give[1], 0.0, 0
        limits = left.disruption, right.disruption, allowance, band / 2
        while True:
            trace = self._sweep(bounds, limits)
            start, end = trace.edges[-2:]
            work += int(end) + self.lattice.cells // 4
            kept = start + np.sort(np.unique(np.floor(self._arena[start:end, 0] / band), return_index=True)[1])
            needed = kernels.highest_corner(bounds, self._arena[kept], left[:2], right.disruption) - allowance
            if needed <= reach:
                return [kernels.trace_back(self._prices, bounds, trace, self._arena, label) for label in kept], work
            reach = min(needed + band, 3 * (reach + allowance))
            swept = len(self._sweep(bounds, (math.inf, math.inf, reach + band, 0.0)).jobs)  # Keeps no label.
            limits = left.disruption, right.disruption, reach + band, band / max(swept, 1)

    def _prove_batch(self, ends: Floats, last: bool) -> _Proof:
        return self._prove(ends, ends[-1, 1] + self.lattice.disruption_tolerance * (4 if last else -1))

    def _prove(self, ends: Floats, most_disruption: float) -> _Proof:
        arguments = self._prices, np.array(ends, order="C"), float(most_disruption)
        return _Proof(*self._fit(lambda: kernels.prove(*arguments, self._arena, self._stop))[1:])

    def _find(self, proof: _Proof, point: Floats) -> Ints | None:
        for slope, least, most, reach in proof.passes[point[1] <= proof.passes[:, 2]].tolist():
            bounds = kernels.find_bounds(self._prices, slope)
            if (slots := self._trace(bounds, (least, most, reach, 0.0), point)) is not None:
                return slots
        return None

    def _trace(self, bounds: kernels.Bounds, limits: kernels.Limits, point: Floats) -> Ints | None:
        """Run a pass, and return the slots of its label at a point if it has one."""
        trace, offset = self._sweep(bounds, limits), point - (bounds.cost, bounds.disruption)
        misses = (np.abs(self._arena[trace.edges[-2] : trace.edges[-1]] - offset) / self._tolerance).max(axis=1)
        if misses.min(initial=math.inf) > 4:
            return None
        return kernels.trace_back(self._prices, bounds, trace, self._arena, trace.edges[-2] + int(misses.argmin()))

    def _sweep(self, bounds: kernels.Bounds, limits: kernels.Limits) -> kernels.Trace:
        return self._fit(lambda: kernels.sweep(self._prices, bounds, limits, self._arena, self._stop))[1]

    def _fit(self, attempt: Callable[[], _Answer]) -> _Answer:
        while (answer := attempt())[0] == kernels.OVER_LIMIT:
            if len(self._arena) >= self._limit:
                raise TooMuchWork(f"one window of it needs more than {self._limit:,} labels")
            self._arena = np.empty((min(self._limit, 8 * len(self._arena)), 2))
        if answer[0] == kernels.STOPPED:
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

    def solve(self, batch: Batch) -> Piece:
        return self.windows().solve(batch)


def prices_of(lattice: Lattice) -> kernels.Prices:
    return kernels.Prices(*(getattr(lattice, name) for name in kernels.Prices._fields))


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
