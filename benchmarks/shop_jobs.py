"""Jobs with fields, and reordered plans."""

import statistics
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import baselines, workloads
from benchmarks.bench import Bench, Rows, proof, usage
from benchmarks.workloads import command_seconds, run, seconds
from rushfront import Instance, Job, Parameters, Result, generate, solve
from rushfront.writing import write_jobs
from validation import Reference

unsorted = partial(generate, sort_plan=False)
DATED = ("weight", "due")
CPSAT_SECONDS = 30


def fields(bench: Bench) -> Rows:
    """How large can a plan with fields be?"""
    dated = unsorted(200, 12, b=1e-5, fields=DATED)
    plain, found = run(baselines.plain_sets, dated, 1), {}
    for label, instance in (
        ("200+12, weights and due dates", dated),
        ("100+8, every field", unsorted(100, 8, b=1e-5, fields="all")),
        ("2,000+5, every field", unsorted(2000, 5, b=1e-6, fields="all")),
        ("130+55, every field", unsorted(130, 55, fields="all")),
        ("400+40, every field", unsorted(400, 40, b=1e-5, fields="all")),
    ):
        found[label] = run(workloads.solve, instance, 2)
    ours, *others = found.values()
    bench.check(
        "200+12: plain sets time / exact time", plain.seconds / ours.seconds * (ours.size == plain.size), ">=", 10
    )
    bench.check(
        "200+12, 100+8 and 2,000+5: exact fronts", sum(one.status == "exact" for one in (ours, *others[:2])), ">=", 3
    )
    bench.check("Plans with fields: most MB", max(one.megabytes for one in found.values()), "<", 1000)
    if bench.earlier:
        before = _earlier_reorder(bench, unsorted(130, 55))
        bench.check("130+55, every field: time / earlier reorder time", others[2].seconds / before, "<=", 1)
    rows = [[label, *usage(one), proof(one)] for label, one in found.items()]
    return [
        ["Jobs", "Seconds", "MB", "Points", "Outcome"],
        ["200+12 by plain label setting", *usage(plain), "exact"],
        *rows,
    ]


