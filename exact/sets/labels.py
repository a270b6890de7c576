"""Kernels: label setting on the graph of job sets. Importing this module imports numba."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.runtime.control import Control, OutOfTime
from core.runtime.jit import announcing_compilation, kernel
from exact.hull import chord
from exact.limits import TooMuchWork
from exact.sets.graph import Graph

#: The known front is cut into this many zones, each with a bound of its own.
ZONES = 24
#: Labels that one kernel call makes before Python looks at the clock and at Ctrl-C.
_STRIDE = 20_000_000


class _Labels(NamedTuple):
    """State s owns rows `edges[s]` to `edges[s + 1]`. A link is the parent label and the arc from it."""

    values: Floats
    links: np.ndarray
    edges: Ints


def label_sets(
    graph: Graph, known: Floats, tolerance: tuple[float, float], limit: int, control: Control
) -> tuple[Floats, list[list[int]]]:
    """Return the Pareto points of the full set, and their orders. `known` are points that can be reached."""
    states = len(graph.time)
    labels = _Labels(np.zeros((limit, 2)), np.zeros((limit, 2), np.int32), np.zeros(states + 1, np.int64))
    labels.edges[1] = state = 1
    zones = _zones(known, tolerance, graph.takes_largest)
    with announcing_compilation(control):
        rest = _rest(graph, np.ascontiguousarray(zones[:, 0]))
        while state < states:
            if control.expired():
                raise OutOfTime
            state = _label(graph, rest, zones, tolerance, labels, state)
            if state < 0:
                raise TooMuchWork(f"it needs more than {limit:,} labels")
            control.report("Searching all orders", state, states)
    orders = []
    for label in range(labels.edges[-2], labels.edges[-1]):
        order: list[int] = []
        while label:
            label, arc = labels.links[label]
            order.append(int(graph.job[arc]))
        orders.append(order[::-1])
    points = labels.values[labels.edges[-2] : labels.edges[-1]].copy()
    points[0, 1] = 0.0  # The plan itself is undisturbed, whatever the rounding says.
    return points, orders


def _zones(known: Floats, tolerance: tuple[float, float], takes_largest: bool) -> Floats:
    """Cover the places where a Pareto point can lie: under the corners of the known staircase.

    A zone is a slope, and the most `cost + slope * disruption`, cost and disruption in it.
    """
    if len(known) < 2:
        return np.array([[0.0, np.inf, np.inf, np.inf]])
    corners = np.column_stack([known[:-1, 0], known[1:, 1]]) + 16 * np.array(tolerance)
    zones: list[tuple[float, ...]] = [(0.0, known[-1, 0] + 16 * tolerance[0], np.inf, np.inf)]
    for group in np.array_split(np.arange(len(corners)), min(ZONES, len(corners))):
        left, right = known[group[0]], known[group[-1] + 1]
        slope = 0.0 if takes_largest else chord(left, right)
        zones.append((slope, (corners[group] @ (1, slope)).max(), *corners[group].max(axis=0)))
    return np.array(zones)


@kernel
def _rest(graph: Graph, slopes: Floats) -> Floats:
    """Return what each state must still add: at each slope, then in cost, then in disruption."""
    rest = np.full((len(graph.time), len(slopes) + 2), np.inf)
    for column in range(rest.shape[1]):
        rest[-1, column] = 0.0
    for state in range(len(graph.time) - 1, 0, -1):
        for arc in range(graph.first[state], graph.first[state + 1]):
            source, disruption = graph.source[arc], graph.disruption[arc]
            for k in range(len(slopes)):
                rest[source, k] = min(rest[source, k], rest[state, k] + graph.time[state] + slopes[k] * disruption)
            rest[source, -2] = min(rest[source, -2], rest[state, -2] + graph.time[state])
            disruption = max(disruption, rest[state, -1]) if graph.takes_largest else disruption + rest[state, -1]
            rest[source, -1] = min(rest[source, -1], disruption)
    return rest


@kernel
def _label(
    graph: Graph, rest: Floats, zones: Floats, tolerance: tuple[float, float], labels: _Labels, state: int
) -> int:
    """Label states from `state` on for a while. Return the next one, or -1 if the labels do not fit."""
    values, links, edges = labels
    cursor, work = np.empty(64, np.int64), 0
    while state < len(graph.time) and work < _STRIDE:
        first, arcs = graph.first[state], graph.first[state + 1] - graph.first[state]
        out, least = edges[state], np.inf
        for k in range(arcs):
            cursor[k] = edges[graph.source[first + k]]
        while True:
            # Of the labels that would be cheaper than the last one, take the least disruptive.
            pick, disruption = -1, np.inf
            for k in range(arcs):
                end = edges[graph.source[first + k] + 1]
                while cursor[k] < end and values[cursor[k], 0] + graph.time[state] >= least - tolerance[0]:
                    cursor[k] += 1
                if cursor[k] < end:
                    so_far, added = values[cursor[k], 1], graph.disruption[first + k]
                    total = max(so_far, added) if graph.takes_largest else so_far + added
                    if total < disruption:
                        pick, disruption = k, total
            work += arcs
            if pick < 0:
                break
            least = values[cursor[pick], 0] + graph.time[state]
            end_cost = least + rest[state, -2]
            end_disruption = max(disruption, rest[state, -1]) if graph.takes_largest else disruption + rest[state, -1]
            for zone in range(len(zones)):
                slope, line = zones[zone, 0], zones[zone, 1]
                if (
                    least + slope * disruption + rest[state, zone] <= line
                    and end_cost <= zones[zone, 2]
                    and end_disruption <= zones[zone, 3]
                ):
                    if out > edges[state] and disruption <= values[out - 1, 1] + tolerance[1]:
                        out -= 1
                    if out == len(values):
                        return -1
                    values[out, 0], values[out, 1] = least, disruption
                    links[out, 0], links[out, 1] = cursor[pick], first + pick
                    out += 1
                    break
        state += 1
        edges[state] = out
    return state
