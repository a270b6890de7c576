import numpy as np
import pytest
from hypothesis import assume, given

import rushfront
from core.runtime.control import Control
from exact.sets.all_orders import with_cheapest
from heuristics import local_search
from heuristics.encoding import Machine
from rushfront import Instance, generate, solve
from tests.helpers import assert_schedules_reach_points, build, measures, problems
from tests.reference import Problem
from validation import Reference, coverage


@given(problems(5, 3, 8), measures)
def test_local_search_prices_each_move_as_a_full_evaluation_would(problem, measure):
    instance, twin = build(problem)
    machine, frozen = Machine.of(instance, measure, instance.new), instance.frozen
    assume(size := len(machine.durations))
    order = np.random.default_rng(size).permutation(size).astype(np.int32)
    table, moves = np.empty((size + 1, 3)), np.empty((size, 2))
    cost = local_search.time_order(machine, order, table)
    for source in range(size):
        local_search.price_moves(machine, order, table, cost, source, moves)
        for target in range(size):
            moved = [*range(frozen), *(np.insert(np.delete(order, source), target, order[source]) + frozen).tolist()]
            assert moves[target] == pytest.approx(twin.point(moved, measure), abs=1e-11 * cost)


@pytest.mark.parametrize("measure", ["total-delay", "total-shift", "max-delay", "max-shift"])
@pytest.mark.parametrize("seed", range(3))
def test_the_heuristic_nearly_reaches_the_true_front(seed, measure):
    instance = generate(14, 6, seed, sort_plan=False)
    true = solve(instance, disruption=measure, reorder=True)
    found = local_search.improve_front(with_cheapest(solve(instance, disruption=measure)), 0, Control())
    assert (true.status, true.scope) == ("exact", "all")
    assert 0.999 <= Reference(true.front.points).hypervolume_ratio(found.points) <= 1 + 1e-9


def test_the_hardest_plan_of_14_and_6_is_exact():
    jobs = generate(14, 6)
    assert solve(Instance(jobs.planned[::-1], jobs.new, b=1e-4), reorder=True).status == "exact"


@pytest.mark.parametrize("time_limit", [None, 1e-9])
@pytest.mark.filterwarnings("ignore::rushfront.RushfrontWarning")
def test_beyond_the_exact_limit_it_never_ends_worse_than_its_start(time_limit):
    instance = generate(50, 20, sort_plan=False)
    result, cheapest = solve(instance, reorder=True, time_limit=time_limit), rushfront.sort_all(instance)
    assert (result.status, result.scope, result.gap) == ("heuristic", "all", None)
    assert coverage(result.front.points, solve(instance, time_limit=time_limit).front.points) == 1
    assert result.front.points[-1] == pytest.approx((cheapest.cost, cheapest.disruption))
    assert_schedules_reach_points(result.front, Problem(instance.planned, instance.new, b=instance.b), most=6)


@pytest.mark.parametrize(
    ("method", "cause"), [("exact", "too large"), ("cpsat", "cannot reorder"), ("hmha-osf", "cannot reorder")]
)
def test_methods_that_cannot_reorder_say_so(method, cause):
    with pytest.raises(rushfront.InputError, match=cause):
        solve(generate(50, 20, sort_plan=False), method, reorder=True)
