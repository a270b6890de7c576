"""A front with a proved gap, for instances whose exact front is out of reach.

Between two hull vertices, moving one new job after another gives real schedules, and a line
parallel to the chord bounds the true front from below. The gap follows from the two. Stretches
are split until it is small enough. The grid is only built for a hull edge that still fails,
where label setting with thinned lists closes the gap.
"""

import heapq
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.control import Control, OutOfTime
from core.front import Front, nondominated, pareto_front, union
from exact.hull import GRID_LIMIT, Hull, Vertex, chord
from exact.limits import EXACT, TooMuchWork

#: The smallest gap that can be asked for. It takes about two million points.
LEAST_GAP = 1e-6
#: Labels, in all, for the edges that the hull alone cannot certify.
THINNING_WORK = 1e9
#: Splits that are made even after the deadline, so that the answer is never just the two ends.
FIRST_SPLITS = 24


class _Stretch(NamedTuple):
    left: Vertex
    right: Vertex
    points: Floats
    #: For each point, the new job that is on its way, and the slot that it has reached.
    moves: Ints
    #: How far the hull may lie under the chord, and the gap, both as shares of the ranges.
    depth: float
    gap: float
    #: The excess of the highest corner between neighbouring points.
    corner: float


def certified_front(hull: Hull, gap: float, control: Control) -> tuple[Front, float]:
    """Return a front and its proved gap, which is above `gap` only if work or time ran out."""
    stretches = _split(hull, gap, control)
    points = np.concatenate([stretch.points for stretch in stretches])
    slopes = np.repeat([(s.left.slope, s.right.slope) for s in stretches], [len(s.points) for s in stretches], axis=0)
    moves = np.concatenate([stretch.moves for stretch in stretches])
    lattice = hull.lattice
    front = pareto_front(lattice.instance, lattice.measure, points, partial(_order, hull, slopes, moves))

    gaps = [stretch.gap for stretch in stretches]
    if max(gaps) > gap and lattice.cells <= GRID_LIMIT and (paths := _close(hull, stretches, gaps, gap, control)):
        front = union(front, paths_front(hull, paths))
    return front, max(gaps) + _rounding(hull)


def paths_front(hull: Hull, paths: list[Ints]) -> Front:
    """Build the front of some lattice paths."""
    lattice = hull.lattice
    points = np.array([lattice.point(slots) for slots in paths])
    return pareto_front(lattice.instance, lattice.measure, points, partial(_path_order, hull, paths))


def _path_order(hull: Hull, paths: list[Ints], k: int) -> Ints:
    return hull.lattice.order(paths[k])


def _ranges(hull: Hull) -> tuple[float, float]:
    return hull.undisturbed.cost - hull.cheapest.cost, hull.cheapest.harm


def _rounding(hull: Hull) -> float:
    cost_range, harm_range = _ranges(hull)
    return 4 * max(hull.lattice.cost_tolerance / cost_range, hull.lattice.harm_tolerance / harm_range)


def _split(hull: Hull, gap: float, control: Control) -> list[_Stretch]:
    """Split the worst stretch first, so that stopping early leaves an even gap."""
    done: list[_Stretch] = []
    todo, splits = [(-math.inf, 0.0, _fill(hull, hull.undisturbed, hull.cheapest, gap))], 0
    while todo:
        stretch = heapq.heappop(todo)[2]
        # The first split finds the knee. Later ones also keep the points close to the true front.
        wanted = not splits or stretch.gap > 0.9 * gap or stretch.depth > gap / 16
        in_time = splits < FIRST_SPLITS or not control.expired()
        if wanted and in_time and (middle := hull.between(stretch.left, stretch.right)):
            splits += 1
            control.report("Certifying")
            for left, right in ((stretch.left, middle), (middle, stretch.right)):
                half = _fill(hull, left, right, gap)
                heapq.heappush(todo, (-half.gap, left.harm, half))
        else:
            done.append(stretch)
    return done


def walk_to(hull: Hull, left: Vertex, right: Vertex, harm: float) -> Ints:
    """Return the last path on the way from one vertex to another whose disruption is within `harm`."""
    moves = _walk(hull, left, right, np.array([max(harm - left.harm, 0.0)]))[1]
    return _slots(hull, left.slope, right.slope, *moves[0]) if len(moves) else hull.slots(left.slope)


