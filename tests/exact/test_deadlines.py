"""Deadlines that can be met are met, and the others get a true explanation."""

import re
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.runtime.control import Control
from exact.orders import deadlines
from exact.orders.sets.rules import exchange_rules
from rushfront import InputError, Instance, Job, generate, solve
from tests.helpers import build, shops
from tests.reference import Problem


def can_be_met(problem, keep_order, names=None, extra=0.0):
    def eased(jobs):
        kept = [job.deadline is not None and (names is None or job.name in names) for job in jobs]
        return [
            replace(job, deadline=job.deadline + extra if keep else None) for job, keep in zip(jobs, kept, strict=True)
        ]

    twin = Problem(**problem | {"planned": eased(problem["planned"]), "new": eased(problem["new"])})
    return any(twin.point(order) for order in twin.orders(keep_order))


@settings(max_examples=3 * settings.default.max_examples)
@given(shops(5, ("deadline", "release", "decline_cost")), st.booleans(), st.sampled_from([1, 0.6, 0.4]))
def test_every_part_of_a_refusal_is_true(problem, keep_order, share):
    for group in ("planned", "new"):
        jobs = problem[group]
        problem[group] = [replace(job, deadline=job.deadline and round(job.deadline * share, 9)) for job in jobs]
    instance, twin = build(problem)
    if can_be_met(problem, keep_order):
        assert twin.point(deadlines.meet_deadlines(instance, keep_order, Control()).tolist())
        return
    with pytest.raises(InputError) as caught:
        deadlines.meet_deadlines(instance, keep_order, Control())
    names = set(re.findall(r"'(J\d)'", message := str(caught.value)))
    assert not can_be_met(problem, keep_order, names)
    if twin.started_in_time:
        short = float(re.search(r"at least ([\d.e-]*\d)", message)[1])
        assert [can_be_met(problem, keep_order, names, short * x) for x in (0.99, 1.01)] == [False, True]
        assert all(can_be_met(problem, keep_order, names - {name}) for name in names)
        assert ("With reorder" in message) == (keep_order and can_be_met(problem, False))


def test_a_conflict_names_the_jobs_the_shortfall_and_the_way_out():
    instance = Instance([Job("A", 4), Job("B", 2, deadline=6), Job("C", 1, deadline=50)], [Job("R", 3, deadline=5)])
    with pytest.raises(InputError, match=r"jobs 'B' and 'R' cannot all be met: .* at least 3\. With reorder"):
        solve(instance)
    assert not solve(instance, reorder=True).chosen.missed_deadlines


@pytest.mark.parametrize(
    "options", [{}, {"reorder": True}, {"method": "exact"}, {"method": "hmha"}, {"method": "cpsat"}]
)
def test_a_running_job_that_misses_its_deadline_is_refused_though_no_other_job_has_a_field(options):
    def running(deadline):
        return Instance([Job("A", 3.5, deadline=deadline), Job("B", 2)], [1], now=0.3)

    with pytest.raises(InputError, match="deadline"):
        solve(running(2.6), **options)
    assert solve(running(3.5), **options).front.points.tolist() == [[12, 0], [11, 1]]


def test_a_search_that_only_fails_says_so(monkeypatch):
    jobs = generate(60, 30, fields="all").jobs
    tight = [replace(job, deadline=100, release=0, decline_cost=None) for job in jobs[60:]]
    monkeypatch.setattr(deadlines, "WORK", 0)
    monkeypatch.setattr("exact.orders.solver.exchange_rules", partial(exchange_rules, most_free=0))
    with pytest.raises(InputError, match="found no schedule that meets every deadline, though one may exist"):
        solve(Instance(jobs[:60], tight, b=1e-4))
