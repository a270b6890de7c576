"""The planner's command: `rushfront solve`."""

import json
import textwrap
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from core.capabilities import METHODS
from core.errors import InputError, check_number
from core.result import Result
from core.runtime.console import show
from core.text.formatting import printable
from core.text.summary import COLUMNS, as_text
from rushfront import solving
from rushfront.cli.options import (
    AsJson,
    Disruption,
    HeuristicOptions,
    JobOptions,
    Loaded,
    Seed,
    Workers,
    option,
    with_groups,
)
from rushfront.cli.terminal import progress
from rushfront.report import check_report_size, write_report
from rushfront.writing import check_suffix, describe_chosen, describe_result, write_front, write_schedule

_output = partial(option, panel="Writing files", metavar="FILE")


@with_groups
def solve(
    source: JobOptions,
    *,
    budget: Annotated[float | None, option("Choose the cheapest schedule within this disruption.", metavar="X")] = None,
    disruption: Disruption = "total-delay",
    reorder: Annotated[bool, option("Let planned jobs change order too.", "--reorder")] = False,
    method: Annotated[str, option(f"{', '.join(METHODS)}. Default: auto.", metavar="M")] = "auto",
    gap: Annotated[float | None, option("The gap to prove if not exact. Default: 0.001.", metavar="G")] = None,
    time_limit: Annotated[float | None, option("Return what is known after this long.", metavar="SECONDS")] = None,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: AsJson = False,
    schedule: Annotated[str | None, _output("The chosen schedule, as .csv, .tsv, .xlsx or .json.")] = None,
    front: Annotated[str | None, _output("Every point of the front, in the same formats.")] = None,
    report: Annotated[str | None, _output("An interactive page, as .html.")] = None,
    tuning: HeuristicOptions,
) -> None:
    """Find the trade-off between cost and disruption, and choose a schedule."""
    outputs = [path for path in (schedule, front, report) if path is not None]
    source.check_outputs(outputs)
    for path in filter(None, (schedule, front)):
        check_suffix(path)
    if report and Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: a report's name must end in .html")
    loaded = source.load()
    if report:
        check_report_size(loaded.instance)

    with progress() as update:
        run = partial(
            solving.solve, loaded.instance, method, disruption=disruption, gap=gap, reorder=reorder, seed=seed
        )
        run = partial(run, time_limit=time_limit, workers=workers, parameters=tuning.parameters(), progress=update)
        # A budget alone solves only part of a large front, but these two files show all of it.
        wants_whole = budget is not None and (front or report) and method == "auto" and time_limit is None
        if wants_whole and (whole := run()).status != "approximate":
            result = replace(whole, budget=check_number("budget", budget))
        else:
            result = run(budget=budget)
        text = _as_json(result, loaded) if as_json else _as_text(result, loaded, outputs)
        if outputs:
            update("Writing", 0, 0)
        if front:
            write_front(result, front)
        if schedule:
            write_schedule(result.chosen, schedule, clock=loaded.clock, unit=loaded.files.unit)
        if report:
            title = "Rescheduling report" + ("" if source.jobs == "-" else f": {printable(Path(source.jobs).name)}")
            write_report(result, report, clock=loaded.clock, unit=loaded.files.unit, title=title)
    show(text)


def _as_json(result: Result, loaded: Loaded) -> str:
    asked = {"budget": result.budget, "unit": loaded.files.unit, "frozen": loaded.instance.frozen}
    return json.dumps(describe_result(result) | asked | {"chosen": describe_chosen(result, loaded.clock)})


def _as_text(result: Result, loaded: Loaded, outputs: list[str]) -> str:
    if outputs:
        last = f"Wrote {', '.join(outputs)}."
    else:
        more = "; --reorder frees the plan" if result.scope == "keep-order" else "; --report FILE.html draws it"
        last = f"--budget X picks a row; --schedule FILE saves it{more}."
    fill = partial(textwrap.fill, width=COLUMNS, break_long_words=False, break_on_hyphens=False)
    summary = as_text(result, loaded.clock.format if loaded.clock else None)
    return "\n".join([fill(printable(loaded.files.describe())), summary, fill(printable(last))])
