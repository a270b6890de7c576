"""Good schedules in bulk, as the searches hand them to each other."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.front import Front, nondominated, pareto_front
from core.instance import Instance
from core.schedule import left_out, with_frozen

Orders = NDArray[np.int32]


class Pool(NamedTuple):
    """Points, and a row for each: the jobs that run, an end mark, then the jobs that are declined.

    Jobs are numbered as in a `Problem`, and the end mark is the next number.
    """

    points: Floats
    orders: Orders

    def merge(self, *others: "Pool") -> "Pool":
        """Return the Pareto points of several pools, by rising disruption."""
        points, orders = (np.concatenate(parts) for parts in zip(self, *others, strict=True))
        kept = nondominated(points)
        return Pool(points[kept], orders[kept])

    def front(self, instance: Instance, measure: str) -> Front:
        return pareto_front(instance, measure, self.points, partial(_order, instance, self.orders))


def as_rows(instance: Instance, orders: Iterable[Ints]) -> Orders:
    """Turn orders of an instance's jobs into the rows of a pool."""
    frozen, mark = instance.frozen, len(instance.names)
    rows = [np.concatenate([order[frozen:], [mark], left_out(instance, order)]) - frozen for order in orders]
    return np.array(rows, np.int32).reshape(-1, mark - frozen + 1)


def _order(instance: Instance, orders: Orders, k: int) -> Ints:
    return with_frozen(instance, orders[k, : orders[k].argmax()])
