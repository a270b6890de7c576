"""Run the benchmarks, print them, and save them as benchmarks/results.md. Exits 1 if a target is missed."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from core.runtime.console import run_command
from core.runtime.control import available_cores
from core.runtime.files import write_text
from core.text.formatting import markdown
from rushfront import read_jobs

SECTIONS = (
    "sweep",
    "rivals",
    "growth",
    "hard",
    "fields",
    "intervals",
    "reorder",
    "search",
    "tardiness",
    "startup",
    "files",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", action="append", choices=SECTIONS, help="run this section; repeatable")
    parser.add_argument("--jobs", action="append", default=[], metavar="FILE", help="also time this job file")
    parser.add_argument("-b", type=float, help="the rate for those files")
    about = "an OR-Library weighted tardiness set, and optionally its published values; repeatable"
    parser.add_argument("--tardiness", action="append", nargs="+", default=[], metavar="FILE", help=about)
    parser.add_argument("--earlier", metavar="COMMIT", help="also time reorder at this commit")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="published data sets; see docs/benchmarks.md")
    parser.add_argument("--sample", type=int, default=1, metavar="N", help="take every Nth instance of each set")
    options = parser.parse_args()
    parts = [f"Measured on {available_cores()} cores of {platform.machine()}, Python {platform.python_version()}."]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "cache"))  # It must be set before numba is imported.
        from benchmarks import paper_jobs, shop_jobs, waiting
        from benchmarks.bench import Bench

        if earlier := options.earlier and Path(folder, "earlier"):
            subprocess.run(["git", "archive", "-o", f"{earlier}.tar", options.earlier], check=True)
            shutil.unpack_archive(f"{earlier}.tar", earlier)
        own = {Path(path).name: read_jobs(path, b=options.b) for path in options.jobs}
        sets = {Path(paths[0]).name: shop_jobs.read_tardiness(*paths) for paths in options.tardiness}
        bench, sections = (
            Bench(Path(folder), own, sets, earlier, options.data, options.sample),
            vars(paper_jobs) | vars(shop_jobs) | vars(waiting),
        )
        for section in (sections[name] for name in options.only or SECTIONS):
            if len(rows := section(bench)) > 1:
                parts.append(f"## {section.__doc__}\n\n{markdown(rows)}")
                print(parts[-1], end="\n\n", flush=True)
    parts.append(f"## Targets\n\n{markdown(bench.targets)}")
    print(parts[-1])
    write_text(Path(__file__).with_name("results.md"), "\n\n".join(parts) + "\n")
    return int(any(row[-1] == "NO" for row in bench.targets))


if __name__ == "__main__":
    run_command(lambda: sys.exit(main()))
