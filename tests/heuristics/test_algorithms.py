import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact
import rushfront
from heuristics import metropolis, ranking, variation
from heuristics.archive import Archive, admit, cluster
from heuristics.encoding import Encoding, sample, score_all
from heuristics.metropolis import MAYBE_RETURN, MAYBE_TAKE, TAKE_AND_ARCHIVE, judge
from rushfront import InputError, Parameters, generate, solve
from tests import reference
from tests.helpers import CASES, HEURISTICS, assert_schedules_reach_points, build, five_jobs, measures, problems, run
from validation import Reference

QUICK = Parameters(population=9, iterations=6)
#: Both objectives span 10.
ARCHIVED = np.array([[10.0, 0.0], [6.0, 2.0], [4.0, 4.0], [0.0, 10.0]])


def chance(exponent):
    return 1 / (1 + math.exp(exponent))


@pytest.mark.parametrize(
    ("current", "new", "verdict", "probability", "member"),
    [
        # (1) The current point dominates by 0.2 * 0.1, and two archived ones by 0.1 * 0.3 and 0.3 * 0.1.
        ((5, 4), (7, 5), MAYBE_TAKE, chance((0.02 + 0.03 + 0.03) / 3 / 0.5), -1),
        # (1) with no archived point dominating. Equal costs leave only one factor.
        ((2, 5), (2, 7), MAYBE_TAKE, chance(0.2 / 0.5), -1),
        # (2)① Neither dominates, and archived points do by 0.2 * 0.3 and 0.4 * 0.1.
        ((0, 10), (8, 5), MAYBE_TAKE, chance((0.06 + 0.04) / 2 / 0.5), -1),
        ((0, 10), (8, 1), TAKE_AND_ARCHIVE, 1, -1),  # (2)②
        ((0, 10), (3, 1), TAKE_AND_ARCHIVE, 1, -1),  # (2)③
        # (3)① The new point dominates the current one, and the nearest dominating member is the third.
        ((9, 9), (8, 5), MAYBE_RETURN, chance(-0.04), 2),
        ((9, 9), (8, 1), TAKE_AND_ARCHIVE, 1, -1),  # (3)②
        ((9, 9), (3, 1), TAKE_AND_ARCHIVE, 1, -1),  # (3)③
    ],
)
def test_each_metropolis_case(current, new, verdict, probability, member):
    found = judge(tuple(map(float, current)), tuple(map(float, new)), ARCHIVED, 0.5, False)
    assert found == (verdict, pytest.approx(probability), member)


def test_the_printed_formula_accepts_more_as_it_cools():
    def accepts(temperature, printed):
        return judge((2.0, 5.0), (2.0, 7.0), ARCHIVED, temperature, printed)[1]

    assert accepts(0.5, True) == pytest.approx(chance(0.2 * 0.5))
    assert (accepts(0.0, True), accepts(0.0, False)) == (0.5, pytest.approx(0))


def test_the_first_temperature():
    points = np.array([[13.0, 8.0], [20.0, 0.0], [10.0, 20.0]])  # At 0.5, 1 and 1 from the ideal point.
    assert metropolis.first_temperature(points, np.array([10.0, 0.0]), 0.9) == pytest.approx(-0.5 / math.log(0.9))


@pytest.mark.parametrize(
    ("new", "soft_limit", "members"),
    [((8, 1), 8, [0, 9, 1, 2, 3]), ((5, 2), 8, [0, 9, 2, 3]), ((3, 1), 8, [0, 9, 3]), ((8, 1), 4, [0, 3])],
    ids=["joins", "replaces one", "replaces two", "clusters past SL"],
)
def test_archiving(new, soft_limit, members):
    archive = Archive.empty(1, 2, soft_limit)
    for name, (cost, disruption) in [*enumerate(ARCHIVED), (9, new)]:
        admit(archive, np.array([name], np.int32), float(cost), float(disruption))
    assert archive.genes[: archive.size[0], 0].tolist() == members


@given(st.integers(0, 1000), st.integers(2, 12))
def test_clustering_equals_naive_single_linkage(seed, count):
    points = np.sort(np.random.default_rng(seed).random((14, 2)), axis=0)
    points = (points - points[0]) / (points[-1] - points[0]) * (-1, 1)
    kept = cluster(points, count).tolist()
    assert (kept[0], kept[-1]) == (0, 13)
    for member, group in list(zip(kept, reference.single_linkage(points, count), strict=True))[1:-1]:
        totals = {k: sum(math.dist(points[k], points[other]) for other in group) for k in group}
        assert totals[member] == pytest.approx(min(totals.values()))


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=40))
def test_sorting_and_crowding_equal_naive_versions(points):
    assert ranking.sort_fronts(np.array(points, float))[0].tolist() == reference.peel_fronts(points)
    distinct = list(dict.fromkeys(points))
    array = np.array(distinct, float)
    ranks, distances = reference.peel_fronts(distinct), reference.crowding_distances(distinct)
    assert ranking.crowding(array, *ranking.sort_fronts(array)).tolist() == pytest.approx(distances)
    fitness = [(ranks[k], -round(distances[k], 9)) for k in ranking.by_fitness(array)]
    assert fitness == sorted(fitness)


def test_the_tournament_prefers_the_fitter():
    winners = ranking.tournament(10_000, np.random.default_rng(0))
    assert np.mean(winners < 5000) == pytest.approx(0.75, abs=0.02)


