"""The planner's commands: solve and init."""

import json
import os
import textwrap
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from core.capabilities import METHODS
from core.errors import InputError, check_number
from core.result import Result
from core.runtime.console import show
from core.runtime.files import write_text
from core.schedule import append_new
from core.text.formatting import COLUMNS, plural, printable
from core.text.summary import as_text, describe_reordering
from rushfront import solving
from rushfront.answers import describe_chosen, describe_result
from rushfront.cli.options import MEASURE_HELP, AsJson, HeuristicOptions, JobOptions, flag, option, with_groups
from rushfront.cli.terminal import progress
from rushfront.reading.advice.draft import draft_shop
from rushfront.reading.instance.building import JobFiles
from rushfront.reading.options.layout import Layout
from rushfront.reading.options.shop_file import parse_shop, with_shop
from rushfront.reading.table.cells import shell_word
from rushfront.report import check_report_size, write_report
from rushfront.writing import check_suffix, write_front, write_schedule

_output = partial(option, metavar="FILE")
_search = partial(option, panel="The search")


@with_groups
def solve(
    source: JobOptions,
    *,
    report: Annotated[str | None, _output("Write an interactive page, as .html.")] = None,
    schedule: Annotated[str | None, _output("Write the chosen schedule, as .csv, .tsv, .xlsx or .json.")] = None,
    reorder: Annotated[bool | None, flag("Let planned jobs change order too.", "--reorder/--no-reorder")] = None,
    budget: Annotated[float | None, option("Choose the cheapest schedule within this disruption.", metavar="X")] = None,
    disruption: Annotated[str | None, option(MEASURE_HELP, metavar="MEASURE")] = None,
    as_json: AsJson = False,
    layout: Layout,
    front: Annotated[str | None, _search("Write every point of the front, as a table.", metavar="FILE")] = None,
    method: Annotated[str | None, _search(f"{', '.join(METHODS)}. Default: auto.", metavar="M")] = None,
    gap: Annotated[float | None, _search("The gap to prove if not exact; less buys more work.", metavar="G")] = None,
    time_limit: Annotated[float | None, _search("Return what is known after this long.", metavar="SECONDS")] = None,
    seed: Annotated[int | None, _search("The seed for all chance. Default: 0.", metavar="S")] = None,
    workers: Annotated[int | None, _search("Threads. Default: one for each core.", metavar="N")] = None,
    tuning: HeuristicOptions,
) -> None:
    """Find the trade-off between cost and disruption, and choose a schedule."""
    outputs = [path for path in (schedule, front, report) if path is not None]
    source.check_outputs(outputs, layout)
    for path in filter(None, (schedule, front)):
        check_suffix(path)
    if report and Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: a report's name must end in .html")
    layout, asked = with_shop(layout)
    given = {"disruption": disruption, "reorder": reorder, "budget": budget, "method": method, "gap": gap}
    given |= {"time_limit": time_limit, "seed": seed, "workers": workers}
    asked |= {name: value for name, value in given.items() if value is not None}
    budget = asked.pop("budget", None)
    files = source.load(layout)
    if report:
        check_report_size(files.instance)
    if files.clock:
        files.clock.at(files.instance.horizon)  # Refuses a plan that outlasts the calendar, before any work.

    with progress() as update:
        run = partial(solving.solve, files.instance, **asked, parameters=tuning.parameters(), progress=update)
        # On the lattice, a budget alone solves only part of a large front, but these two files show all of it.
        on_lattice = not (files.instance.fields or asked.get("reorder")) and asked.get("method", "auto") == "auto"
        wants_whole = budget is not None and (front or report) and on_lattice and "time_limit" not in asked
        if wants_whole and (whole := run()).status != "approximate":
            result = replace(whole, budget=check_number("budget", budget))
        else:
            result = run(budget=budget)
        text = _as_json(result, files) if as_json else _as_text(result, files, outputs)
        if outputs:
            update("Writing", 0, 0)
        if front:
            write_front(result, front)
        if schedule:
            write_schedule(result.chosen, schedule, unit=files.unit)
        if report:
            title = "Rescheduling report" + ("" if source.jobs == "-" else f": {printable(Path(source.jobs).name)}")
            write_report(result, report, unit=files.unit, title=title)
    show(text)


@with_groups
def init(
    jobs: Annotated[str, typer.Argument(help="An export of the shop's jobs.")],
    *,
    out: Annotated[str, option("The file to write. Default: shop.toml.", metavar="FILE")] = "shop.toml",
    layout: Layout,
) -> None:
    """Draft a shop file from an export, so that the daily command stays short."""
    if os.path.lexists(out):
        raise InputError(f"{out}: it exists already, and may hold your answers; remove it, or give another --out")
    text, doubts = draft_shop(jobs, with_shop(layout)[0])
    write_text(out, text)
    command = f"rushfront solve {shell_word(jobs)} --shop {shell_word(out)}"
    marks_new_jobs = {"kind_column", "new_jobs"} & set(parse_shop(text, out))
    if not marks_new_jobs:
        command += " --new JOB"
    show(_fill(f"Wrote {out}. Its comments hold {plural(doubts, 'question')}; answer them, and then run:"))
    show(printable(f"  {command}"))


def _as_json(result: Result, files: JobFiles) -> str:
    instance = files.instance
    asked = {"budget": result.budget, "unit": files.unit, "frozen": instance.frozen}
    unused = [
        {"file": table.table.source, "column": one.title, "role": one.role, "options": one.options}
        for table, one in files.unused
    ]
    notes = {"unused_columns": unused, "appending_misses": append_new(instance).missed_deadlines}
    return json.dumps(describe_result(result) | asked | notes | {"chosen": describe_chosen(result, files.clock)})


def _as_text(result: Result, files: JobFiles, outputs: list[str]) -> str:
    saving = describe_reordering(result, "--reorder")
    frees = result.scope == "keep-order" and not saving
    more = "--reorder frees the plan" if frees else "--report FILE.html draws it"
    hint = f"Wrote {', '.join(outputs)}." if outputs else f"--budget X picks a row; --schedule FILE saves it; {more}."
    return "\n".join([_fill(files.describe()), as_text(result, files.clock), _fill(hint), saving]).rstrip()


def _fill(text: str) -> str:
    return textwrap.fill(printable(text), COLUMNS, break_long_words=False, break_on_hyphens=False)
