"""Strategies and assertions that the tests share."""

import random
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import rushfront
from core.job import FIELDS
from tests.reference import Problem

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
FIVE_JOBS = ROOT / "examples" / "five-jobs.csv"
MEASURES = ("total-delay", "max-delay", "total-shift", "max-shift", "broken-promises")
HEURISTICS = ("nsga2", "amosa", "hmha", "hmha-osf")
AWKWARD_NAMES = [
    "=1+1",
    "</script><b>",
    "[red]x",
    "007",
    "'=x",
    "a,b;=c",
    '"q"',
    "@data@",
    "{=A1}",
    "Total",
    "-5",
    "工件",
]

measures = st.sampled_from(MEASURES)
_scales = st.sampled_from([(4, 1), (9, 10), (3000, 100)])


@st.composite
def problems(draw, most_planned=4, most_new=3, most=6, rates=(0, 0.001, 0.1, 1, 3)):
    """Draw the arguments of an instance: ties, decimals, any plan order, empty groups and a late arrival."""
    top, step = draw(_scales)
    durations = st.integers(1, top).map(lambda n: n / step)
    planned = [draw(durations) for _ in range(draw(st.sampled_from([most_planned, *range(most_planned, -1, -1)])))]
    room = min(most_new, most - len(planned))
    new = [draw(durations) for _ in range(draw(st.sampled_from([room, *range(room, -bool(planned), -1)])))]
    return {
        "planned": sorted(planned) if draw(st.booleans()) else planned,
        "new": new,
        "a": draw(st.sampled_from([1, 0.5, 2])),
        # The tolerance is relative, so a rate that swamps long jobs hides real differences.
        "b": draw(st.sampled_from([b for b in rates if b * top / step < 15])),
        "now": draw(st.sampled_from([0, 0, 0, 0.3, 2, 500])),
    }


@st.composite
def shops(draw, most=6, fields=FIELDS):
    """Draw the arguments of an instance whose jobs have any mix of these fields, with many ties."""
    rng = random.Random(draw(st.integers(0, 2**32)))
    size = rng.choice([most, most, most - 1, rng.randint(1, most)])
    planned, top, step = rng.randint(0, size), *rng.choice([(3, 1), (9, 10), (40, 10)])
    shares = {field: rng.choice([0, 0.3, 0.3, 0.9]) for field in fields}
    span = size * top // 2 + 2
    ranges = {
        "weight": (1, 4),
        "due": (-2, span),
        "deadline": (span // 2, 3 * span),
        "release": (0, span),
        "decline_cost": (0, 3 * span),
    }
    jobs = [
        rushfront.Job(
            f"J{k}",
            rng.randint(1, top) / step,
            **{
                field: rng.randint(*ranges[field]) / (2 if field == "weight" else step)
                for field, share in shares.items()
                if rng.random() < share and (field != "decline_cost" or k >= planned)
            },
        )
        for k in range(size)
    ]
    settings = {"a": rng.choice([1, 1, 0.5]), "b": rng.choice([0, 0, 0.001, 0.1]), "now": rng.choice([0, 0, 0.3, 2])}
    return {"planned": jobs[:planned], "new": jobs[planned:], **settings}


def twin_of(instance):
    planned = len(instance.planned)
    return Problem(instance.jobs[:planned], instance.jobs[planned:], instance.a, instance.b, instance.now)


def build(problem):
    """Return the instance, and its twin in rational arithmetic."""
    with warnings.catch_warnings(action="ignore", category=rushfront.RushfrontWarning):
        return rushfront.Instance(**problem), Problem(**problem)


def five_jobs():
    return rushfront.Instance(planned=[2, 5, 9], new=[1, 4], a=1, b=0.1)


def shop_with_a_wait():
    """The machine waits for R, which is late, delays C and would miss its deadline if appended. S is declined."""
    job = rushfront.Job
    planned = [job("A", 4), job("B", 6, due=14), job("C", 3, due=15)]
    return rushfront.Instance(planned, [job("R", 2, 2, due=5, deadline=9, release=5), job("S", 2, decline_cost=3)])


def assert_same_points(found, true):
    true = np.asarray(true)
    assert len(found) == len(true)
    np.testing.assert_allclose(found, true, rtol=0, atol=1e-12 * true.max())


def assert_schedules_reach_points(front, twin, most=200):
    for k in front.spread(most):
        schedule = front.schedule(k)
        reached = np.array(twin.point(schedule.order.tolist(), front.measure), float)
        np.testing.assert_allclose(
            [front.points[k], (schedule.cost, schedule.disruption)],
            [reached] * 2,
            rtol=0,
            atol=1e-12 * front.points.max(),
        )


def true_gap(points, true):
    """Return the largest share of its range by which `points` misses a true point."""
    scaled, found = true / np.ptp(true, axis=0), points / np.ptp(true, axis=0)
    return max(
        (found[None] - chunk[:, None]).max(axis=2).min(axis=1).max()
        for chunk in np.array_split(scaled, len(true) // 500 + 1)
    )


def command(*arguments, module="rushfront"):
    return [sys.executable, "-m", module, *map(str, arguments)]


def run(*arguments, module="rushfront", **options):
    """Run the real command in a process of its own."""
    return subprocess.run(command(*arguments, module=module), capture_output=True, text=True, timeout=300, **options)
