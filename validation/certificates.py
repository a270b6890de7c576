"""Recompute a gap from its certificate. Nothing here is shared with the solvers."""

import numpy as np

from core.arrays import Floats
from core.certificate import Certificate, Line
from core.errors import InputError
from core.instance import Instance
from core.result import Result


def check_certificate(result: Result, certificate: Certificate | None = None) -> float:
    """Return the gap that a result's certificate proves, which is at most `certificate.gap`.

    Raises `InputError` if a line claims more than its prices show, or the result more than the lines.
    """
    if (certificate := certificate or result.certificate) is None:
        raise InputError("this result has no certificate; only a gap that rests on prices has one")
    instance, measure, points = result.front.instance, result.front.measure, result.front.points
    for number, line in enumerate(certificate.lines):
        if not line.bound <= _bound(instance, measure, line, result.scope == "keep-order"):
            raise InputError(f"line {number} of the certificate claims more than its prices prove")
    gap = _gap(instance, measure, points, [*(line[:4] for line in certificate.lines), (0, 1, np.inf, 0)])
    claimed = certificate.gap if certificate.improved_by_search else min(certificate.gap, result.gap or 0)
    if not gap <= claimed:
        raise InputError(f"the certificate proves a gap of {gap:.4g}, and not {claimed:.4g}")
    searched = certificate.improved_by_search or result.chosen_is_optimal
    if result.cost_bound is not None and result.budget is not None and not searched:
        least = [(z - d * result.budget) / c for c, d, cap, z, *_ in certificate.lines if c and result.budget <= cap]
        if result.cost_bound > max(least, default=-np.inf):
            raise InputError("the certificate does not prove the result's cost bound")
    return gap


def _bound(instance: Instance, measure: str, line: Line, keep_order: bool) -> float:
    """Let each job pick its cheapest start, paying for the time that it takes; then refund all the time there is."""
    a, b, jobs = instance.a, instance.b, range(instance.frozen, len(instance.names))
    knots, prices, order = (np.asarray(values, float) for values in line[4:])
    end = max([instance.free_at, *instance.releases[jobs]])
    for job in jobs:
        end += instance.durations[job] * (a + b * end)
    signs = *np.diff(knots), *np.diff(prices), *order, line.cost_weight, line.disruption_weight
    pairs = max(len(instance.planned) - instance.frozen - 1, 0) * keep_order
    summed = measure in ("total-delay", "broken-promises") or (measure == "max-delay" and not line.disruption_weight)
    if not (summed and np.all(np.array(signs) >= 0) and len(order) <= pairs and len(knots) == len(prices) > 1):
        return -np.inf
    total, order = prices[0] - prices[-1], np.concatenate([[0], order, np.zeros(len(jobs))])
    # The plan so far ends at `ahead` at best. At worst it waits for the last new job, and they all pass it.
    ahead, waited = 0.0, max([instance.free_at, *instance.releases[len(instance.planned) :]])
    offset, factor = 0.0, 1.0
    for p in instance.new:
        offset, factor = offset + p * (a + b * offset), factor * (1 + b * p)
    for k, job in enumerate(jobs):
        p, weight, promise = instance.durations[job], instance.weights[job], instance.all_promises[job]
        rate = weight if measure == "total-delay" else 1
        excused = (np.inf if line.cap >= 1 else 0) if measure == "broken-promises" else line.cap / rate
        latest = min(end, instance.deadlines[job], promise + excused)
        first = max(instance.free_at, instance.releases[job])
        if keep_order and job < len(instance.planned):
            first = max(first, ahead)
            ahead = first + p * (a + b * first)
            waited = max(waited, instance.releases[job])
            waited += p * (a + b * waited)
            latest = min(latest, offset + factor * waited)
        ends = np.concatenate([knots, knots + p * (a + b * knots), [promise, latest, first + p * (a + b * first)]])
        ends = ends[(ends >= ends[-1]) & (ends <= latest + 2e-12 * abs(latest))]
        starts, late = (ends - a * p) / (1 + b * p), np.maximum(ends - promise, 0)
        late[late <= 1e-12 * promise] = 0
        value = line.cost_weight * weight * ends + line.disruption_weight * (
            late > 0 if measure == "broken-promises" else rate * late
        )
        value += (
            np.interp(ends, knots, prices) - np.interp(starts, knots, prices) + order[k + 1] * ends - order[k] * starts
        )
        decline = instance.decline_costs[job]
        total += value.min(initial=line.cost_weight * decline if decline < np.inf else np.inf)
    return float(total)


def _gap(instance: Instance, measure: str, points: Floats, lines: list[tuple[float, ...]]) -> float:
    """Return how far each corner of the front must shift before some line shows that nothing lies under it."""
    (dearest, least), (cheapest, most) = points[0], points[-1]
    cost, disruption = np.append(points[:-1, 0], cheapest), np.append(points[1:, 1], 1e200)
    if least > 0:
        cost, disruption = np.append(1e200, cost), np.append(least, disruption)
    if instance.fields or measure == "broken-promises":  # The true ends are unknown, so bound the ranges from below.
        dearest = max([-np.inf, *((z - d * least) / c for c, d, cap, z in lines if c and least <= cap)])
        most = max(
            min(cap, (z - c * cheapest) / d if d else np.inf * (z > c * cheapest or -1)) for c, d, cap, z in lines
        )
    elif least == 0 and _is_sorted_cost(
        instance, cheapest
    ):  # Only appending keeps every promise, and sorting is cheapest.
        cost, disruption, dearest = cost[:-1], disruption[:-1], instance.append_cost
    ranges, gaps = (dearest - cheapest, most - least), np.full(len(cost), np.inf)
    if min(ranges) <= 0:
        return np.inf
    with np.errstate(all="ignore"):
        for c, d, cap, z in lines:
            over = c * cost + d * disruption - z
            gaps = np.fmin(gaps, np.maximum(over / (c * ranges[0] + d * ranges[1]), (disruption - cap) / ranges[1]))
            if measure == "broken-promises":  # A point under a corner breaks one promise fewer.
                gaps = np.where(
                    disruption - 1 <= cap, np.fmin(gaps, np.where(over <= d, 0, (over - d) / (c * ranges[0]))), gaps
                )
    return float(gaps.max(initial=0))


def _is_sorted_cost(instance: Instance, cost: float) -> bool:
    time, total = instance.free_at, 0.0
    for duration in sorted(instance.durations[instance.frozen :].tolist()):
        time += duration * (instance.a + instance.b * time)
        total += time
    return cost <= total * (1 + 1e-12)
