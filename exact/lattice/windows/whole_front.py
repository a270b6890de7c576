"""The whole front, from its windows."""

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.front import Front
from core.lattice import Lattice
from core.runtime.control import Control
from exact.lattice.hull import Hull, chord
from exact.lattice.limits import EXACT, Limits, TooManyPoints
from exact.lattice.windows.one_window import Batch, PerThread, Piece, Windows, load_kernels, past_seam
from exact.limits import TooMuchWork

#: Windows to a batch. It is fixed, so that the answer does not depend on the number of workers.
BATCH = 12
PROBES = 12


def whole_front(hull: Hull, limits: Limits, control: Control, inline: bool = False) -> Front:
    """Return the exact front, or raise `TooMuchWork` or `OutOfTime`. `inline` spares a small one the threads."""
    lattice, ends = hull.lattice, hull.window_ends(control)
    if len(ends) * (lattice.cells // 4) > limits.work:
        raise TooMuchWork(f"it needs more than {limits.work:,.0f} steps")
    load_kernels(control)
    work, size, kept, todo = 0, 0, list[Floats](), batches(ends)
    with ExitStack() as stack:
        solved: Iterator[Piece]
        if inline:
            probe, solved = None, map(Windows(lattice, limits.arena).solve, todo)
        else:
            pool, stop = stack.enter_context(control.threads())
            probe = pool.submit(_probe, lattice, ends, limits, stop) if len(ends) > 4 * PROBES else None
            solved = control.map(pool, PerThread(lattice, limits.arena, stop).solve, todo, 8 * control.workers)
        for piece in stitch(solved, lattice):
            if probe and not kept:
                control.wait(probe)
            work, size = work + piece.work, size + len(piece.points)
            _check(work, size, limits, "")
            kept.append(piece.points)
            control.check()
            control.report("Solving", len(kept), len(todo))
    points = np.concatenate(kept)
    return Front(lattice.instance, lattice.measure, points, partial(order_at, hull, points))


def order_at(hull: Hull, points: Floats, k: int) -> Ints:
    """Work out the order of jobs that reaches point k of an exact front."""
    lattice, point = hull.lattice, points[k]
    windows = Windows(lattice, 2 * EXACT.arena)
    if (slots := windows.reach(chord(*hull.edge_at(point[1])), point) if point[1] else lattice.last_slots) is not None:
        return lattice.order(slots)
    for batch in batches(hull.window_ends()):
        if (
            batch[0][-1, 1] + 4 * lattice.disruption_tolerance >= point[1]
            and (slots := windows.replay(batch, point)) is not None
        ):
            return lattice.order(slots)
    raise InputError(f"no schedule has cost {point[0]:g} and disruption {point[1]:g}")


def batches(ends: Floats) -> list[Batch]:
    """Group windows into tasks. The flag marks the last one."""
    return [(ends[k : k + BATCH + 1], k + BATCH >= len(ends) - 1) for k in range(0, len(ends) - 1, BATCH)]


def stitch(pieces: Iterable[Piece], lattice: Lattice, cost_before: float = math.inf) -> Iterator[Piece]:
    """Trim consecutive pieces so that together they are one front."""
    for piece in pieces:
        points, cost_before = past_seam(piece.points, cost_before, lattice)
        yield Piece(points, piece.work)


def _probe(lattice: Lattice, ends: Floats, limits: Limits, stop: Ints) -> None:
    """Solve a few windows from all over the front, and give up early if the rest cannot fit."""
    count, work, size = len(ends) - 1, 0, 0
    windows = Windows(lattice, int(min(limits.arena, 50 * limits.work / count)), stop)
    for taken in range(1, PROBES + 1):
        k = int(count * (taken * 0.618034 % 1))  # Golden-ratio steps spread evenly at any length.
        piece = windows.solve((ends[k : k + 2], False))
        work, size = work + piece.work, size + len(piece.points)
        # Dividing by more windows than were taken keeps one heavy window from deciding.
        _check(work * count / (taken + 3), size * count / (taken + 3), limits, "by a sample, ")


def _check(work: float, size: float, limits: Limits, basis: str) -> None:
    if size > limits.points:
        raise TooManyPoints(f"{basis}it has more than {limits.points:,.0f} points")
    if work > limits.work:
        raise TooMuchWork(f"{basis}it needs more than {limits.work:,.0f} steps")
