"""Random instances, as in section 4.1 of the paper."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.random import Generator

from core.errors import RushfrontWarning, check_choice, check_count, check_flag
from core.instance import MAX_JOBS, Instance
from core.job import FIELDS, Job
from core.lemmas import run_in_order

#: The planned and new jobs of the paper's four experiments.
PAPER_SIZES = ((30, 10), (50, 20), (80, 35), (130, 55))


def generate(
    planned: int,
    new: int,
    seed: int = 0,
    *,
    a: float = 1.0,
    b: float = 1e-4,
    sort_plan: bool = True,
    fields: str | Iterable[str] = (),
) -> Instance:
    """Draw durations uniformly from (0, 100]. The plan runs shortest first unless `sort_plan` is off.

    `fields` names fields of `Job` to draw as well, or is "all". The deadlines can always be met.

    >>> generate(30, 10, seed=0)
    Instance(30 planned, 10 new, a=1, b=0.0001)
    >>> generate(30, 10, fields=["weight", "due"]).fields
    ('weight', 'due')
    """
    check_count("the number of planned jobs", planned, most=MAX_JOBS)
    check_count("the number of new jobs", new, most=MAX_JOBS)
    rng = np.random.default_rng(check_count("seed", seed))
    durations = 100 * (1 - rng.random(planned + new))
    plan = durations[:planned]
    plain = Instance(np.sort(plan) if check_flag("sort_plan", sort_plan) else plan, np.sort(durations[planned:]), a, b)
    names = [
        check_choice("a field", name, (*FIELDS, "all")) for name in ([fields] if isinstance(fields, str) else fields)
    ]
    return _with_fields(plain, FIELDS if "all" in names else names, rng) if names else plain


def _with_fields(plain: Instance, fields: Sequence[str], rng: Generator) -> Instance:
    """The plan has some slack. New jobs weigh more, are due early, and some arrive late or may be declined."""
    size, planned = len(plain.names), len(plain.planned)
    is_new, span = np.arange(size) >= planned, plain.finishes[-1] if planned else plain.horizon
    weights = rng.integers(1, 6, size) + 3 * is_new
    releases = np.where(is_new & (rng.random(size) < 0.5), rng.uniform(0, 0.4 * span, size), 0)
    slack = rng.uniform(0, 400 * plain.a, planned)
    dues = np.append(plain.finishes + slack, rng.uniform(0.05, 0.6, size - planned) * span)
    # Deadlines come from one schedule, in which new jobs run near their due dates.
    witness = np.argsort(np.append(plain.finishes, np.maximum(dues, releases)[planned:]), kind="stable")
    finish = run_in_order(plain.durations[witness], releases[witness], plain.a, plain.b, 0.0)[1][np.argsort(witness)]
    deadlines = np.where(rng.random(size) < 0.15, finish + rng.uniform(0, 0.2 * span, size), np.inf)
    worth = (weights if "weight" in fields else 1) * span * rng.uniform(0.5, 2.5, size)
    decline_costs = np.where(is_new & (rng.random(size) < 0.5), worth, np.inf)
    rows = np.column_stack([weights, dues, deadlines, releases, decline_costs]).tolist()
    jobs = [
        Job(
            name, duration, **{field: x for field, x in zip(FIELDS, row, strict=True) if field in fields and x < np.inf}
        )
        for name, duration, row in zip(plain.names, plain.durations.tolist(), rows, strict=True)
    ]
    with warnings.catch_warnings(action="ignore", category=RushfrontWarning):  # It was given above.
        return Instance(jobs[:planned], jobs[planned:], plain.a, plain.b)
