"""The convex hull of the front: the schedules that minimise `cost + slope * disruption`."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.errors import LimitError
from core.lattice import Lattice
from core.runtime.control import Control

#: The largest grid on which one weighted shortest path is run. Total delay needs none for its hull.
GRID_LIMIT = 8_000_000
#: Hull edges to a window. Fewer repeat the set-up; more make the reach, and so the lists, grow.
EDGES_PER_WINDOW = 4
SHIFT_WINDOWS = 48


class Vertex(NamedTuple):
    """A Pareto point on the hull, named by a slope at which it is best."""

    cost: float
    disruption: float
    slope: float


def chord(left: Vertex | Floats, right: Vertex | Floats) -> float:
    """Return the cost saved per unit of disruption between two points."""
    return float((left[0] - right[0]) / (right[1] - left[1]))


def has_hull(lattice: Lattice) -> bool:
    return lattice.measure != "total-shift" or lattice.cells <= GRID_LIMIT


def way_out(lattice: Lattice) -> str:
    """Return advice, for a refusal, that will not be refused in its turn."""
    return "use method auto" + ("" if has_hull(lattice) else " with another measure")


class Hull:
    """Finds hull vertices on demand, for total delay and total shift."""

    def __init__(self, lattice: Lattice) -> None:
        if not has_hull(lattice):
            raise LimitError(
                f"total-shift serves up to {GRID_LIMIT:,} planned times new jobs, and this instance has "
                f"{lattice.cells:,}; the other measures have no such limit"
            )
        self.lattice = lattice
        self._known: dict[float, Vertex] = {}
        self._paths: dict[float, Ints] = {}
        #: Roughly how many steps one vertex takes.
        self.vertex_work = len(lattice.new) if lattice.measure == "total-delay" else lattice.cells
        self.undisturbed, self.cheapest = self.vertex(math.inf), self.vertex(0.0)
        #: The front's range in cost and in disruption.
        self.ranges = self.undisturbed.cost - self.cheapest.cost, self.cheapest.disruption

    def slots(self, slope: float) -> Ints:
        """Return a path that minimises `cost + slope * disruption`."""
        lattice = self.lattice
        if slope in (0, math.inf):
            return lattice.last_slots if slope else lattice.first_slots
        if lattice.measure == "total-delay":
            return np.maximum(lattice.merge(slope), lattice.first_slots)
        if slope not in self._paths:
            self._paths[slope] = _shortest_path(lattice, slope)
        return self._paths[slope]

    def vertex(self, slope: float) -> Vertex:
        if slope not in self._known:
            self._known[slope] = Vertex(*self.lattice.point(self.slots(slope)), slope)
        return self._known[slope]

    def apart(self, left: Vertex | Floats, right: Vertex | Floats) -> bool:
        """Whether two points differ in both objectives by more than the tolerance."""
        lattice = self.lattice
        return bool(left[0] - right[0] > lattice.cost_tolerance and right[1] - left[1] > lattice.disruption_tolerance)

    def between(self, left: Vertex, right: Vertex) -> Vertex | None:
        """Return the vertex farthest below a chord, or None if the chord is an edge of the hull."""
        slope = chord(left, right)
        middle = self.vertex(slope)
        depth = left.cost - middle.cost - slope * (middle.disruption - left.disruption)
        deep = depth > self.lattice.cost_tolerance + slope * self.lattice.disruption_tolerance
        return middle if deep and self.apart(left, middle) and self.apart(middle, right) else None

    def edge_at(self, disruption: float, control: Control | None = None) -> tuple[Vertex, Vertex]:
        """Return the ends of the edge that spans this disruption or, after the deadline, of a wider chord."""
        left, right = self.undisturbed, self.cheapest
        while not (control and control.expired()) and (middle := self.between(left, right)):
            left, right = (middle, right) if middle.disruption <= disruption else (left, middle)
        return left, right

    def window_ends(self, control: Control | None = None) -> Floats:
        """Return hull points that cut the front into windows of a few edges, with both ends."""
        control = control or Control()
        if self.lattice.measure != "total-delay":
            inner = self._halved(control)
        else:  # A long sort cannot look at the clock, so it runs where the deadline can leave it behind.
            inner = control.run(lambda _: self._sorted_cells()) if control.timed else self._sorted_cells()
        every = np.vstack([self.undisturbed[:2], inner, self.cheapest[:2]])
        if (np.diff(every, axis=0) * (-1, 1) > (self.lattice.cost_tolerance, self.lattice.disruption_tolerance)).all():
            return every
        ends = [np.array(self.undisturbed[:2])]
        for point in inner:
            control.check()
            if self.apart(ends[-1], point) and self.apart(point, self.cheapest):
                ends.append(point)
        return np.array([*ends, self.cheapest[:2]])

    def _sorted_cells(self) -> Floats:
        """Walk the hull by letting new jobs pass blocks of the plan, best saving per delay first."""
        lattice, edges = self.lattice, self.lattice.block_edges
        block, job = np.nonzero(edges[:-1, None] >= lattice.first_slots)
        ratio = lattice.block_keys[block] / lattice.new_keys[job]
        rank = np.argsort(-ratio)
        block, job, ratio = block[rank], job[rank], ratio[rank]
        saved = lattice.saving(job, edges[block]) - lattice.saving(job, edges[block + 1])
        disruption = lattice.disruption(job, edges[block]) - lattice.disruption(job, edges[block + 1])
        walk = np.cumsum(np.column_stack([-saved, disruption]), axis=0, dtype=np.longdouble)
        vertices = np.flatnonzero(ratio[1:] < ratio[:-1] * (1 - 1e-9))
        chosen = walk[vertices[EDGES_PER_WINDOW - 1 :: EDGES_PER_WINDOW]]
        return (chosen + np.array([lattice.append_cost, 0])).astype(float)

    def _halved(self, control: Control) -> Floats:
        found, todo = [], [(self.undisturbed, self.cheapest)]
        while todo:
            control.check()
            left, right = todo.pop()
            if right.disruption - left.disruption > self.cheapest.disruption / SHIFT_WINDOWS and (
                middle := self.between(left, right)
            ):
                found.append(middle[:2])
                todo += [(left, middle), (middle, right)]
        return np.array(sorted(found, reverse=True)).reshape(-1, 2)


def _shortest_path(lattice: Lattice, slope: float) -> Ints:
    every, rest = slice(None), np.zeros(len(lattice.planned) + 1)
    totals = np.empty((lattice.movable, len(rest)))
    for job in reversed(range(lattice.movable)):
        totals[job] = slope * lattice.disruption(job, every) - lattice.saving(job, every) + rest
        totals[job, : lattice.first_slots[job]] = np.inf
        rest = np.minimum.accumulate(totals[job, ::-1])[::-1]
    slots, slot = lattice.last_slots.copy(), 0
    for job in range(lattice.movable):
        slots[job] = slot = len(rest) - 1 - int(np.argmin(totals[job, slot:][::-1]))
    return slots
