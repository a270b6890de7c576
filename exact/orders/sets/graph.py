"""The graph of job sets, built one layer at a time. Layer k holds the sets of k jobs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.problem import DEADLINE, DECLINE, Problem, run_job
from core.runtime.control import Control
from core.runtime.jit import helper, interpreted, lean_kernel
from exact.limits import TooMuchWork
from exact.orders.limits import SetLimits, too_many_sets
from exact.orders.sets.rules import Rules

Indices = NDArray[np.int32]
#: The rows of a layer's arcs.
SOURCE, TARGET, JOB = range(3)
MOST_LAYERS = 20_000


class Layer(NamedTuple):
    keys: Ints
    #: When each set can be done at the earliest.
    times: Floats
    #: What declining all other jobs costs; infinite if one of them must run.
    endings: Floats
    #: The arcs from the layer before, in the order of their sources.
    arcs: Indices

    def only(self, kept: np.ndarray) -> "Layer":
        arcs = self.arcs[:, kept[self.arcs[TARGET]]]
        arcs[TARGET] = (np.cumsum(kept) - 1)[arcs[TARGET]]
        return Layer(self.keys[kept], self.times[kept], self.endings[kept], np.ascontiguousarray(arcs))


#: Given the layer before, a new layer and its number, returns the new layer without its hopeless states.
Pruner = Callable[[Layer, Layer, int], Layer]


def build_graph(
    problem: Problem, rules: Rules, limits: SetLimits, control: Control, prune: Pruner | None = None
) -> list[Layer]:
    """Return the layers, or raise `TooMuchWork` or `OutOfTime`."""
    grow, size = _grow if limits.compiled else interpreted(_grow), len(problem.jobs)
    if size > MOST_LAYERS:
        raise TooMuchWork(f"it has {size:,} jobs that can move, and the limit is {MOST_LAYERS:,}")
    ending = np.array([problem.jobs[:, DECLINE].sum()])
    layers = [Layer(np.zeros(1, np.int64), np.array([problem.start]), ending, np.empty((3, 0), np.int32))]
    states, declining, slots = 1, rules.still_to_come(problem.jobs[:, DECLINE]), rules.firsts.copy()
    for place in range(size):
        control.check()
        before = layers[-1]
        arcs = len(before.keys) * len(rules.sizes)
        # A graph that is this wide, this far from its end, will not fit.
        room = min(arcs, max(limits.states - states, 0) * 6 // max(size - place, 6))
        room = arcs if rules.most_states <= limits.states else room
        grown = Layer(np.empty(room, np.int64), np.empty(room), np.empty(room), np.empty((3, arcs), np.int32))
        table = np.full(2 << min(room, 4 * len(before.keys) + 4096, rules.most_states).bit_length(), -1, np.int32)
        while (counts := grow(problem, rules, declining, before, grown, table, slots))[0] < 0:
            if len(table) > 2 * room:
                raise too_many_sets(limits)
            table = np.full(4 * len(table), -1, np.int32)
        keys = grown.keys[: counts[0]].copy()
        times, endings = grown.times[: counts[0]].copy(), grown.endings[: counts[0]].copy()
        layer = Layer(keys, times, endings, grown.arcs[:, : counts[1]].copy())
        layers.append(layer if prune is None else prune(before, layer, place))
        states += len(layers[-1].keys)
        control.report("Listing sets of jobs", place + 1, size)
    return layers


@helper
def read_key(rules: Rules, key: int, slots: Ints) -> None:
    """Write the slot that each chain has reached."""
    for chain in range(len(slots)):
        slots[chain] = rules.firsts[chain] + key % rules.sizes[chain]
        key //= rules.sizes[chain]


@lean_kernel
def _grow(
    problem: Problem, rules: Rules, declining: Floats, before: Layer, grown: Layer, table: Indices, slots: Ints
) -> tuple[int, int]:
    """Add one job to each set in every way. Return the states and arcs made, or -1 if they do not fit."""
    jobs, times, states, arcs = problem.jobs, before.times, 0, 0
    room = len(grown.keys) if len(grown.keys) < len(table) // 2 else len(table) // 2
    for source in range(len(times)):
        key, first_arc = before.keys[source], arcs
        read_key(rules, key, slots)
        for chain in range(len(slots)):
            job = rules.jobs[slots[chain]]
            waits = job < 0
            for other in range(len(slots)):
                waits |= slots[other] < rules.needs[slots[chain], other]
            if waits:
                continue
            finish = run_job(problem, job, 0, times[source])[0]
            if finish > jobs[job, DEADLINE]:
                if jobs[job, DECLINE] < np.inf:
                    continue
                arcs = first_arc  # It can only get later, so this set is a dead end.
                break
            target = key + rules.steps[chain]
            cell = (target % 2147483647 * 1103515245 >> 20) & (len(table) - 1)
            while table[cell] >= 0 and grown.keys[table[cell]] != target:
                cell = (cell + 1) & (len(table) - 1)
            if table[cell] < 0:
                if states >= room:
                    return -1, 0
                table[cell], grown.keys[states], grown.times[states] = states, target, finish
                grown.endings[states] = 0.0
                for other in range(len(slots)):
                    grown.endings[states] += declining[slots[other] + (other == chain)]
                states += 1
            if finish < grown.times[table[cell]]:
                grown.times[table[cell]] = finish
            grown.arcs[SOURCE, arcs], grown.arcs[TARGET, arcs], grown.arcs[JOB, arcs] = source, table[cell], job
            arcs += 1
    return states, arcs
