"""A front with a proved gap, for instances whose exact front is out of reach.

The hull is split into stretches until each one's walk is close enough to its bound. The grid is
only built if a single edge of the hull still fails.
"""

import heapq
import math
from functools import partial

import numpy as np

from core.arrays import Floats, Ints
from core.front import Front, pareto_front, union
from core.lattice import Lattice
from core.runtime.control import Control
from exact.certified.hull_walks import Stretch, fill, slots_at
from exact.hull import GRID_LIMIT, Hull

#: The smallest gap that can be asked for. It takes up to two million points.
LEAST_GAP = 1e-6
#: Splits that are made even after the deadline. They are quick, and usually reach the default gap.
FIRST_SPLITS = 64


def certified_front(hull: Hull, gap: float, control: Control) -> tuple[Front, float]:
    """Return a front and its proved gap, which is above `gap` only if work or time ran out."""
    lattice, stretches = hull.lattice, _split(hull, gap, control)
    points = np.concatenate([stretch.points for stretch in stretches])
    slopes = np.repeat([(s.left.slope, s.right.slope) for s in stretches], [len(s.points) for s in stretches], axis=0)
    moves = np.concatenate([stretch.moves for stretch in stretches])
    front = pareto_front(lattice.instance, lattice.measure, points, partial(_order, hull, slopes, moves))

    rounding = 4 * max(lattice.cost_tolerance / hull.ranges[0], lattice.disruption_tolerance / hull.ranges[1])
    wanted = max(gap - rounding, gap / 2)
    if any(stretch.gap > wanted for stretch in stretches) and lattice.cells <= GRID_LIMIT and not control.expired():
        from exact.certified.bulges import close_gap

        if paths := close_gap(hull, stretches, wanted, control):
            front = union(front, paths_front(lattice, paths))
    return front, max(stretch.gap for stretch in stretches) + rounding


def paths_front(lattice: Lattice, paths: list[Ints]) -> Front:
    """Build the front of some lattice paths."""
    points = np.array([lattice.point(slots) for slots in paths])
    return pareto_front(lattice.instance, lattice.measure, points, partial(_path_order, lattice, paths))


def _path_order(lattice: Lattice, paths: list[Ints], k: int) -> Ints:
    return lattice.order(paths[k])


def _order(hull: Hull, slopes: Floats, moves: Ints, k: int) -> Ints:
    return hull.lattice.order(slots_at(hull, slopes[k, 0], slopes[k, 1], *moves[k]))


def _split(hull: Hull, gap: float, control: Control) -> list[Stretch]:
    """Split the worst stretch first, so that stopping early leaves an even gap."""
    done: list[Stretch] = []
    todo, splits = [(-math.inf, 0.0, fill(hull, hull.undisturbed, hull.cheapest, gap))], 0
    while todo:
        stretch = heapq.heappop(todo)[2]
        # The first split finds the knee. Later ones also keep the points close to the true front.
        wanted = not splits or stretch.gap > 0.9 * gap or stretch.depth > gap / 16
        in_time = splits < FIRST_SPLITS or not control.expired()
        if wanted and in_time and (middle := hull.between(stretch.left, stretch.right)):
            splits += 1
            control.report("Certifying")
            for left, right in ((stretch.left, middle), (middle, stretch.right)):
                half = fill(hull, left, right, gap)
                heapq.heappush(todo, (-half.gap, left.disruption, half))
        elif stretch.gap > gap > 8 * LEAST_GAP:  # An edge that bulges has steep parts, so look closer.
            done.append(fill(hull, stretch.left, stretch.right, gap / 8))
        else:
            done.append(stretch)
    return done