def test_crossover_takes_a_stretch_and_repairs_by_rank():
    child, parent, donor = np.empty(5, np.int32), np.arange(5, dtype=np.int32), np.int32([4, 3, 0, 1, 2])
    variation.cross(False, parent, donor, (1, 3), child, np.empty(6, np.int32))
    assert child.tolist() == [1, 2, 0, 3, 4]  # The ranks of 0, [3, 0], 3, 4.


@given(problems(7, 5, 12), measures, st.booleans(), st.integers(0, 99))
def test_the_operators_give_only_valid_schedules(problem, measure, osf, seed):
    (instance, twin), rng = build(problem), np.random.default_rng(seed)
    encoding = Encoding(instance, measure, osf)
    first = sample(encoding.space, 5, rng)
    children = variation.breed(encoding.space, first, ranking.tournament(5, rng), (0.9, 0.5), rng)
    population = np.concatenate([first, children, variation.neighbours(encoding.space, children, rng)])
    allowed = exact.osf_orders(instance) if instance.plan_is_spt else twin.merges()
    allowed = set(map(tuple, allowed))
    for genes, point in zip(population, score_all(encoding.problem, osf, population), strict=True):
        order = encoding.order(genes).tolist()
        assert point == pytest.approx(twin.point(order, measure), abs=1e-12 * point[0])
        assert np.array_equal(encoding.genes(order), genes)
        assert not osf or tuple(order) in allowed


@pytest.mark.parametrize("method", HEURISTICS)
@given(problems(), measures, st.booleans())
def test_no_point_beats_the_true_front_of_its_scope(method, problem, measure, keep_all):
    instance, twin = build(problem)
    parameters = Parameters(population=5, iterations=4, keep_all=keep_all)
    result = solve(instance, method, disruption=measure, parameters=parameters)
    assert (result.status, result.gap) == ("heuristic", None)
    may_gain = not instance.plan_is_spt or (measure == "broken-promises" and len(instance.open_planned) > 1)
    assert (result.scope == "keep-order") == (method == "hmha-osf" and may_gain)
    true = np.array(twin.front(measure, keep_order=result.scope == "keep-order"))
    assert all((true <= point + 1e-12 * true.max()).all(axis=1).any() for point in result.front.points)
    assert_schedules_reach_points(result.front, twin)


@pytest.mark.parametrize("method", HEURISTICS)
def test_one_seed_gives_one_result(method):
    instance, state = rushfront.read_jobs(CASES / "paper-30-10.csv"), np.random.get_state()[1].copy()  # noqa: NPY002
    here, other = (solve(instance, method, seed=seed, workers=1, parameters=QUICK).chosen for seed in (7, 8))
    assert np.array_equal(np.random.get_state()[1], state)  # noqa: NPY002
    options = "--method", method, "--seed", 7, "--workers", 2, "--population", 9, "--iterations", 6, "--json"
    assert json.loads(run("solve", CASES / "paper-30-10.csv", *options).stdout)["chosen"]["sequence"] == here.sequence
    assert other.sequence != here.sequence


@pytest.mark.parametrize(("method", "start", "each"), [("nsga2", 10, 10), ("hmha", 20, 73), ("amosa", 50, 30)])
def test_the_stopping_rules(method, start, each):
    def evaluations(time_limit=None, **settings):
        return solve(
            five_jobs(), method, time_limit=time_limit, parameters=Parameters(population=10, **settings)
        ).evaluations

    assert evaluations() == start + 200 * each
    assert evaluations(evaluations=start + 301 * each - 1) == start + 300 * each
    assert evaluations(iterations=10**9, time_limit=1e-9) == start
    with pytest.raises(InputError, match=f"at least {start}"):
        evaluations(evaluations=start - 1)


def test_hmha_and_nsga2_can_share_a_first_population():
    instance, rng = generate(8, 4), np.random.default_rng(0)
    orders = [rng.permutation(12) for _ in range(6)]
    points = [(schedule.cost, schedule.disruption) for schedule in (rushfront.evaluate(instance, o) for o in orders)]
    parameters = Parameters(initial=orders, iterations=20, snapshots=[0, 20])
    for method in ("nsga2", "hmha"):
        history = solve(instance, method, parameters=parameters).history
        np.testing.assert_allclose(history.snapshots[0], points)
        assert (list(history.snapshots), len(history.evaluations)) == ([0, 20], 21)
        assert history.best_distance[-1] < history.best_distance[0] <= history.mean_distance[0]
    with pytest.raises(InputError, match="outside the space"):
        solve(instance, "hmha-osf", parameters=parameters)


@pytest.mark.parametrize("method", HEURISTICS)
def test_keep_all_forgets_nothing(method):
    last, kept = (
        solve(generate(30, 10), method, parameters=Parameters(population=8, keep_all=keep_all)).front.points
        for keep_all in (False, True)
    )
    assert len(last) <= 8 < len(kept)
    assert all((kept <= point + 1e-9).all(axis=1).any() for point in last)


@pytest.mark.parametrize(
    "settings",
    [
        {"population": 1},
        {"iterations": 2.5},
        {"crossover": 1.1},
        {"cooling": 1},
        {"acceptance": "x"},
        {"soft_limit": 3, "hard_limit": 4},
    ],
)
def test_bad_parameters_are_refused_by_name(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Parameters(**settings)


@pytest.mark.parametrize(("size", "population"), [((30, 10), 100), ((50, 20), 150), ((80, 35), 180), ((130, 55), 200)])
def test_hmha_osf_comes_close_with_the_papers_population(size, population):
    instance = generate(*size)
    result = solve(instance, "hmha-osf")
    assert result.evaluations == 2 * population + 200 * (7 * population + 3)
    assert Reference(solve(instance).front.points).hypervolume_ratio(result.front.points) >= 0.97
