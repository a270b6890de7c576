"""Where a point that is not known yet can lie: under the corners of the known front.

A zone covers some corners with a line and a box. A label that can end in no zone is dropped.
"""

import numpy as np

from core.arrays import Floats
from core.front import lower_hull

#: In a zone, `COST_WEIGHT * cost + DISRUPTION_WEIGHT * disruption <= CEILING`.
COST_WEIGHT, DISRUPTION_WEIGHT, MOST_DISRUPTION, CEILING, MOST_COST = range(5)
#: Stands for an open side of a corner. Unlike infinity, it can be multiplied by 0.
FAR = 1e200
COUNT = 22
#: The first two zones of any list are empty. Their bounds are the least cost and disruption still to come.
IDEAL = np.array([[1, 0, np.inf, -np.inf, 0], [0, 1, np.inf, -np.inf, 0]])
EVERYWHERE = np.vstack([IDEAL, [1, 0, FAR, FAR, FAR]])


def corners_of(points: Floats, whole: bool, give: Floats | None = None) -> Floats:
    """Return the corners of a front, by rising disruption. The first and the last are its ends.

    `give` lowers the inner ones, which passes over points that beat the front by no more than that.
    """
    step = np.maximum((0, whole), 0 if give is None else give)
    first = FAR if points[0, 1] else points[0, 0], points[0, 1]
    inner = np.column_stack([points[:-1, 0], points[1:, 1]]) - step
    return np.vstack([first, inner[inner[:, 1] >= 0], (points[-1, 0], FAR)])


def zone(weights: tuple[float, float], corners: Floats, tolerances: tuple[float, float]) -> list[float]:
    eased = corners + 16 * np.array(tolerances)
    cost, disruption = eased.max(axis=0)
    return [*weights, disruption, (eased @ weights).max(), cost]


def along_front(corners: Floats, known: Floats, largest: bool, tolerances: tuple[float, float]) -> Floats:
    """Cut the corners into stretches, and cover each with a line that is parallel to the known front's hull there."""
    no_cost, no_disruption, hull = corners[:, 0] >= FAR, corners[:, 1] >= FAR, known[lower_hull(known)]
    zones = [zone((0, 0 if largest else 1), corner[None], tolerances) for corner in corners[no_cost]]
    zones += [zone((1, 0), corner[None], tolerances) for corner in corners[no_disruption]]
    inner = corners[~no_cost & ~no_disruption]
    for group in np.array_split(inner, min(COUNT, len(inner))) if len(inner) else ():
        low = known[max(np.searchsorted(known[:, 1], group[0, 1]) - 1, 0), 1]
        zones.append(zone((1, 0 if largest else slope_between(hull, low, group[-1, 1])), group, tolerances))
    return np.vstack([IDEAL, zones])


def slope_between(hull: Floats, low: float, high: float) -> float:
    """Return the cost that a hull saves for each unit of disruption between two values."""
    return float(-np.diff(np.interp([low, high], hull[:, 1], hull[:, 0]))[0] / (high - low)) if high > low else 0.0
