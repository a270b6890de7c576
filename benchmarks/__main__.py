"""Run the benchmarks, print them, and save them as benchmarks/results.md. Exits 1 if a target is missed."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from core.runtime.control import available_cores
from core.runtime.files import write_text
from core.text.formatting import markdown
from rushfront import read_jobs

SECTIONS = ("sizes", "growth", "hard", "reorder", "startup")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", action="append", choices=SECTIONS, help="run this section; repeatable")
    parser.add_argument("--jobs", action="append", default=[], metavar="FILE", help="also reorder this job file")
    parser.add_argument("-b", type=float, help="the rate for those files")
    options = parser.parse_args()
    parts = [f"Measured on {available_cores()} cores of {platform.machine()}, Python {platform.python_version()}."]
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache  # A stale cache could time old code.
        from benchmarks.sections import Benchmark

        benchmark = Benchmark({Path(path).name: read_jobs(path, b=options.b) for path in options.jobs})
        for section in (getattr(benchmark, name) for name in options.only or SECTIONS):
            parts.append(f"## {section.__doc__}\n\n{markdown(section())}")
            print(parts[-1], end="\n\n", flush=True)
    parts.append(f"## Targets\n\n{markdown(benchmark.targets)}")
    print(parts[-1])
    write_text(Path(__file__).with_name("results.md"), "\n\n".join(parts) + "\n")
    return int(any(row[-1] == "NO" for row in benchmark.targets))


if __name__ == "__main__":
    raise SystemExit(main())
