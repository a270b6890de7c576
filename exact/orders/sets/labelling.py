"""Label setting on a graph of job sets, one layer at a time, on all cores."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from core.arrays import Floats, Ints
from core.front import Front, nondominated, pareto_front
from core.instance import Instance
from core.measures import tolerances
from core.problem import Problem
from core.runtime.control import Control
from core.runtime.jit import interpreted
from core.schedule import with_frozen
from exact.limits import TooMuchWork
from exact.orders.limits import SetLimits
from exact.orders.sets import kernels
from exact.orders.sets.graph import SOURCE, TARGET, Indices, Layer
from exact.orders.sets.kernels import Space, Stage
from exact.orders.sets.zones import COST_WEIGHT

#: A layer is cut into tasks of about this many arcs, or candidates. The answer does not depend on it.
TASK = 12_000
MOST_TASKS = 16


def label_graph(
    instance: Instance, measure: str, layers: list[Layer], zones: Floats, limits: SetLimits, control: Control
) -> Front | None:
    """Return the Pareto points that lie in the zones, or None if there are none. May raise `TooMuchWork`."""
    with control.threads() as (threads, _):
        search = _Search(instance, measure, limits, control, threads)
        points, ends, links = search.label(layers, search.bound(layers, np.ascontiguousarray(zones.T)))
    if not len(points):
        return None
    kept = nondominated(points)
    return pareto_front(instance, measure, points[kept], partial(_order, instance, *_trim(ends[kept], links)))


class _Search:
    def __init__(
        self, instance: Instance, measure: str, limits: SetLimits, control: Control, threads: Executor
    ) -> None:
        self.problem, self.tolerances = Problem.of(instance, measure), tolerances(instance, measure)
        self.limits, self.control, self.threads = limits, control, threads
        self.look_back = kernels.look_back if limits.compiled else interpreted(kernels.look_back)
        self.extend = kernels.extend if limits.compiled else interpreted(kernels.extend)

    def bound(self, layers: list[Layer], zones: Floats) -> list[Stage]:
        """Work out, from the last layer back, what each state must still add."""
        stages: list[Stage] = []
        for place, layer in reversed(list(enumerate(layers))):
            self.control.check()
            rest, pull = np.full((len(layer.keys), zones.shape[1]), np.inf), np.full(len(layer.keys), np.inf)
            can_end = np.flatnonzero(np.isfinite(layer.endings))
            rest[can_end], pull[can_end] = np.outer(layer.endings[can_end], zones[COST_WEIGHT]), 0
            stages.append(Stage(place, zones, layer.times, rest, pull))
            if len(stages) > 1:
                arcs = layers[place + 1].arcs
                self._share(partial(self._look_back, stages[-1], stages[-2]), arcs, SOURCE, np.arange(arcs.shape[1]))
        return stages[::-1]

    def label(self, layers: list[Layer], stages: list[Stage]) -> tuple[Floats, Ints, list[Indices]]:
        """Return the points of finished schedules, each one's layer and label, and every layer's links."""
        labels, counts = np.array([[0, 0, self.problem.start]]), np.ones(1, np.int64)
        points, ends, links, work, stored = [], [], [np.zeros((1, 2), np.int32)], 0, 0
        for layer, stage in zip(layers, stages, strict=True):
            self.control.check()
            if stage.place:
                live = np.flatnonzero((counts > 0)[layer.arcs[SOURCE]])
                live = live[np.isfinite(stage.rest[layer.arcs[TARGET, live], 0])]
                arcs = layer.arcs[:, live[np.argsort(layer.arcs[TARGET, live], kind="stable")]]
                sizes, edges = counts[arcs[SOURCE]], np.append(0, np.cumsum(counts))
                work += int(sizes.sum())
                self._check(work, stored + int(sizes.sum()) // 2, 1 - stage.place / len(layers), int(sizes.sum()))
                counts = np.zeros(len(layer.keys), np.int64)
                made = self._share(partial(self._extend, stage, labels, edges, counts), arcs, TARGET, np.cumsum(sizes))
                labels, new_links = (np.concatenate([part[k] for part in made]) for k in (0, 1))
                links.append(new_links)
                work, stored = work + sum(part[2] for part in made) // 8, stored + len(labels)
            if np.isfinite(layer.endings).any():
                finished = np.column_stack([labels[:, 0] + np.repeat(layer.endings, counts), labels[:, 1]])
                kept = nondominated(finished)
                points.append(finished[kept])
                ends.append(np.column_stack([np.full(len(kept), stage.place), kept]))
            self.control.report("Searching sets of jobs", stage.place, len(layers) - 1)
        if not points:
            return np.empty((0, 2)), np.empty((0, 2), np.int64), links
        return np.concatenate(points), np.concatenate(ends), links

    def _check(self, work: int, stored: int, share_left: float, this_layer: int) -> None:
        """Give up as soon as a small part of the layers still to come, at this size, would pass the limit."""
        ahead = this_layer * share_left * len(self.problem.jobs) / 8
        if work + ahead > self.limits.work or stored > self.limits.labels or this_layer > self.limits.labels / 4:
            raise TooMuchWork(f"it needs more than {self.limits.labels:,} labels or {self.limits.work:,} steps")

    def _share(self, task: Callable[[Indices], Any], arcs: Indices, row: int, work: Ints) -> list[Any]:
        """Run a task on pieces of the arcs. `work` is a running total, and no state of `row` is split."""
        pieces = min(int(work[-1]) // TASK, MOST_TASKS * self.control.workers) if len(work) else 0
        if pieces < 2 or not self.limits.compiled:
            return [task(np.ascontiguousarray(arcs))]
        middles = arcs[row, np.searchsorted(work, np.arange(1, pieces) * (work[-1] // pieces))]
        cuts = np.unique([0, *np.searchsorted(arcs[row], middles), len(work)])
        parts = [np.ascontiguousarray(arcs[:, start:end]) for start, end in pairwise(cuts)]
        return list(self.control.map(self.threads, task, parts, 2 * self.control.workers))

    def _look_back(self, before: Stage, after: Stage, arcs: Indices) -> None:
        self.look_back(self.problem, arcs, before, after)

    def _extend(
        self, stage: Stage, labels: Floats, edges: Ints, counts: Ints, arcs: Indices
    ) -> tuple[Floats, Indices, int]:
        room = int((edges[arcs[SOURCE] + 1] - edges[arcs[SOURCE]]).sum())
        space = Space(
            np.empty((room, 3)), np.empty((room, 2), np.int32), np.empty((room, 5)), np.empty((2, room), np.int32)
        )
        made, work = self.extend(self.problem, stage, arcs, labels, edges, self.tolerances, space, counts)
        return space.labels[:made].copy(), space.links[:made].copy(), int(work)


def _trim(ends: Ints, links: list[Indices]) -> tuple[Ints, list[Indices]]:
    """Keep only the links that lead to these ends, so that a front does not hold on to the whole search."""
    ends, needed = ends.copy(), np.zeros(0, np.int32)
    for place in reversed(range(len(links))):
        here = ends[:, 0] == place
        kept, renumbered = np.unique(np.append(needed, ends[here, 1]), return_inverse=True)
        if place + 1 < len(links):
            links[place + 1][:, 0] = renumbered[: len(needed)]
        ends[here, 1], links[place] = renumbered[len(needed) :], links[place][kept]
        needed = links[place][:, 0]
    return ends, links


def _order(instance: Instance, ends: Ints, links: list[Indices], k: int) -> Ints:
    (last, label), jobs = ends[k], []
    for place in range(last, 0, -1):
        label, job = links[place][label]
        jobs.append(job)
    return with_frozen(instance, jobs[::-1])
