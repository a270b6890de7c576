"""Where a user waits besides solving: starting, compiling, reading and writing."""

import statistics
from functools import partial
from pathlib import Path

from benchmarks import workloads
from benchmarks.bench import Bench, Rows
from benchmarks.workloads import command_seconds, run, seconds
from rushfront import generate, solve, write_front
from rushfront.writing import write_jobs


def startup(bench: Bench) -> Rows:
    """How long does the command take, the first time and later?"""
    numba = statistics.median(command_seconds("-c", "import numba") for _ in range(7))
    rows = [
        ["Command", "First run, s", "Later, s", "First run / import numba"],
        ["import numba", "", f"{numba:.2g}", ""],
    ]
    files = {"30+10": generate(30, 10), "78+34, unsorted": generate(78, 34, 3, sort_plan=False), **bench.own}
    for number, (label, instance) in enumerate(files.items()):
        write_jobs(instance, path := bench.scratch / "jobs.csv")
        line = "-m", "rushfront", "solve", path, "-b", instance.b
        first, later = _first_and_later(line, bench.scratch / f"plain-{number}")
        rows.append([f"solve, {label}", f"{first:.2g}", f"{later:.2g}", f"{first / numba:.2g}"])
        bench.check(f"{label}: first solve / import numba", first / numba, "<=", 8 if number else 3)
    first, later = _first_and_later((*line, "--reorder"), bench.scratch / "reorder")
    rows.append([f"solve --reorder, {label}", f"{first:.3g}", f"{later:.2g}", f"{first / numba:.2g}"])
    if bench.earlier:
        old_first, old_later = _first_and_later((*line, "--reorder"), bench.scratch / "old", bench.earlier)
        rows.append(
            ["The same at the earlier commit", f"{old_first:.3g}", f"{old_later:.2g}", f"{old_first / numba:.2g}"]
        )
        bench.check(
            "First reorder: compiling / earlier compiling", (first - later) / (old_first - old_later), "<=", 0.5
        )
    return rows


def files(bench: Bench) -> Rows:
    """How long do files take?"""
    result, rows = solve(instance := generate(130, 55)), [["Task", "Seconds", "MB allocated"]]
    solving = seconds(partial(solve, instance), 7)
    for suffix in ("csv", "json"):
        writing = seconds(partial(write_front, result, bench.scratch / f"front.{suffix}"), 3)
        rows.append([f"Writing {len(result.front):,} points as {suffix.upper()}", f"{writing:.2g}", ""])
        bench.check(f"130+55: writing {suffix.upper()} / solving", writing / solving, "<=", 8)
    small, large = found = [run(workloads.read, _export(bench.scratch, count), 3, True) for count in (10_000, 100_000)]
    for count, one in zip((10_000, 100_000), found, strict=True):
        rows.append(
            [f"Reading one machine of ten from {count:,} rows of 25 columns", f"{one.seconds:.2g}", f"{one.traced:.0f}"]
        )
    bench.check("Ten times the rows: time ratio", large.seconds / small.seconds, "<=", 12)
    bench.check("Ten times the rows: allocation ratio", large.traced / small.traced, "<=", 12)
    return rows


def _first_and_later(line: tuple[object, ...], cache: Path, folder: Path | None = None) -> tuple[float, float]:
    """Return the best of three times with an empty cache, and then with a full one."""
    caches = [cache / str(k) for k in range(3)]
    first, later = (min(command_seconds(*line, folder=folder, cache=one) for one in caches) for _ in range(2))
    return first, later


def _export(folder: Path, count: int) -> Path:
    lines = ["Order,Machine,Hours,Due,Kind," + ",".join(f"Note {k}" for k in range(20))]
    for row in range(count):
        notes = ",".join(f"text {row * k % 9973}" for k in range(20))
        lines.append(
            f"P{row},M{row % 10},{row % 37 + 1},{row % 28 + 1}.04.2026 18:00,{'planned' if row % 7 else 'new'},{notes}"
        )
    (path := folder / f"export-{count}.csv").write_text("\n".join(lines))
    return path
