"""Use prices to drop sets of jobs while their graph is being built."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.certificate import Line
from core.machine import WEIGHT, Machine, run_job
from core.runtime.jit import lean_kernel
from exact.prices.starts import candidate_starts
from exact.sets.graph import JOB, SOURCE, TARGET, Layer
from exact.sets.rules import Rules
from exact.sets.zones import CEILING, COST_WEIGHT, DISRUPTION_WEIGHT, IDEAL, MOST_DISRUPTION, zone

#: Time is cut at the knots, and into this many steps.
STEPS = 128


class _Bounds(NamedTuple):
    """`least[step, job, zone]` is the least that a job adds if it starts in that step or later.

    For a chained job it covers the rest of the chain. `free[step, zone]` is the price of the time
    that is left, and `order[job, zone]` that of a chained job starting before the last one ends.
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
        machine: Machine,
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
        least = np.stack([_least_from(machine, rules, line, times) for line in chosen], axis=2)
        free = np.column_stack([line.prices[-1] - np.interp(times, line.knots, line.prices) for line in chosen])
        order = np.column_stack([np.concatenate([[0], line.order_prices, [0]]) for line in chosen])
        zones[:, CEILING] += 1e-11 * (np.abs(zones[:, CEILING]) + len(machine.jobs) * free[0])
        self._machine, self._rules = machine, rules
        self._bounds = _Bounds(np.ascontiguousarray(zones.T), times, least, free, order)
        self._sums = np.zeros((1, len(zones)))

    def __call__(self, before: Layer, layer: Layer, place: int) -> Layer:
        sums, alive = np.full((len(layer.keys), self._sums.shape[1]), np.inf), np.zeros(len(layer.keys), np.bool_)
        steps, scratch = (
            np.searchsorted(self._bounds.times, layer.times * (1 - 1e-13), side="right").clip(
                1, len(self._bounds.times) - 1
            )
            - 1,
            self._sums[:1].copy(),
        )
        _prune(
            self._machine,
            self._rules,
            self._bounds,
            place,
            before.times,
            self._sums,
            layer,
            steps,
            sums,
            alive,
            scratch,
        )
        self._sums = sums[alive]
        return layer.only(alive)


def _least_from(machine: Machine, rules: Rules, line: Line, times: Floats) -> Floats:
    starts = candidate_starts(machine, line._replace(knots=times))
    step = np.where(starts.declined, len(times), np.searchsorted(times, starts.start, side="right")).clip(1) - 1
    least = np.full((len(times), len(machine.jobs)), np.inf)
    np.minimum.at(least, (step, starts.job), starts.priced(line))
    least = np.minimum.accumulate(least[::-1])[::-1].copy()
    least[:, : rules.chained] = np.cumsum(least[:, : rules.chained][:, ::-1], axis=1)[:, ::-1]
    return least


@lean_kernel
def _prune(
    machine: Machine,
    rules: Rules,
    bounds: _Bounds,
    place: int,
    times: Floats,
    before: Floats,
    layer: Layer,
    steps: np.ndarray,
    sums: Floats,
    alive: np.ndarray,
    scratch: Floats,
) -> None:
    """Fill in each state's best sum so far in each zone where it can matter, and mark the states that have one."""
    zones, free, count = bounds.zones, len(rules.needs), sums.shape[1]
    for arc in range(layer.arcs.shape[1]):
        source, target, job = layer.arcs[SOURCE, arc], layer.arcs[TARGET, arc], layer.arcs[JOB, arc]
        finish, disruption = run_job(machine, job, place, times[source])
        cost = machine.jobs[job, WEIGHT] * finish
        for k in range(count):
            total = before[source, k] + zones[COST_WEIGHT, k] * cost + zones[DISRUPTION_WEIGHT, k] * disruption
            total = total if disruption <= zones[MOST_DISRUPTION, k] else np.inf
            sums[target, k] = total if total < sums[target, k] else sums[target, k]
    for state in range(len(sums)):
        key, step = layer.keys[state], steps[state]
        time = layer.times[state]
        share = (time - bounds.times[step]) / (bounds.times[step + 1] - bounds.times[step])
        for k in range(count):
            left = bounds.free[step, k] + share * (bounds.free[step + 1, k] - bounds.free[step, k])
            scratch[0, k] = sums[state, k] - left + bounds.order[key >> free, k] * time
        for bit in range(free + 1):
            job = rules.chained + bit if bit < free else key >> free
            if not (key >> bit & 1 if bit < free else job == rules.chained):
                for k in range(count):
                    scratch[0, k] += bounds.least[step, job, k]
        for k in range(count):
            if scratch[0, k] <= zones[CEILING, k]:
                alive[state] = True
            else:
                sums[state, k] = np.inf
