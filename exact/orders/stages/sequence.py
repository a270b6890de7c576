"""Ways to make one stage out of several."""

from collections.abc import Sequence

from core.runtime.jit import announcing_compilation
from exact.orders.knowledge import Known, Stage, Task


def in_turn(stages: Sequence[Stage]) -> Stage:
    """Run each stage on what the one before returned, until nothing is left to find out."""

    def run(task: Task, known: Known) -> Known:
        for stage in stages:
            if known.is_final or known.budget_is_settled:
                break
            known = stage(task, known)
        return known

    return run


def compiled(stages: Sequence[Stage]) -> Stage:
    """Run stages that need numba, and tell the caller while it compiles."""

    def run(task: Task, known: Known) -> Known:
        with announcing_compilation(task.control):
            return in_turn(stages)(task, known)

    return run


def if_graph_fits(then: Sequence[Stage], otherwise: Sequence[Stage]) -> Stage:
    def run(task: Task, known: Known) -> Known:
        return in_turn(otherwise if known.layers is None else then)(task, known)

    return run
