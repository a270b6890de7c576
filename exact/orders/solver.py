"""Solve what the lattice cannot: plans that may change, jobs with fields, changeovers and several machines.

A local search finds good schedules. The search over sets then completes the front if it can, and
otherwise it, or prices on machine time, prove how far the front can be from the truth.
"""

from functools import partial

from core.result import Result
from exact.orders.claims import result_of
from exact.orders.knowledge import Known, Stage, Task
from exact.orders.request import Request
from exact.orders.stages import budget, margins, opening, pricing, whole_front
from exact.orders.stages.sequence import compiled, if_graph_fits, in_turn


def solve_orders(task: Task) -> Result:
    """Return the best that can be proved within the limits."""
    return result_of(task, in_turn(stages_for(task.request))(task, Known()))


def stages_for(request: Request) -> list[Stage]:
    """Return the stages for a request. They run in turn, until the answer is proved."""
    quick = [opening.meet_deadlines, opening.settle_without_choice, opening.find_rules, opening.solve_tiny_graph]
    if request.budget == "least" and not request.insists and not request.gap:
        one_end = [opening.start_search, budget.search_least, budget.prove_least, budget.prove_least_by_prices]
        return [*quick, compiled(one_end)]

    rounds = pricing.rounds_for(request)
    tries: list[Stage] = []
    for one in rounds.before_exact:
        tries += [partial(pricing.price, one), whole_front.complete_front]
    stages: list[Stage] = [
        opening.build_whole_graph,
        opening.solve_small_graph,
        opening.start_search,
        whole_front.search_roughly,
        if_graph_fits(
            then=[whole_front.complete_front, opening.refuse_if_insisting, margins.search_by_a_margin],
            otherwise=[
                *tries,
                opening.refuse_if_insisting,
                *(partial(pricing.price_if_short, one) for one in rounds.afterwards),
                margins.narrow_gap,
            ],
        ),
    ]
    if request.budget == "least":
        stages += [budget.search_least, budget.prove_least]
    elif request.budget is not None:
        stages.append(budget.settle_budget)
    return [*quick, compiled(stages)]
