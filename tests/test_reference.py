"""The brute force that judges the solvers is itself held to small cases that can be worked out on paper."""

from types import SimpleNamespace as Record

from tests.reference import NEXT_MACHINE, Problem


def paint_line(**settings):
    planned = [
        Record(name="A", duration=2, family="white"),
        Record(name="B", duration=2, family="white"),
        Record(name="C", duration=2, family="black"),
    ]
    new = [Record(name="R", duration=1, due=4, family="black")]
    return Problem(planned, new, **{"changeovers": {("white", "black"): 1, ("black", "white"): 3}} | settings)


def test_a_changeover_delays_the_job_after_it():
    assert paint_line().front(keep_order=True) == [(20, 3)]


def test_the_first_match_wins_among_wildcards():
    twin = paint_line(changeovers={("*", "*"): 9, ("*", "black"): 7, ("white", "*"): 5, ("white", "white"): 1})
    assert [twin.changeover(family, 2) for family in ("white", "red", "black", None)] == [5, 7, 0, 0]
    assert [twin.changeover(family, 0) for family in ("white", "red")] == [1, 9]


def test_a_job_is_frozen_once_its_changeover_has_begun():
    assert [paint_line(now=now).frozen for now in (4, 4.5)] == [2, 3]


def test_a_late_machine_keeps_its_promises():
    behind = paint_line(now=5, machines=[Record(name="M", next_job="B")])
    assert behind.point([0, 1, 2, 3]) == (7 + 10 + 11, 3 + 3 + 7)
    overrun = paint_line(now=1, machines=[Record(name="M", free_at=3)])
    assert overrun.point([0, 1, 2, 3]) == (5 + 8 + 9, 1 + 1 + 5)


def test_a_new_job_takes_the_machine_that_suits_it():
    planned = [
        Record(duration=4, machine="P1"),
        Record(duration=3, machine="P1"),
        Record(duration=6, machine="P2"),
    ]
    new = [Record(duration=2, due=3, eligible={"P1": 2, "P2": 3})]
    twin = Problem(planned, new, machines=[Record(name="P1"), Record(name="P2")])
    assert twin.front(keep_order=True) == [(23, 3)]
    assert len(set(twin.orders())) == 24 * 5
    assert twin.moves([1, 0, 2, NEXT_MACHINE, 3]) == 2


def test_one_move_lets_a_rush_order_go_first():
    planned = [Record(duration=3, due=10), Record(duration=2, due=5)]
    twin = Problem(planned, [Record(name="R", duration=1, due=1)])
    assert twin.repairs() == [(1, 11), (0, 10), (0, 10)]
    assert twin.quotes("R") == [6, 1, 1]