def _walk(hull: Hull, left: Vertex, right: Vertex, targets: Floats) -> tuple[Floats, Ints]:
    """Move one new job after another from `left` to `right`, and look at each added disruption in `targets`."""
    lattice, start = hull.lattice, hull.slots(left.slope)
    end = np.minimum(start, hull.slots(right.slope))
    jobs = np.flatnonzero(end < start)
    saved_before, harm_before = lattice.saving(jobs, start[jobs]), lattice.harm(jobs, start[jobs])
    saved = _running(lattice.saving(jobs, end[jobs]) - saved_before)
    harm = _running(lattice.harm(jobs, end[jobs]) - harm_before)

    targets = targets[targets < harm[-1]]
    k = np.searchsorted(harm, targets, side="right") - 1
    job = jobs[k]
    exposure = (targets - harm[k] + harm_before[k]) / lattice.push[job]
    slot = np.clip(np.searchsorted(-lattice.exposure, -exposure), end[job], start[job])
    costs = left.cost - (saved[k] + (lattice.saving(job, slot) - saved_before[k]))
    harms = left.harm + (harm[k] + (lattice.harm(job, slot) - harm_before[k]))
    return np.column_stack([costs, harms]), np.column_stack([job, slot])


def _fill(hull: Hull, left: Vertex, right: Vertex, gap: float) -> _Stretch:
    """Sample the schedules between two vertices, and bound their gap."""
    cost_range, harm_range = _ranges(hull)
    length = (left.cost - right.cost) / cost_range + (right.harm - left.harm) / harm_range
    targets = np.linspace(0, right.harm - left.harm, math.ceil(length / gap), endpoint=False)
    sampled, moves = _walk(hull, left, right, targets)
    inside = (sampled[:, 1] > left.harm) & (sampled[:, 1] < right.harm)
    points = np.concatenate([[left[:2], right[:2]], sampled[inside]])
    moves = np.concatenate([[(-1, 0), (len(hull.lattice.new), 0)], moves[inside]])
    kept = nondominated(points)
    points, moves = points[kept], moves[kept]

    slope = chord(left, right)
    lowest, scale = hull.vertex(slope), cost_range + slope * harm_range
    cost, next_harm = points[:-1, 0], points[1:, 1]
    corners = cost - lowest.cost + slope * (next_harm - lowest.harm)
    gaps = np.minimum(
        corners / scale, np.minimum((cost - right.cost) / cost_range, (next_harm - left.harm) / harm_range)
    )
    depth = (left.cost - lowest.cost + slope * (left.harm - lowest.harm)) / scale
    return _Stretch(left, right, points, moves, depth, float(gaps.max()), float(corners.max()))


def _running(values: Floats) -> Floats:
    return np.append(0.0, np.cumsum(values, dtype=np.longdouble).astype(float))


def _slots(hull: Hull, left_slope: float, right_slope: float, job: int, slot: int) -> Ints:
    start, end = hull.slots(left_slope), hull.slots(right_slope)
    if not 0 <= job < len(start):
        return start if job < 0 else end
    return np.concatenate([np.minimum(start, end)[:job], [slot], start[job + 1 :]])


def _order(hull: Hull, slopes: Floats, moves: Ints, k: int) -> Ints:
    return hull.lattice.order(_slots(hull, slopes[k, 0], slopes[k, 1], *moves[k]))


def _close(hull: Hull, stretches: list[_Stretch], gaps: list[float], gap: float, control: Control) -> list[Ints]:
    """Sweep the edges that fail, worst first, and lower their entries in `gaps`."""
    paths: list[Ints] = []
    if control.expired():
        return paths
    from exact.windows import Windows, load_kernels

    load_kernels(control)
    (cost_range, harm_range), aim, work = _ranges(hull), 0.9 * gap, 0
    failing = sorted((k for k in range(len(gaps)) if gaps[k] > gap), key=lambda k: -gaps[k])
    try:
        with control.threads() as (pool, stop):
            windows = Windows(hull.lattice, EXACT.arena, stop)
            for done, k in enumerate(failing):
                if work > THINNING_WORK:
                    break
                control.report("Closing the gap", done, len(failing))
                left, right = stretches[k].left, stretches[k].right
                # Points with more excess than this are close enough to a corner already.
                reach = stretches[k].corner - aim * (cost_range + chord(left, right) * harm_range)
                found, made = control.wait(pool.submit(windows.thinned, left, right, reach, aim * cost_range))
                paths, work, gaps[k] = paths + found, work + made, aim
    except (TooMuchWork, OutOfTime):
        pass  # The edges that are left keep the gap that the hull proves.
    return paths
