"""Kernels: repeat a window's pass with a longer reach, until no Pareto point can be missing."""

import numpy as np

from core.arrays import Floats, Ints
from core.runtime.jit import kernel
from exact.lattice.windows.bounds import Bounds, Grid, find_bounds
from exact.lattice.windows.label_lists import COST, DISRUPTION
from exact.lattice.windows.passes import PROVED, Pass, sweep

#: A window's first margin is its neighbour's times CAUTION, and one that falls short grows by up to GROWTH.
CAUTION = 1.15
GROWTH = 1.5
#: The columns of the table of last passes.
SLOPE, LEAST, MOST, REACH = range(4)


@kernel
def highest_corner(bounds: Bounds, labels: Floats, left_cost: float, most_disruption: float) -> float:
    """Return the largest excess that a Pareto point missing from a pass could have.

    Such a point lies under a corner of the staircase that starts at the window's left end.
    """
    cost = left_cost - bounds.cost
    highest = 0.0
    for label in range(len(labels)):
        highest = max(highest, cost + bounds.slope * labels[label, DISRUPTION])
        cost = min(cost, labels[label, COST])
    return max(highest, cost + bounds.slope * (most_disruption - bounds.disruption))


@kernel
def prove(grid: Grid, ends: Floats, last_most: float, arena: Floats, stop: Ints) -> tuple[int, int, Floats, Floats]:
    """Solve the windows between some Pareto points, raising the reach in each until no point can be missing.

    The last window takes disruptions up to `last_most`, and the others stop short of their right
    ends. Returns how it ended, the labels made, the points, and each window's last pass.
    """
    windows = len(ends) - 1
    points = np.empty((4096, 2))
    passes = np.empty((windows, 4))
    count = 0
    work = 0
    width = 0.0  # Neighbouring windows need much the same margin, when it is measured in disruption.
    for k in range(windows):
        left_cost = ends[k, COST]
        left_disruption = ends[k, DISRUPTION]
        saved = left_cost - ends[k + 1, COST]
        slope = saved / (ends[k + 1, DISRUPTION] - left_disruption)
        least = left_disruption - grid.disruption_tolerance
        most = last_most if k == windows - 1 else ends[k + 1, DISRUPTION] - grid.disruption_tolerance
        bounds = find_bounds(grid, slope)

        excess_of_ends = max(left_cost - bounds.cost + slope * (left_disruption - bounds.disruption), 0.0)
        margin = CAUTION * width * slope if width > 0 else saved / 1000
        while True:
            reach = excess_of_ends + margin
            status, trace = sweep(grid, bounds, Pass(least, most, reach, 0.0), arena, stop)
            if status != PROVED:
                return status, work, points, passes
            work += trace.edges[-1]
            labels = arena[trace.edges[-2] : trace.edges[-1]]
            needed = highest_corner(bounds, labels, left_cost, most) - excess_of_ends
            if needed <= margin + grid.cost_tolerance:
                break
            margin = min(needed, GROWTH * margin + grid.cost_tolerance)
        width = needed / slope
        passes[k, SLOPE] = slope
        passes[k, LEAST] = least
        passes[k, MOST] = most
        passes[k, REACH] = reach

        if count + len(labels) > len(points):
            found = points
            points = np.empty((count + (len(ends) - k) * len(labels), 2))
            for point in range(count):
                points[point, COST] = found[point, COST]
                points[point, DISRUPTION] = found[point, DISRUPTION]
        seam = points[count - 1, COST] - grid.cost_tolerance if count else np.inf
        for label in range(len(labels)):
            cost = labels[label, COST] + bounds.cost
            if cost < seam:
                points[count, COST] = cost
                points[count, DISRUPTION] = labels[label, DISRUPTION] + bounds.disruption
                count += 1
    return PROVED, work, points[:count], passes
