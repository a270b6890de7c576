"""The least disruption with no move, with one, with two and so on, and last with any number."""

from collections.abc import Iterator
from typing import NamedTuple

from core.pool import as_route, as_rows
from core.runtime.control import Control
from core.schedule import Schedule, evaluate_route
from exact.orders.claims import refusal
from exact.orders.knowledge import Known, Stage, Task
from exact.orders.request import Request
from exact.orders.stages import budget, opening
from exact.orders.stages.sequence import compiled, in_turn

#: A proof for one more move is tried if the last one's states, times the planned jobs, are no more than this.
MOST_BRANCHES = 8_000_000
#: A proof over all orders is tried if the keys of its graph can name no more states than this.
MOST_STATES_FOR_ANY = 1e8


class Rung(NamedTuple):
    """The best that was found with at most so many moves, or with any number if that is None."""

    moves: int | None
    #: None if no schedule was found that meets the deadlines.
    schedule: Schedule | None
    #: Whether no schedule does better, or none meets the deadlines.
    proved: bool


def climb(request: Request, control: Control) -> Iterator[Rung]:
    """Yield a rung for each number of moves up to `request.moves`, and one for any. Each starts from the one before.

    It stops early once nothing is disrupted, and refuses if no number of moves meets the deadlines.
    """
    assert request.moves is not None
    known = Known()
    worth_proving = True
    for moves in (*range(request.moves + 1), None):
        task = Task(request._replace(moves=moves, budget="least"), control)
        search = known.search.with_moves(moves) if known.search else None
        known = in_turn(_stages(worth_proving or moves is None))(task, Known(fronts=known.fronts, search=search))
        known = known.with_front(known.whole)
        schedule = _least_disruptive(task, known)
        if schedule is None and moves is None:
            raise refusal(task, known)
        undisturbed = schedule is not None and not schedule.disruption
        settled = known.is_final or known.budget_is_settled
        yield Rung(moves, schedule, proved=settled or undisturbed)
        if undisturbed:
            return
        worth_proving = settled and known.states * task.problem.planned <= MOST_BRANCHES


def _stages(worth_proving: bool) -> list[Stage]:
    searching = [opening.start_search, budget.search_least]
    if not worth_proving:
        return [opening.meet_deadlines, compiled(searching)]
    quick = [opening.meet_deadlines, opening.settle_without_choice, opening.find_rules, budget.prove_tiny_least]
    return [*quick, compiled([*searching, _prove_unless_hopeless])]


def _prove_unless_hopeless(task: Task, known: Known) -> Known:
    if task.request.moves is None and known.rules is not None and known.rules.most_states > MOST_STATES_FOR_ANY:
        return known
    return budget.prove_least(task, known)


def _least_disruptive(task: Task, known: Known) -> Schedule | None:
    front = known.front(task)
    return None if front is None else front.schedule(0)


def without_idle_moves(request: Request, schedule: Schedule, control: Control) -> Schedule:
    """Undo the moves that gain nothing."""
    instance = request.instance
    search = request.searcher(instance, request.measure, None, request.seed, control)
    row = search.fewest_moves(as_rows(instance, [schedule.route])[0])
    return evaluate_route(instance, as_route(instance, row), request.measure)
