"""The benchmark's tables, and the targets that each one checks."""

import multiprocessing
import operator
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import workloads
from benchmarks.workloads import Measured
from core.generator import PAPER_SIZES
from rushfront import Instance, Parameters, generate, solve
from rushfront.writing import write_jobs
from validation import Reference

Rows = list[list[str]]
CPSAT_SECONDS = 10
_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def run(
    work: Callable[..., Any], instance: Instance, repeats: int = 5, trace: bool = False, **options: Any
) -> Measured:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(workloads.measure, work, instance, options, repeats, trace).result()


def _usage(found: Measured) -> list[str]:
    return [f"{found.seconds:.3g}", f"{found.megabytes:.0f}", f"{found.size:,}"]


class Benchmark:
    def __init__(self, own: dict[str, Instance]) -> None:
        self.own = own
        self.targets: Rows = [["Measure", "Value", "Target", "Met"]]

    def check(self, name: str, value: float, sign: str, target: float) -> None:
        self.targets.append(
            [name, f"{value:.4g}", f"{sign} {target:g}", "yes" if _SIGNS[sign](value, target) else "NO"]
        )

    @cached_property
    def yardstick(self) -> Measured:
        return run(workloads.solve, generate(130, 55))

    def sizes(self) -> Rows:
        """The paper's four sizes"""
        rows = [["Jobs", "Method", "Seconds", "MB", "Points", "Hypervolume"]]
        for size in PAPER_SIZES:
            instance, largest = generate(*size), size == PAPER_SIZES[-1]
            found = {
                "exact": self.yardstick if largest else run(workloads.solve, instance),
                "plain sweep": run(workloads.plain, instance, 1),
                f"CP-SAT, {CPSAT_SECONDS} s": run(
                    workloads.solve, instance, 1, method="cpsat", time_limit=CPSAT_SECONDS
                ),
                "pymoo NSGA-II": run(workloads.pymoo, instance, 1),
            } | {name: run(workloads.solve, instance, method=name) for name in ("nsga2", "amosa", "hmha", "hmha-osf")}
            true = Reference(found["exact"].points)
            for name, one in found.items():
                rows.append(["{}+{}".format(*size), name, *_usage(one), f"{true.hypervolume_ratio(one.points):.3f}"])
        self.check(
            "130+55: plain sweep time / exact time", found["plain sweep"].seconds / self.yardstick.seconds, ">=", 25
        )
        self.check("130+55: exact, MB", self.yardstick.megabytes, "<", 500)
        for name, least in (("nsga2", 30), ("hmha", 8), ("hmha-osf", 8)):
            self.check(
                f"130+55: pymoo time / {name} time", found["pymoo NSGA-II"].seconds / found[name].seconds, ">=", least
            )
        return rows

    def growth(self) -> Rows:
        """Certified fronts as the jobs grow tenfold"""
        rows = [["Plan", "Jobs", "b", "Seconds", "MB", "Points", "MB allocated", "Gap"]]
        kinds: dict[str, Callable[[int, int, float], Instance]] = {
            "sorted": lambda m, n, b: generate(m, n, b=b),
            "unsorted": lambda m, n, b: generate(m, n, b=b, sort_plan=False),
            "batches": lambda m, n, b: Instance(
                np.repeat([70, 20, 90, 50, 60], m // 5), np.repeat([10, 45], n // 2), b=b
            ),
        }
        series = []
        for kind, make in kinds.items():
            series.append([])
            for m, n, b in ((1000, 400, 1e-4), (10_000, 4000, 1e-6), (100_000, 40_000, 1e-7)):
                series[-1].append(found := run(workloads.solve, make(m, n, b), trace=True))
                rows.append([kind, f"{m:,}+{n:,}", f"{b:g}", *_usage(found), f"{found.traced:.1f}", f"{found.gap:.5f}"])
        steps, every = [pair for runs in series for pair in pairwise(runs)], [one for runs in series for one in runs]
        slowest = max(runs[0].seconds for runs in series)
        self.check("1,000+400: slowest time / exact 130+55 time", slowest / self.yardstick.seconds, "<", 1)
        self.check(
            "Ten times the jobs: worst time ratio", max(big.seconds / small.seconds for small, big in steps), "<=", 15
        )
        self.check(
            "Ten times the jobs: worst allocation ratio",
            max(big.traced / small.traced for small, big in steps),
            "<=",
            15,
        )
        self.check("100,000+40,000: most MB", max(one.megabytes for one in every), "<", 1000)
        self.check("Certified fronts: largest gap", max(one.gap or 0 for one in every), "<=", 0.001)
        return rows

    def hard(self) -> Rows:
        """Hard cases"""
        large, jobs = generate(300, 130), generate(1000, 400)
        identical = run(workloads.solve, Instance([60] * 60, [20] * 30, b=1e-4))
        falling = run(workloads.solve, Instance(jobs.planned[::-1], jobs.new, b=1e-4))
        most = solve(large).front.points[-1, 1]
        budgets = {share: run(workloads.solve, large, budget=share * most) for share in (0.05, 0.25, 0.5, 0.9)}
        streamed = run(workloads.stream, large, 1)
        slowest = max(one.seconds if one.status == "proved" else np.inf for one in budgets.values())
        self.check("Identical 60+30: time / exact 130+55 time", identical.seconds / self.yardstick.seconds, "<=", 1)
        self.check("Identical 60+30: MB / exact 130+55 MB", identical.megabytes / self.yardstick.megabytes, "<=", 1)
        self.check("Identical 60+30: gap", identical.gap or 0, "<=", 0.001)
        self.check("300+130: slowest proved budget time / exact 130+55 time", slowest / self.yardstick.seconds, "<", 1)
        self.check("300+130: streaming, MB", streamed.megabytes, "<", 1000)
        points, size = streamed.points
        return [
            ["Case", "Seconds", "MB", "Points", "Outcome"],
            ["60+30 identical jobs", *_usage(identical), f"gap {identical.gap:.5f}"],
            ["1,000+400, longest first", *_usage(falling), f"gap {falling.gap:.5f}"],
            *([f"300+130, budget at {share:.0%}", *_usage(one), one.status] for share, one in budgets.items()),
            ["300+130, streamed", *_usage(streamed._replace(size=points)), f"exact, {size / 1e6:.0f} MB file"],
        ]

    def reorder(self) -> Rows:
        """Reordering an unsorted plan, in equal time"""
        rows = [["Jobs", "Method", "Seconds", "MB", "Points", "Hypervolume"]]
        for label, instance in {"130+55": generate(130, 55, sort_plan=False), **self.own}.items():
            ours = run(workloads.solve, instance, 3, reorder=True)
            endless = {"method": "hmha", "parameters": Parameters(iterations=10**9)}
            found = {
                "reorder": ours,
                "hmha": run(workloads.solve, instance, 1, time_limit=ours.seconds, **endless),
                "pymoo NSGA-II": run(workloads.pymoo, instance, 1, time_limit=ours.seconds),
                "exact, keep-order": run(workloads.solve, instance),
            }
            best = Reference(np.concatenate([one.points for one in found.values()]))
            scores = {name: best.hypervolume_ratio(one.points) for name, one in found.items()}
            rows += [[label, name, *_usage(one), f"{scores[name]:.3f}"] for name, one in found.items()]
            rival = max(scores["hmha"], scores["pymoo NSGA-II"])
            self.check(f"{label}: reorder hypervolume / best rival's", scores["reorder"] / rival, ">", 1)
        small = [generate(*size, seed, sort_plan=False) for size in ((14, 6), (24, 8)) for seed in range(10)]
        exact = [(jobs, result) for jobs in small if (result := solve(jobs, reorder=True)).status == "exact"]
        worst = min(
            Reference(true.front.points).hypervolume_ratio(workloads.local_search(jobs)) for jobs, true in exact
        )
        self.check(f"Local search: least share of the true hypervolume, {len(exact)} instances", worst, ">=", 0.999)
        return rows

    def startup(self) -> Rows:
        """Starting the command"""
        with tempfile.TemporaryDirectory() as folder:
            write_jobs(generate(30, 10), path := Path(folder, "jobs.csv"))
            commands = {
                "rushfront solve, 40 jobs": ["-m", "rushfront", "solve", path, "-b", "1e-4"],
                "import numba": ["-c", "import numba"],
            }
            rounds = [[_seconds(command) for command in commands.values()] for _ in range(9)]
        ours, theirs = medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
        self.check("Solving 40 jobs: time / time to import numba", ours / theirs, "<=", 3)
        return [
            ["Command", "Seconds"],
            *([name, f"{seconds:.3g}"] for name, seconds in zip(commands, medians, strict=True)),
        ]


def _seconds(arguments: list[Any]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - started
