"""What some lines prove about a known front."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.certificate import Line
from exact.orders.sets.zones import FAR, corners_of


def table_of(lines: Sequence[Line]) -> Floats:
    """Return the weights, caps and bounds as rows. The last says that no disruption is negative."""
    return np.array([*(line[:4] for line in lines), (0, 1, np.inf, 0)]).T


def least_cost_within(lines: Sequence[Line], disruption: float) -> float:
    """Return a cost that no schedule within this disruption can beat."""
    bounds = (
        (line.bound - line.disruption_weight * disruption) / line.cost_weight
        for line in lines
        if line.cost_weight and disruption <= line.cap
    )
    return max(bounds, default=-np.inf)


def proved_ranges(points: Floats, lines: Sequence[Line]) -> Floats:
    """Return ranges that the true front's cannot fall short of. Its ends need not be among the points."""
    (_, least), (cheapest, _) = points[0], points[-1]
    on_cost, on_disruption, cap, bound = table_of(lines)
    over = bound - on_cost * cheapest
    needed = np.divide(over, on_disruption, out=np.where(over > 0, np.inf, 0), where=on_disruption > 0)
    return np.array([least_cost_within(lines, least) - cheapest, np.minimum(needed, cap).max() - least])


def corner_gaps(points: Floats, lines: Sequence[Line], ranges: Floats, whole: bool) -> tuple[Floats, Floats]:
    """Return the corners, and for each corner and line the share of the ranges by which a point may be missed."""
    corners, (on_cost, on_disruption, cap, bound) = corners_of(points, False), table_of(lines)
    over, beyond = corners @ np.array([on_cost, on_disruption]) - bound, corners[:, 1:] - cap
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        gaps = np.maximum(over / (on_cost * ranges[0] + on_disruption * ranges[1]), beyond / ranges[1])
        if whole:  # A missed point is a whole unit under the corner, so it need only be near in cost.
            under = over - on_disruption
            by_cost = np.where(under <= 0, 0, under / (on_cost * ranges[0]))
            gaps = np.minimum(gaps, np.where(beyond <= 1, by_cost, np.inf))
    return corners, gaps.clip(0, FAR)
