"""Use prices to drop sets of jobs while their graph is being built."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.certificate import Line
from core.problem import WEIGHT, Problem, run_job
from core.runtime.jit import lean_kernel
from exact.orders.prices.starts import candidate_starts
from exact.orders.sets.graph import JOB, SOURCE, TARGET, Indices, Layer, read_key
from exact.orders.sets.rules import Rules
from exact.orders.sets.zones import CEILING, COST_WEIGHT, DISRUPTION_WEIGHT, IDEAL, MOST_DISRUPTION, zone

#: Time is cut at the knots, and into this many steps.
STEPS = 128


class _Bounds(NamedTuple):
    """`least[step, slot, zone]` is the least that the rest of a chain adds if it starts in that step or later.

    `free[step, zone]` is the price of the time that is left, and `order[job, zone]` that of a
    planned job starting before the one ahead of it ends.
    """

    zones: Floats
    times: Floats
    least: Floats
    free: Floats
    order: Floats


class PricePruner:
    """Drops each state that cannot end under any of some corners, by its best path so far and the prices."""

    def __init__(
        self,
        problem: Problem,
        rules: Rules,
        lines: Sequence[Line],
        corners: Floats,
        ranges: Floats,
        tolerances: tuple[float, float],
    ) -> None:
        # A corner that no line reaches keeps its cap, which is what a line with no weights and no prices says.
        bare = lines[0]._replace(
            cost_weight=0.0, disruption_weight=0.0, prices=0 * lines[0].prices, order_prices=0 * lines[0].order_prices
        )
        on_cost, on_disruption, cap, bound = np.array([line[:4] for line in lines]).T
        over = (corners @ np.array([on_cost, on_disruption]) - bound) / (
            on_cost * ranges[0] + on_disruption * ranges[1]
        )
        over[corners[:, 1:] + 16 * tolerances[1] > cap] = np.inf
        choice = np.where(over.min(axis=1) < 1e100, over.argmin(axis=1), len(lines))
        used = [([*lines, bare][k], corners[choice == k]) for k in np.unique(choice)]
        zones = np.array([zone(line[:2], own, tolerances) for line, own in used])
        self.zones = np.vstack([IDEAL, zones])
        chosen = [line._replace(cap=most) for (line, _), most in zip(used, zones[:, MOST_DISRUPTION], strict=True)]
        times = np.unique(
            np.concatenate(
                [np.linspace(lines[0].knots[0], lines[0].knots[-1], STEPS), *(line.knots for line in chosen)]
            )
        )
        least = np.stack([_least_from(problem, rules, line, times) for line in chosen], axis=2)
        free = np.column_stack([line.prices[-1] - np.interp(times, line.knots, line.prices) for line in chosen])
        order = np.column_stack([np.concatenate([[0], line.order_prices, [0]]) for line in chosen])
        zones[:, CEILING] += 1e-11 * (np.abs(zones[:, CEILING]) + len(problem.jobs) * free[0])
        self._problem, self._rules = problem, rules
        self._bounds = _Bounds(np.ascontiguousarray(zones.T), times, least, free, order)
        self._sums = np.zeros((1, len(zones)))

    def __call__(self, before: Layer, layer: Layer, place: int) -> Layer:
        times, states = self._bounds.times, len(layer.keys)
        sums, alive = np.full((states, self._sums.shape[1]), np.inf), np.zeros(states, np.bool_)
        steps = np.searchsorted(times, layer.times * (1 - 1e-13), side="right").clip(1, len(times) - 1) - 1
        _add_arcs(self._problem, self._bounds.zones, place, before.times, self._sums, layer.arcs, sums)
        _prune(self._rules, self._bounds, layer, steps, sums, alive, np.empty(sums.shape[1]), self._rules.firsts.copy())
        self._sums = sums[alive]
        return layer.only(alive)


def _least_from(problem: Problem, rules: Rules, line: Line, times: Floats) -> Floats:
    starts = candidate_starts(problem, line._replace(knots=times))
    step = np.where(starts.declined, len(times), np.searchsorted(times, starts.start, side="right")).clip(1) - 1
    least = np.full((len(times), len(problem.jobs)), np.inf)
    np.minimum.at(least, (step, starts.job), starts.priced(line))
    return np.ascontiguousarray(rules.still_to_come(np.minimum.accumulate(least[::-1])[::-1].T).T)


@lean_kernel
def _add_arcs(
    problem: Problem, zones: Floats, place: int, times: Floats, before: Floats, arcs: Indices, sums: Floats
) -> None:
    """Fill in each state's best sum so far in each zone."""
    for arc in range(arcs.shape[1]):
        source, target, job = arcs[SOURCE, arc], arcs[TARGET, arc], arcs[JOB, arc]
        finish, disruption = run_job(problem, job, place, times[source])
        cost = problem.jobs[job, WEIGHT] * finish
        for k in range(sums.shape[1]):
            total = before[source, k] + zones[COST_WEIGHT, k] * cost + zones[DISRUPTION_WEIGHT, k] * disruption
            total = total if disruption <= zones[MOST_DISRUPTION, k] else np.inf
            sums[target, k] = total if total < sums[target, k] else sums[target, k]


@lean_kernel
def _prune(
    rules: Rules,
    bounds: _Bounds,
    layer: Layer,
    steps: Ints,
    sums: Floats,
    alive: np.ndarray,
    least: Floats,
    slots: Ints,
) -> None:
    """Forget each sum that cannot end in its zone, and mark the states that have one left."""
    for state in range(len(sums)):
        step, time = steps[state], layer.times[state]
        read_key(rules, layer.keys[state], slots)
        share = (time - bounds.times[step]) / (bounds.times[step + 1] - bounds.times[step])
        for k in range(len(least)):
            left = bounds.free[step, k] + share * (bounds.free[step + 1, k] - bounds.free[step, k])
            least[k] = sums[state, k] - left + bounds.order[slots[0], k] * time
        for slot in slots:
            for k in range(len(least)):
                least[k] += bounds.least[step, slot, k]
        for k in range(len(least)):
            if least[k] <= bounds.zones[CEILING, k]:
                alive[state] = True
            else:
                sums[state, k] = np.inf
