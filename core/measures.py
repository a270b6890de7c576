"""The five measures of disruption, and how finely each objective can be told apart."""

import numpy as np

from core.arrays import Floats
from core.errors import check_number
from core.instance import DATE_TOLERANCE, Instance
from core.lemmas import makespan

MEASURES = ("total-delay", "max-delay", "total-shift", "max-shift", "broken-promises")
#: Two values closer than this share of their scale are equal.
TOLERANCE = 1e-14
#: Rounding never excuses more than this share of a budget.
BUDGET_SLACK = 1e-6


def counts_places(measure: str) -> bool:
    """Whether a measure counts shifts in position, and not time."""
    return measure.endswith("shift")


def is_whole(measure: str) -> bool:
    """Whether a measure only takes whole numbers."""
    return not measure.endswith("delay")


def takes_largest(measure: str) -> bool:
    """Whether a measure takes the worst-hit job, and not the sum over jobs."""
    return measure.startswith("max")


def passed_after(instance: Instance, dates: Floats) -> Floats:
    """Return the times after which promises or deadlines count as missed."""
    share = DATE_TOLERANCE if instance.fields else TOLERANCE
    return dates * np.where(dates > 0, 1 + share, 1)


def tolerances(instance: Instance, measure: str) -> tuple[float, float]:
    """Return how far apart two costs, and two disruptions, may be and still count as equal.

    Each objective has its own scale. Long new jobs at the end inflate the cost, but never a delay.
    """
    cost = TOLERANCE * instance.append_cost * (4 if instance.fields else 1)
    if is_whole(measure):
        return cost, 1e-9
    disruption = 4 * TOLERANCE * disruption_scale(instance, measure)
    return cost, disruption if instance.fields else min(cost, disruption)


def disruption_scale(instance: Instance, measure: str) -> float:
    """Return the size of the times from which delays are worked out, and so of their rounding."""
    if is_whole(measure):
        return 1.0
    if not instance.fields:
        planned = instance.open_planned
        passing = instance.new[instance.new < planned.max(initial=0)]
        latest = makespan(np.append(planned, passing), instance.a, instance.b, instance.free_at)
        return latest * (1 if takes_largest(measure) else len(planned)) or instance.append_cost
    sizes = []
    for jobs in (instance.appended()[instance.frozen :], instance.shortest_first(instance.frozen)):
        promises = instance.all_promises[jobs]
        each = np.where(np.isfinite(promises), instance.time(jobs)[1] - np.minimum(promises, 0), 0)
        sizes.append(each.max() if takes_largest(measure) else each @ instance.weights[jobs])
    return float(max(sizes)) or instance.append_cost


def allowance(instance: Instance, measure: str, budget: float) -> float:
    """Return the most disruption that counts as within a budget. A budget of 0 allows none."""
    budget = check_number("budget", budget)
    return budget + min(tolerances(instance, measure)[1], BUDGET_SLACK * budget)
