"""What is measured. Each call runs in a fresh process, after a warm-up that does any compiling."""

import resource
import statistics
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from exact.sets.all_orders import with_cheapest

import rushfront
from core.lattice import Lattice
from core.runtime.control import Control
from exact.sweep.plain import plain_points


class Measured(NamedTuple):
    seconds: float
    #: The peak of the whole process, and of the call's own allocations if they were traced.
    megabytes: float
    traced: float
    points: Any
    size: int
    status: str
    gap: float | None


def solve(instance: rushfront.Instance, **options: Any) -> rushfront.Result:
    return rushfront.solve(instance, **options)


def plain(instance: rushfront.Instance) -> Any:
    return plain_points(Lattice(instance))


def local_search(instance: rushfront.Instance) -> Any:
    from heuristics.local_search import improve_front

    return improve_front(with_cheapest(rushfront.solve(instance)), 0, Control()).points


def stream(instance: rushfront.Instance) -> tuple[int, int]:
    with tempfile.TemporaryDirectory() as folder:
        stored = rushfront.stream_front(instance, Path(folder, "front"))
        return len(stored), stored.path.stat().st_size


def pymoo(instance: rushfront.Instance, time_limit: float | None = None) -> Any:
    """pymoo's NSGA-II, with order crossover, inversion mutation and our compiled evaluation."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    from validation.pymoo_problem import ReschedulingProblem

    population = rushfront.Parameters().resolved(len(instance.names)).population
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    # Our NSGA-II does not look for duplicates either, and looking would slow pymoo down.
    algorithm = NSGA2(population, eliminate_duplicates=False, **operators)
    stop = ("n_gen", 200) if time_limit is None else TimeBasedTermination(time_limit)
    return minimize(ReschedulingProblem(instance), algorithm, stop, seed=0).F


def measure(
    work: Callable[..., Any], instance: rushfront.Instance, options: dict[str, Any], repeats: int, trace: bool
) -> Measured:
    warnings.simplefilter("ignore", rushfront.RushfrontWarning)
    if repeats > 1:
        work(instance, **options)
    else:  # Too slow to run twice, so warm up on something small.
        work(rushfront.generate(6, 3), **options | ({"time_limit": 0.5} if "time_limit" in options else {}))
    times, answer = [], None
    for _ in range(repeats):
        del answer
        started = time.perf_counter()
        answer = work(instance, **options)
        times.append(time.perf_counter() - started)
    usage = median, megabytes = statistics.median(times), _peak_megabytes()
    traced = 0.0
    if trace:
        tracemalloc.start()
        work(instance, **options)
        traced = tracemalloc.get_traced_memory()[1] / 1e6
    if not isinstance(answer, rushfront.Result):
        return Measured(*usage, traced, answer, len(answer), "", None)
    proved = "proved" if "budget" in options and answer.chosen_is_optimal else answer.status
    return Measured(median, megabytes, traced, np.array(answer.front.points), len(answer.front), proved, answer.gap)


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # getrusage would count the parent's memory at the fork.
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