def intervals(bench: Bench) -> Rows:
    """Is one budget's point from CP-SAT any quicker than the whole front?"""
    rows = [["60+6, seed", "Whole front, s", "Points", "One point by CP-SAT, s", "Its outcome"]]
    for seed in range(3):
        drawn = unsorted(60, 6, seed, b=0, fields=DATED).jobs
        jobs = [replace(job, duration=np.ceil(job.duration), due=round(job.due or 0)) for job in drawn]
        front, theirs = solve(instance := Instance(jobs[:60], jobs[60:])).front, []
        cost, budget = front.points[len(front) // 2]
        ours = seconds(partial(solve, instance), 5)
        spent = seconds(lambda: theirs.extend(baselines.interval_model(instance, budget, CPSAT_SECONDS)))  # noqa: B023
        outcome = "proved" if theirs[1] else f"not proved, {theirs[0] / cost - 1:.2%} too dear"
        rows.append([str(seed), f"{ours:.2g}", str(len(front)), f"{spent:.2g}", outcome])
        bench.check(f"60+6, seed {seed}: CP-SAT's cost / the front's", theirs[0] / cost, ">=", 1)
    return rows


def reorder(bench: Bench) -> Rows:
    """What is proved about a reordered plan?"""
    rows = [["Jobs", "Seconds", "MB", "Points", "Outcome", "Earlier commit, s"]]
    sizes = (40, 10), (45, 18), (50, 20), (60, 25), (80, 35), (130, 55)
    for label, instance in ({"{}+{}".format(*size): unsorted(*size) for size in sizes} | bench.own).items():
        ours, before = (
            run(workloads.solve, instance, 2, reorder=True),
            bench.earlier and _earlier_reorder(bench, instance),
        )
        rows.append([label, *usage(ours), proof(ours), f"{before:.3g}" if before else ""])
        bench.check(f"{label}, reordered: gap", 1 if ours.gap is None else ours.gap, "<=", 0.015)
        if before:
            bench.check(f"{label}, reordered: time / earlier time", ours.seconds / before, "<=", 3)
    seeds = [run(workloads.solve, unsorted(400, 40), 1, reorder=True, seed=seed) for seed in range(4)]
    union, large = (
        Reference(np.vstack([one.points for one in seeds])),
        run(workloads.solve, unsorted(1000, 400, b=1e-5), 1, reorder=True),
    )
    rows += [[label, *usage(one), proof(one), ""] for label, one in (("400+40", seeds[0]), ("1,000+400", large))]
    bench.check(
        "400+40: most that a seed misses of four",
        max(union.score(one.points)["additive_epsilon"] for one in seeds),
        "<=",
        0.01,
    )
    bench.check("1,000+400, reordered: MB", large.megabytes, "<", 1000)
    exact = sum(solve(unsorted(40, 10, seed), reorder=True).status == "exact" for seed in range(10))
    bench.check("40+10, reordered: exact fronts of ten", exact, ">", 5)
    return rows


def search(bench: Bench) -> Rows:
    """How good is the local search?"""
    rows = [["Jobs", "Method", "Hypervolume"]]
    for size, own, keep_order in (((24, 8), (), False), ((14, 6), "all", False), ((100, 8), "all", True)):
        label, shares = "{}+{}".format(*size) + ", every field" * bool(own) + ", reordered" * (not keep_order), []
        for instance in (unsorted(*size, seed, fields=own) for seed in range(10)):
            true = Reference(solve(instance, "exact", reorder=not keep_order).front.points)
            shares.append(true.hypervolume_ratio(workloads.local_search(instance, keep_order)))
        rows.append([label, "The search alone, worst of ten", f"{min(shares):.4f}"])
        bench.check(f"{label}: least share of the true hypervolume", min(shares), ">=", 0.999)
    ours = run(workloads.solve, instance := unsorted(130, 55), 2, reorder=True)
    endless = {"method": "hmha", "parameters": Parameters(iterations=10**9)}
    for name, rival in (
        ("hmha, in equal time", run(workloads.solve, instance, 1, time_limit=ours.seconds, **endless)),
        ("pymoo NSGA-II, in equal time", run(workloads.pymoo, instance, 1, time_limit=ours.seconds)),
        ("exact, in the plan's order", run(workloads.solve, instance)),
    ):
        rows.append(
            ["130+55, reordered", name, f"{(share := Reference(ours.points).hypervolume_ratio(rival.points)):.3f}"]
        )
        bench.check(f"130+55: hypervolume of {name} / ours", share, "<", 1)
    return rows


def tardiness(bench: Bench) -> Rows:
    """Does the least disruption match the published weighted tardiness?"""
    rows = [["Set", "Instances", "Equal to the published value", "Exact fronts", "Median s", "Most s"]]
    for name, (instances, published) in bench.tardiness.items():
        found, times = [], []
        for instance in instances:
            times.append(seconds(lambda: found.append(_end(solve(instance, reorder=True)))))  # noqa: B023
        equal = sum(least == value for (least, _), value in zip(found, published, strict=False))
        counts = len(found), equal if published else "not given", sum(status == "exact" for _, status in found)
        rows.append([name, *map(str, counts), f"{statistics.median(times):.2g}", f"{max(times):.2g}"])
        if published:
            bench.check(f"{name}: published values reached", equal, ">=", len(found))
    return rows


def read_tardiness(path: str, values: str | None = None) -> tuple[list[Instance], list[float]]:
    """Read OR-Library's format: 125 instances, each as its durations, its weights and its due dates."""
    with open(path) as file:
        table = np.array(file.read().split(), float).reshape(125, 3, -1)
    instances = [Instance([Job(f"J{k}", *job) for k, job in enumerate(jobs.T, 1)]) for jobs in table]
    return instances, np.fromfile(values, sep=" ").tolist() if values else []


def _end(result: Result) -> tuple[float, str]:
    return result.front.points[0, 1], result.status


def _earlier_reorder(bench: Bench, instance: Instance) -> float:
    """Time `reorder` at the earlier commit, after a first call."""
    write_jobs(instance, path := bench.scratch / "jobs.csv")
    script = f"""
import rushfront, timeit
jobs = rushfront.read_jobs({str(path)!r}, b={instance.b})
times = timeit.repeat(lambda: rushfront.solve(jobs, reorder=True), number=1, repeat=3)
open({str(path)!r}, "w").write(str(sum(times[1:]) / 2))
"""
    command_seconds("-c", script, folder=bench.earlier, cache=bench.scratch / "earlier-cache")
    return float(path.read_text())
