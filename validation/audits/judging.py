"""Measure heuristics, and other tools' fronts, against the true front."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from core.errors import InputError
from core.instance import Instance
from core.lattice import Lattice
from core.result import Result
from core.runtime.control import Control, Executor
from core.runtime.executor import open_executor
from core.schedule import sort_all
from exact.lattice_solver import solve_lattice
from exact.limits import TooMuchWork
from exact.sets.all_orders import solve_all_orders
from heuristics.parameters import Parameters
from validation.audits.findings import Audit, AuditEntry
from validation.audits.submissions import Submission, rounding, submission
from validation.metrics import Reference, is_covered

#: Called with the instance and a seed. It returns orders, schedules, a front, a result, or bare points.
Solver = Callable[[Instance, int], Any]


def best_reference(instance: Instance, measure: str, control: Control) -> Result:
    """Return the front over all orders where that can be solved, and else the keep-order front."""
    result = solve_lattice(Lattice(instance, measure), control)
    if result.scope != "all":
        with suppress(TooMuchWork):
            return solve_all_orders(result, control)
    return result


def builtin(method: str, parameters: Parameters | None, measure: str) -> Solver:
    """Return one of our heuristics as a solver."""
    return partial(_run_builtin, method, parameters, measure)


def run_audit(
    instance: Instance,
    solvers: Mapping[str, Solver],
    fronts: Mapping[str, Sequence[Submission]],
    seeds: range,
    measure: str,
    executor: Executor | str | None,
    control: Control,
) -> Audit:
    with open_executor(executor, control) as (pool, ahead):
        truth = best_reference(instance, measure, control)
        judge, entries = partial(_judge, truth, Reference(truth.front.points)), []
        for name, solver in solvers.items():
            task = partial(_submit, name, solver, instance, measure)
            # A user's function may seed numpy's global state, so by default it gets no company.
            alone = executor is None and getattr(solver, "func", None) is not _run_builtin
            runs = map(task, seeds) if alone else control.map(pool, task, seeds, ahead)
            entries.append(judge(name, runs, partial(control.report, f"Auditing {name}", total=len(seeds))))
    return Audit(truth, entries + [judge(name, runs, lambda _: None) for name, runs in fronts.items()])


def _run_builtin(method: str, parameters: Parameters | None, measure: str, instance: Instance, seed: int) -> Result:
    from heuristics.algorithms import run_heuristic

    return run_heuristic(instance, method, parameters, seed, measure)


def _submit(name: str, solver: Solver, instance: Instance, measure: str, seed: int) -> Submission:
    try:
        return submission(instance, measure, solver(instance, seed))
    except InputError as error:
        raise type(error)(f"{name}, seed {seed}: {error}") from None


def _judge(
    truth: Result, reference: Reference, name: str, runs: Iterable[Submission], report: Callable[[int], None]
) -> AuditEntry:
    front, scores, impossible, misreported = truth.front, [], 0, 0
    possible = front.points - (truth.gap or 0.0) * np.ptp(front.points, axis=0)
    if truth.scope != "all":
        possible = np.array([[sort_all(front.instance).cost, 0.0]])
    for points, slack, wrong in runs:
        score = reference.score(points) | {"optimal_share": reference.optimal_share(points, slack)}
        if truth.status != "exact":
            del score["optimal_share"]
        scores.append(score)
        impossible += int((~is_covered(possible, points, slack + rounding(front.instance, front.measure))).sum())
        misreported += wrong
        report(len(scores))
    means = {key: float(np.mean([score[key] for score in scores])) for key in scores[0]}
    return AuditEntry(name, means, scores, impossible, misreported)
