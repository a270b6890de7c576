"""`audit`: gather the candidates, from names, functions and files, and have them judged."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from core.capabilities import check_serves, serving
from core.errors import InputError, check_choice, check_count, check_flag
from core.instance import Instance
from core.measures import MEASURES
from core.runtime.control import Control, Executor, Progress
from heuristics.parameters import METHODS, Parameters
from rushfront.reading.table.files import is_frame
from rushfront.solving import check_instance, check_parameters

if TYPE_CHECKING:
    from validation.audits.findings import Audit
    from validation.audits.judging import Solver


def audit(
    instance: Instance,
    methods: "str | Solver | Iterable[str | Solver] | Mapping[str, str | Solver] | None" = None,
    *,
    against: Any = None,
    runs: int = 30,
    seed: int = 0,
    disruption: str = "total-delay",
    keep_order: bool = False,
    parameters: Parameters | None = None,
    executor: Executor | str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> "Audit":
    """Measure heuristics, or fronts from other tools, against the best known front over all orders.

    Args:
        methods: names of our heuristics, or functions `f(instance, seed)`, alone, in a list or
            in a `{label: method}` mapping. By default all of ours that serve the jobs, unless `against` is given.
        against: a front file, a DataFrame or a finished front, or a `{label: front}` mapping of them.
        runs: how often each method runs, with the seeds from `seed` up.
        keep_order: judge against the schedules that keep the plan's order, and not against all.
        executor: a `concurrent.futures.Executor`, a Dask scheduler's address, or None for threads.

    A function's return value, and a finished front, may be orders (of job indices or names),
    schedules, a `Front`, a `Result`, or bare rows of cost and disruption.
    """
    from rushfront.reading.fronts import read_front
    from validation.audits.judging import builtin, run_audit
    from validation.audits.submissions import submission

    check_instance(instance)
    check_choice("disruption", disruption, MEASURES)
    first = check_count("seed", seed)
    seeds = range(first, first + check_count("runs", runs, least=1, most=100_000))
    # If none of ours serves these jobs, the first one says why.
    usable = serving(["parameters", *instance.fields]) or METHODS
    labelled = _label((usable if against is None else ()) if methods is None else methods)
    check_parameters(parameters)
    if parameters is not None and not any(isinstance(method, str) for method in labelled.values()):
        raise InputError(f"heuristic settings only apply to the methods {', '.join(METHODS)}")
    solvers = {
        label: method if callable(method) else builtin(check_choice("method", method, METHODS), parameters, disruption)
        for label, method in labelled.items()
    }
    for method in labelled.values():
        if isinstance(method, str):
            check_serves(method, list(instance.fields))
    if not isinstance(against, Mapping):
        label = os.fspath(against) if isinstance(against, str | os.PathLike) else "given"
        against = {} if against is None else {label: against}
    fronts = {
        str(label): read_front(front, instance, disruption)
        if isinstance(front, str | os.PathLike) or is_frame(front) or hasattr(front, "read")
        else [submission(instance, disruption, front)]
        for label, front in against.items()
    }
    if not solvers and not fronts:
        raise InputError("there is nothing to audit")
    return run_audit(
        instance,
        solvers,
        fronts,
        seeds,
        disruption,
        check_flag("keep_order", keep_order),
        executor,
        Control(None, workers, progress),
    )


def _label(methods: Any) -> dict[str, Any]:
    if isinstance(methods, Mapping):
        return {str(label): method for label, method in methods.items()}
    labelled: dict[str, Any] = {}
    for method in [methods] if isinstance(methods, str) or callable(methods) else methods:
        label = method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)
        labelled[label if labelled.get(label, method) == method else f"{label} {len(labelled) + 1}"] = method
    return labelled
