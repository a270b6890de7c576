"""The best prices for one line: the dual of a linear programme, by Mehrotra's interior-point method.

Each job mixes its candidate starts, and the mix may use no more time between two knots than there
is. The programme has many columns and few rows, so a step is one pass and one small dense solve.
General solvers take twenty times as long. Any prices give a valid bound, so stopping early is safe.
"""

import numpy as np
from scipy import linalg, sparse

from core.arrays import Floats, Ints
from core.certificate import Line
from core.problem import Problem
from core.runtime.jit import lean_kernel
from exact.orders.prices.starts import Starts, candidate_starts, with_bound

MOST_STEPS = 50
#: Longer steps stall where jobs have releases.
DAMPING = 0.9


def best_prices(problem: Problem, line: Line, precision: float, stop: np.ndarray) -> tuple[Line, Floats]:
    """Return the line with prices that come within `precision` of the best bound, and each job's mean mid-time."""
    starts, cells, pairs = candidate_starts(problem, line), len(line.knots) - 1, len(line.order_prices)
    span = line.knots[-1] - line.knots[0]
    rows, entries = _columns(line.knots, starts, pairs, span)
    least = np.minimum.reduceat(starts.value, np.searchsorted(starts.job, np.arange(len(problem.jobs))))
    values = starts.value - least[starts.job]
    scale = values.mean() or 1.0
    mix, duals = _solve(starts.job, rows, entries, values / scale, cells, precision / scale, stop)
    prices = np.maximum.accumulate(np.append(0, scale * duals[1 : cells + 1]))
    line = line._replace(prices=prices, order_prices=duals[cells + 1 :].clip(0) * scale / span)
    declined = np.bincount(starts.job, mix * starts.declined) > 0.5
    middles = np.bincount(starts.job, mix * (starts.start + starts.end) / 2) / np.bincount(
        starts.job, mix * ~starts.declined
    ).clip(1e-9)
    return with_bound(problem, line, starts), np.where(declined, np.inf, middles)


def _columns(knots: Floats, starts: Starts, pairs: int, span: float) -> tuple[np.ndarray, Floats]:
    """Return each column's rows and entries: the candidates, then a slack for each price. Row 0 is a dummy."""
    cells, rows, entries = len(knots) - 1, [], []
    for times, sign in ((starts.start, 1), (starts.end, -1)):
        place = np.interp(times, knots, np.arange(cells + 1))
        cell = np.minimum(place.astype(np.int64), cells - 1)
        rows += [cell, cell + 1]
        entries += [sign * (cell + 1 - place), sign * (place - cell)]
    order_rows = np.arange(pairs) + cells + 1
    if pairs:
        row_of = np.zeros(starts.job[-1] + 2, np.int64)
        row_of[1 : pairs + 1] = order_rows
        rows += [row_of[starts.job], row_of[starts.job + 1]]
        entries += [(starts.start - knots[0]) / span, (knots[0] - starts.end) / span]
    slack_rows, slack_entries = (
        np.zeros((cells + pairs, len(rows)), np.int64),
        np.zeros((cells + pairs, len(rows))),
    )
    slack_rows[:, 0], slack_entries[:, 0] = np.append(np.arange(1, cells + 1), order_rows), -1
    slack_rows[:cells, 1], slack_entries[:cells, 1] = np.arange(cells), 1
    every_row = np.vstack([np.column_stack(rows), slack_rows]).astype(np.int32)
    return every_row, np.vstack([np.column_stack(entries), slack_entries]) * (every_row > 0)


def _solve(
    job: Ints, rows: Ints, entries: Floats, values: Floats, last: int, precision: float, stop: np.ndarray
) -> tuple[Floats, Floats]:
    """Minimise `values @ x`, where each job's x sums to 1, row `last` sums to -1 and the others to 0."""
    count, size, jobs, slacks = len(rows), int(rows.max()) + 1, int(job[-1]) + 1, len(rows) - len(job)
    owner = np.append(job, np.full(slacks, jobs))
    indices, data = np.column_stack([rows, size + owner]).astype(np.int32), np.column_stack([entries, owner < jobs])
    pointers = np.arange(0, indices.size + 1, indices.shape[1], dtype=np.int32)
    columns = sparse.csr_array((data.ravel(), indices.ravel(), pointers), (count, size + jobs + 1))
    matrix, wanted = columns.T, np.concatenate([np.zeros(size), np.ones(jobs), [0]])
    wanted[last], costs = -1, np.append(values, np.zeros(slacks))
    x, y = np.append(1 / np.bincount(job)[job], np.ones(slacks)), np.zeros(len(wanted))
    z = costs + 1
    for _ in range(MOST_STEPS):
        unmet, excess, gap = wanted - matrix @ x, costs - columns @ y - z, x @ z
        if stop[0] or (gap < precision and np.abs(excess).max() * jobs < precision and np.abs(unmet).max() < 1e-3):
            break
        ratio, normal = x / z, np.zeros((size + jobs + 1, size))
        _accumulate(indices, data, ratio, normal)
        totals, by_job = np.bincount(owner, ratio)[:jobs], normal[size:-1]
        reduced = normal[:size] - by_job.T @ (by_job / totals[:, None])
        reduced[np.diag_indices(size)] += 1e-13 * normal[:size].diagonal().max()
        try:
            factor = linalg.cho_factor(reduced, check_finite=False)
        except linalg.LinAlgError:
            break
        base, target = unmet + matrix @ (ratio * excess), x
        for corrected in (False, True):
            right = base + matrix @ target
            own = right[size:-1] / totals
            first = linalg.cho_solve(factor, right[:size] - own @ by_job, check_finite=False)
            dy = np.concatenate([first, own - by_job @ first / totals, [0]])
            dz = excess - columns @ dy
            dx = -target - ratio * dz
            primal, dual = (1 / max(-(step / now).min() / DAMPING, 1) for step, now in ((dx, x), (dz, z)))
            if not corrected:
                centring = ((x + primal * dx) @ (z + dual * dz) / gap) ** 2
                target = x + (dx * dz - centring * gap / count) / z
        if not np.isfinite(dy).all():
            break
        x, y, z = x + primal * dx, y + dual * dy, z + dual * dz
    return x[: len(job)], y[:size]


@lean_kernel
def _accumulate(indices: np.ndarray, data: Floats, ratio: Floats, normal: Floats) -> None:
    """Add up each column's outer product, times its ratio. A column's last entry is its job's row."""
    for column in range(len(ratio)):
        for one in range(indices.shape[1]):
            row, weighted = np.uint32(indices[column, one]), ratio[column] * data[column, one]
            if weighted != 0:
                for other in range(indices.shape[1] - 1):
                    normal[row, np.uint32(indices[column, other])] += weighted * data[column, other]
