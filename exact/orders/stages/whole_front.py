"""The stages that go for the whole front: a rough one by local search, and then all that it lacks."""

from dataclasses import replace

from exact.orders.knowledge import Known, Task
from exact.orders.sets.zones import corners_of
from exact.orders.stages.attempts import search_everywhere, search_under

#: The local search's effort before a search over sets, which only needs a rough front.
FIRST_EFFORT = 0.1


def search_on(effort: float, task: Task, known: Known) -> Known:
    return replace(known, search=known.searcher.improved(effort))


def search_roughly(task: Task, known: Known) -> Known:
    return search_on(FIRST_EFFORT, task, known)


def complete_front(task: Task, known: Known) -> Known:
    """Any missing Pareto point lies under a corner of the known front, so a search there makes it whole."""
    front = known.front(task)
    if front is None:
        return search_everywhere(task, known, task.limits)
    on_whole_graph = known.layers is not None and len(known.pool_points)
    points = known.pool_points if on_whole_graph else front.points
    known, finished = search_under(task, known, corners_of(points, task.counts_whole_units))
    return replace(known, whole=known.front(task)) if finished else known
