"""Close the gap where the hull is too weak a bound.

That happens when one new job passes a long block of an unsorted plan, and the true front bulges
above the hull. A sharper bound comes first, because the schedules are often good enough already.
What still fails is searched for better ones.
"""

import math
from contextlib import suppress

import numpy as np

from core.arrays import Floats, Ints
from core.runtime.control import Control, OutOfTime
from exact.lattice.certified.hull_walks import Stretch, loose_corners
from exact.lattice.hull import Hull, chord
from exact.lattice.limits import EXACT
from exact.lattice.windows import kernels
from exact.lattice.windows.one_window import PerThread, load_kernels, prices_of
from exact.limits import TooMuchWork

#: Labels, in all, for the edges that need better schedules.
THINNING_WORK = 1e9
#: The sharper bound takes this many corners, and pools slots into this many classes.
MOST_CORNERS, CLASSES = 20_000, 512
#: Its slopes are this factor apart, and go this many steps beyond those of the hull.
SLOPE_STEP, EXTRA_STEPS, MOST_SLOPES = 1.2, 16, 100


def close_gap(hull: Hull, stretches: list[Stretch], gap: float, control: Control) -> list[Ints]:
    """Lower the stretches' `gaps` as far as work and time allow, and return the paths that this rests on."""
    paths: list[Ints] = []
    load_kernels(control)
    with suppress(TooMuchWork, OutOfTime):  # What is left keeps the gap that it has.
        _sharpen(hull, [stretch for stretch in stretches if stretch.gap > gap], gap, control)
        _search(hull, sorted((s for s in stretches if s.gap > gap), key=lambda s: -s.gap), gap, control, paths)
    return paths


def _sharpen(hull: Hull, failing: list[Stretch], gap: float, control: Control) -> None:
    """Bound each corner again, by splitting all schedules on the slot of the job that moves there.

    Each class of schedules has a hull of its own, and any one line under it bounds that class.
    """
    lattice, (cost_range, disruption_range) = hull.lattice, hull.ranges
    loose = [np.flatnonzero(stretch.gaps > gap) for stretch in failing]
    if sum(map(len, loose)) > MOST_CORNERS:
        return
    cost, disruption, jobs = (
        np.concatenate(parts) for parts in zip(*(loose_corners(hull, s, gap) for s in failing), strict=True)
    )
    moving, row = np.unique(jobs, return_inverse=True)
    slots = np.arange(len(lattice.planned) + 1)
    firsts = slots[:: -(-len(slots) // CLASSES)]
    cut_off = slots < lattice.first_slots[moving, None]
    bound, prices = np.full((len(cost), len(firsts)), np.inf), prices_of(lattice)
    for slope in _slopes([chord(stretch.left, stretch.right) for stretch in failing]):
        control.check()
        control.report("Closing the gap")
        best = kernels.find_bounds(prices, slope)
        least = np.minimum.reduceat(np.where(cut_off, np.inf, best.through[moving]), firsts, axis=1)
        excess = cost - best.cost + slope * (disruption - best.disruption)
        np.minimum(bound, (excess[:, None] - least[row]) / (cost_range + slope * disruption_range), out=bound)
    sharper = np.split(np.maximum(bound.max(axis=1), 0), np.cumsum([len(corners) for corners in loose]))
    for stretch, corners, gaps in zip(failing, loose, sharper, strict=False):
        stretch.gaps[corners] = np.minimum(stretch.gaps[corners], gaps)


def _slopes(chords: list[float]) -> Floats:
    low, high = min(chords) / SLOPE_STEP**EXTRA_STEPS, max(chords) * SLOPE_STEP**EXTRA_STEPS
    return np.append(0.0, np.geomspace(low, high, min(math.ceil(math.log(high / low, SLOPE_STEP)), MOST_SLOPES)))


def _search(hull: Hull, failing: list[Stretch], gap: float, control: Control, paths: list[Ints]) -> None:
    """Run label setting with thinned lists on each edge, the worst first, and add its paths."""
    aim, work = 0.9 * gap, 0
    give = aim * hull.ranges[0], aim * hull.ranges[1]
    with control.threads() as (pool, stop):
        solver = PerThread(hull.lattice, EXACT.arena, stop)
        closed = control.map(pool, lambda s: solver.windows().thinned(s.left, s.right, give), failing, control.workers)
        for done, (stretch, (found, made)) in enumerate(zip(failing, closed, strict=True), 1):
            paths += found
            stretch.gaps[:], work = aim, work + made
            control.report("Closing the gap", done, len(failing))
            # The first edges are the hardest, so this gives up early only if the rest is far out of reach.
            if work > THINNING_WORK * min(0.05 + 5 * done / len(failing), 1):
                return
