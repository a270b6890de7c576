"""Measure heuristics, and other tools' fronts, against the true front."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats
from core.control import Control, Executor
from core.errors import InputError
from core.executor import open_executor
from core.front import Front
from core.instance import Instance
from core.lattice import Lattice
from core.result import Result
from core.schedule import Schedule, evaluate, sort_all
from core.text import plural, printable, table
from exact.all_orders import solve_all_orders
from exact.limits import TooMuchWork
from exact.solver import solve_lattice
from heuristics.parameters import Parameters
from validation.metrics import SAME_POINT, Reference, as_points, is_covered

#: Called with the instance and a seed. It returns orders, schedules, a front, a result, or bare points.
Solver = Callable[[Instance, int], Any]
#: Of a larger front, an evenly spaced sample of this many schedules is re-evaluated.
REEVALUATED = 1000


class Submission(NamedTuple):
    """One run's points. `slack` is how far each may be off through rounding in a file."""

    points: Floats
    slack: Floats | float = 0.0
    #: Points whose stated objectives differ from their schedule's.
    misreported: int = 0


@dataclass(frozen=True)
class AuditEntry:
    """How one candidate did."""

    name: str
    #: Each metric's mean over the runs, and each run's metrics.
    means: dict[str, float]
    runs: list[dict[str, float]]
    #: Points, over all runs, that no schedule can reach.
    impossible: int
    misreported: int

    @property
    def hypervolume_ratio(self) -> float:
        return self.means["hypervolume_ratio"]


@dataclass(frozen=True)
class Audit:
    """The reference that was used, and how each candidate did against it."""

    reference: Result
    results: list[AuditEntry]

    @property
    def passed(self) -> bool:
        """Whether no point was impossible or misreported."""
        return not any(entry.impossible or entry.misreported for entry in self.results)

    @property
    def notes(self) -> list[str]:
        """What limits the reference, and which candidates failed."""
        notes = []
        if self.reference.status != "exact":
            notes.append(
                f"The reference is approximate, with a proved gap of {self.reference.gap:.2g}. Ratios may pass 1, "
                "only points beyond the gap count as impossible, and the optimal share is unknown."
            )
        if self.reference.scope != "all":
            notes.append(
                "The reference only keeps the plan's order. Methods that reorder the plan may beat it, so ratios may "
                "pass 1, and only a cost below that of sorting all jobs counts as impossible."
            )
        for entry in self.results:
            if entry.impossible:
                notes.append(
                    f"{entry.name}: {plural(entry.impossible, 'impossible point')}, better than the true front."
                )
            if entry.misreported:
                notes.append(f"{entry.name}: {plural(entry.misreported, 'point')} not what the schedule gives.")
        return notes

    def to_dict(self) -> dict[str, Any]:
        """Return what `rushfront audit --json` prints."""
        reference = self.reference
        described = {"status": reference.status, "scope": reference.scope, "gap": reference.gap}
        results = [{**entry.means, **asdict(entry)} for entry in self.results]
        return {
            "format": 1,
            "reference": {**described, "n_points": len(reference.front)},
            "results": [{key: value for key, value in result.items() if key != "means"} for result in results],
            "passed": self.passed,
            "notes": self.notes,
        }

    def summary(self) -> str:
        """Return the means as a table, with the notes."""
        rows = [["", "runs", "hypervolume", "worst", "IGD+", "epsilon", "points", "optimal"]]
        for entry in self.results:
            means, worst = entry.means, min(run["hypervolume_ratio"] for run in entry.runs)
            figures = means["hypervolume_ratio"], worst, means["igd_plus"], means["additive_epsilon"]
            share = f"{means['optimal_share']:.1%}" if "optimal_share" in means else "?"
            rows.append(
                [
                    printable(entry.name),
                    str(len(entry.runs)),
                    *(f"{x:.4f}" for x in figures),
                    f"{means['onvg']:.0f}",
                    share,
                ]
            )
        reference = self.reference
        title = (
            f"Reference: {reference.status} front of {plural(len(reference.front), 'point')}, scope {reference.scope}."
        )
        return "\n".join([title, *table(rows, left=1), *(textwrap.fill(printable(note), 80) for note in self.notes)])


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


def submission(instance: Instance, measure: str, output: Any) -> Submission:
    """Turn whatever a solver returned into points, re-evaluating every schedule in it."""
    if isinstance(output, Result | Front):
        front = output.front if isinstance(output, Result) else output
        sample = front.spread(REEVALUATED)
        checked = reevaluate(instance, measure, [front.schedule(k).order for k in sample], front.points[sample])
        points = front.points.copy()
        points[sample] = checked.points
        return checked._replace(points=points)
    if not isinstance(output, Iterable) or not (rows := list(output)):
        raise InputError(f"expected orders, schedules, points, a front or a result, not {output!r}")
    if all(isinstance(row, Schedule) for row in rows):
        claimed = np.array([(row.cost, row.disruption) for row in rows])
        return reevaluate(instance, measure, [row.order for row in rows], claimed)
    jobs = len(instance.names)
    if np.size(rows[0]) == 2 and not (jobs == 2 and all(np.asarray(row).dtype.kind in "iuU" for row in rows)):
        return Submission(as_points(rows))
    return reevaluate(instance, measure, rows)


def reevaluate(
    instance: Instance, measure: str, orders: Sequence[Any], claimed: Floats | None = None, slack: Floats | float = 0.0
) -> Submission:
    """Evaluate orders of job indices or job names, and count the claimed points that they miss."""
    index = {name: k for k, name in enumerate(instance.names)}
    points = np.empty((len(orders), 2))
    for k, order in enumerate(orders):
        jobs = np.asarray(order)
        if jobs.dtype.kind == "U" and jobs.ndim == 1:
            if unknown := [name for name in jobs.tolist() if name not in index]:
                raise InputError(f"no job is named {unknown[0]!r}")
            jobs = np.array([index[name] for name in jobs.tolist()])
        schedule = evaluate(instance, jobs, measure)
        points[k] = schedule.cost, schedule.disruption
    if claimed is None:
        return Submission(points)
    wrong = np.abs(points - claimed) > slack + 1e-9 * points[:, :1]
    return Submission(points, 0.0, int(wrong.any(axis=1).sum()))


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
        impossible += int((~is_covered(possible, points, slack + SAME_POINT * front.points[0, 0])).sum())
        misreported += wrong
        report(len(scores))
    means = {key: float(np.mean([score[key] for score in scores])) for key in scores[0]}
    return AuditEntry(name, means, scores, impossible, misreported)
