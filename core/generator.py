"""Random instances, as in section 4.1 of the paper."""

import numpy as np

from core.errors import check_count, check_flag
from core.instance import MAX_JOBS, Instance

#: The planned and new jobs of the paper's four experiments.
PAPER_SIZES = ((30, 10), (50, 20), (80, 35), (130, 55))


def generate(
    planned: int, new: int, seed: int = 0, *, a: float = 1.0, b: float = 1e-4, sort_plan: bool = True
) -> Instance:
    """Draw durations uniformly from (0, 100]. The plan runs shortest first unless `sort_plan` is off.

    >>> generate(30, 10, seed=0)
    Instance(30 planned, 10 new, a=1, b=0.0001)
    """
    check_count("the number of planned jobs", planned, most=MAX_JOBS)
    check_count("the number of new jobs", new, most=MAX_JOBS)
    durations = 100 * (1 - np.random.default_rng(check_count("seed", seed)).random(planned + new))
    plan = durations[:planned]
    return Instance(np.sort(plan) if check_flag("sort_plan", sort_plan) else plan, np.sort(durations[planned:]), a, b)
