"""Work out the bound that one line's prices prove. Nothing here is shared with the solvers.

Let each job pick its cheapest start, paying for the time that it takes; then refund all the time there is.
Every rounding is taken against the bound, so the result holds in exact arithmetic.
"""

import math
import sys
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.certificate import Line
from core.instance import Instance
from core.measures import passed_after

#: No formula here takes so many steps that it could be off by this share of the size of its terms.
ROUNDING = 2.0**-49
#: Long sums of times are worked out to this many digits, and so are only rounded once.
DIGITS = 50


class Shop(NamedTuple):
    """What every schedule in scope obeys. Each array is a column, with a row for each job that can move."""

    measure: str
    a: float
    b: float
    duration: Floats
    weight: Floats
    decline_cost: Floats
    promise: Floats
    #: A job that ends after this has broken its promise.
    late_after: Floats
    earliest_start: Floats
    latest_end: Floats
    #: How many pairs of neighbours must stay in order. They are the first jobs.
    pairs: int

    @classmethod
    def of(cls, instance: Instance, measure: str, keep_order: bool) -> "Shop":
        jobs = np.arange(instance.frozen, len(instance.names))
        chained = len(instance.open_planned) if keep_order else 0
        earliest_start, latest_end = _windows(instance, jobs.tolist(), chained)
        latest_end = np.minimum(latest_end, passed_after(instance, instance.deadlines[jobs]))
        return cls(
            measure=measure,
            a=instance.a,
            b=instance.b,
            duration=instance.durations[jobs, None],
            weight=instance.weights[jobs, None],
            decline_cost=instance.decline_costs[jobs, None],
            promise=instance.all_promises[jobs, None],
            late_after=passed_after(instance, instance.all_promises[jobs, None]),
            earliest_start=earliest_start[:, None],
            latest_end=latest_end[:, None],
            pairs=max(chained - 1, 0),
        )

    def end_of(self, start: Floats) -> Floats:
        return start + self.duration * (self.a + self.b * start)

    def start_of(self, end: Floats) -> Floats:
        return (end - self.a * self.duration) / (1 + self.b * self.duration)


def proved_bound(shop: Shop, line: Line) -> float:
    """Return a weighted sum that no schedule within the line's cap is below. It is not finite if none is proved."""
    line = line._replace(
        knots=np.asarray(line.knots, float),
        prices=np.asarray(line.prices, float),
        order_prices=np.asarray(line.order_prices, float),
    )
    with np.errstate(all="ignore"):
        if not _is_well_formed(shop, line):
            return -math.inf
        # Only differences of prices count. Rounding here gives other prices that never fall, and any such will do.
        line = line._replace(prices=line.prices - line.prices[0])
        declining = np.where(np.isfinite(shop.decline_cost), line.cost_weight * shop.decline_cost, np.inf)
        cheapest = np.minimum(_cheapest_runs(shop, line), declining[:, 0] * (1 - ROUNDING))
        terms = np.append(cheapest, -line.prices[-1])
        size = np.abs(terms).sum()
    if not np.isfinite(size):
        return -math.inf
    return math.fsum(terms) - float(ROUNDING * size) - sys.float_info.min


def _is_well_formed(shop: Shop, line: Line) -> bool:
    if shop.measure not in ("total-delay", "max-delay", "broken-promises"):
        return False
    if shop.measure == "max-delay" and line.disruption_weight:  # It is no sum over jobs, so it can only be capped.
        return False
    if line.knots.ndim != 1 or len(line.knots) < 2 or line.prices.shape != line.knots.shape:
        return False
    if line.order_prices.ndim != 1 or len(line.order_prices) > shop.pairs:
        return False
    steps = np.diff(line.knots)
    slopes = np.diff(line.prices) / steps
    amounts = np.concatenate([steps, slopes, line.order_prices, [line.cost_weight, line.disruption_weight]])
    rising = (steps > 0).all() and (np.diff(line.prices) >= 0).all()
    return bool(rising and np.isfinite(amounts).all() and (amounts >= 0).all() and line.cap >= 0)


def _cheapest_runs(shop: Shop, line: Line) -> Floats:
    """Return the least that each job adds if it runs, or infinity if it cannot.

    That is linear in the job's end between the ends tried here, and at its promise it can only jump up.
    """
    first = shop.end_of(shop.earliest_start)
    last = np.minimum(shop.latest_end, shop.late_after + _most_delay(shop, line.cap))
    at_knots = np.broadcast_to(line.knots, (len(first), len(line.knots)))
    ends = np.hstack([first, last, shop.late_after, at_knots, shop.end_of(at_knots)]).clip(first, last)
    doubt = ROUNDING * np.abs(ends)
    values = _least_value(shop, line, start=shop.start_of(ends) + doubt, end=ends - doubt)
    fits = first * (1 - ROUNDING) <= last * (1 + ROUNDING)
    return np.where(fits[:, 0], values.min(axis=1), np.inf)


def _most_delay(shop: Shop, cap: float) -> Floats | float:
    """Return how late one job can be in a schedule whose disruption is within the cap."""
    if shop.measure == "total-delay":
        return cap / shop.weight
    if shop.measure == "max-delay":
        return cap
    return math.inf if cap >= 1 else 0.0


def _least_value(shop: Shop, line: Line, start: Floats, end: Floats) -> Floats:
    """Return the least that a job adds if it starts no later, and ends no earlier, than this."""
    is_late = end > shop.late_after
    if shop.measure == "broken-promises":
        disruption = np.where(is_late, 1.0, 0.0)
    else:
        disruption = np.where(is_late, shop.weight * (end - shop.promise), 0.0)
    # A job that ends after the next one starts pays for the overlap. No real schedule has one.
    order_prices = np.zeros((len(start) + 1, 1))
    order_prices[1 : len(line.order_prices) + 1, 0] = line.order_prices
    terms = (
        line.cost_weight * shop.weight * end,
        line.disruption_weight * disruption,
        np.interp(end, line.knots, line.prices),
        -np.interp(start, line.knots, line.prices),
        order_prices[1:] * end,
        -order_prices[:-1] * start,
    )
    size = sum(np.abs(term) for term in terms) + line.prices[-1]
    return sum(terms) - ROUNDING * size


def _windows(instance: Instance, jobs: list[int], chained: int) -> tuple[Floats, Floats]:
    """Return each job's earliest start and latest end, in schedules that never wait without need."""
    releases = [Decimal(max(instance.free_at, instance.releases[job])) for job in jobs]
    durations = [Decimal(instance.durations[job]) for job in jobs]
    a = Decimal(instance.a)
    b = Decimal(instance.b)

    def run(start: Decimal, some: list[Decimal]) -> Decimal:
        for duration in some:
            start += duration * (a + b * start)
        return start

    with localcontext(prec=DIGITS):
        earliest = releases.copy()
        latest = [run(max(releases), durations)] * len(jobs)
        # At best no other job passes the plan. At worst the plan waits for the last of them, and they all do.
        others = durations[chained:]
        offset = run(Decimal(0), others)
        growth = math.prod(1 + b * duration for duration in others)
        at_best = Decimal(0)
        at_worst = max(releases[chained:], default=Decimal(0))
        for k in range(chained):
            earliest[k] = max(at_best, releases[k])
            at_best = run(earliest[k], [durations[k]])
            at_worst = run(max(at_worst, releases[k]), [durations[k]])
            latest[k] = min(latest[k], offset + growth * at_worst)
    return np.array(earliest, float), np.array(latest, float)
