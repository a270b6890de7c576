"""Draft a shop file from an export: what is recognised is filled in, and each doubt is a question."""

from dataclasses import replace
from typing import Any

from core.errors import InputError
from core.text.formatting import listed
from rushfront.notes import Answer, Note, listening
from rushfront.reading.advice.unused import Unused, unused_columns
from rushfront.reading.bytes.sources import Source
from rushfront.reading.columns.headers import Columns
from rushfront.reading.columns.roles import assign_columns, kind_of
from rushfront.reading.columns.selection import as_test, select_rows, values_of
from rushfront.reading.columns.vocabulary import PER_PIECE, is_closed
from rushfront.reading.drafts.shop_draft import ShopDraft
from rushfront.reading.instance.exports import Export
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.instance.sources import find_tests
from rushfront.reading.options.layout import Layout
from rushfront.reading.schedules.opening import open_source
from rushfront.reading.table.cells import Row, fold, quote

_MOST_CHOICES = 12
_DOUBTS = {
    "weight": "Does a larger value mean more urgent? A weight multiplies a job's finish time and its delay.",
    "quantity": "Is each duration for one piece? Then it is multiplied by this column.",
    "decline": "May new orders be turned down, at the cost in this column?",
}
#: Refusals that an option settles: its flag, its name, and a value to go on with.
_SETTLED_BY = (("--decimal", "decimal", "comma"), ("--time-format", "time_format", "m:ss"))


def draft_shop(source: Source, layout: Layout) -> tuple[str, int]:
    """Return the text, and how many questions it holds."""
    draft = make_draft(source, layout)
    if draft.refusal:
        raise draft.refusal
    return draft.as_toml(), len(draft.questions)


def make_draft(source: Source, layout: Layout) -> ShopDraft:
    """Options that the caller gave are kept as they are."""
    opened = open_source(source, layout)
    table = opened.table
    columns = opened.columns
    draft = ShopDraft(table.source, layout)
    rows = select_rows(table, columns, find_tests([opened])[0], layout.hidden_rows or "read")
    statuses = columns.meaning("status")
    open_rows = [row for row in rows if not any(is_closed(str(row.cell(column))) for column in statuses)]
    if table.encoding:
        draft.ask(f"The text was read as {table.encoding}. Do the names look right?", encoding="cp1250")
    if table.hidden:
        draft.ask("The sheet has hidden rows. Should they be left out?", hidden_rows="skip")
    try:
        if jobs := _sample(draft, opened, open_rows, opened.layout):
            _columns(draft, jobs)
    except InputError as error:
        draft.refusal = error
    draft.ask("When does the machine run? Without this, it never stops.", shifts="Mo-Fr 06:00-14:00; Dec 25 off")
    draft.ask("Which time zone? It matters when the clocks change.", timezone="Europe/Berlin")
    draft.ask("Do jobs take longer the later they start? By this share for each unit of time.", b=0.001)
    _leave_out_closed_jobs(draft, columns, rows)
    _offer_each_machine(draft, columns, rows)
    return draft


def _sample(draft: ShopDraft, opened: Export, rows: list[Row], layout: Layout) -> JobTable | None:
    """Read the jobs leniently, since one name may stand on many machines, and words may be unknown."""
    probe = replace(opened.columns, body=rows, used={})
    try:
        assign_columns(opened.table, probe, layout, guess_kind=True)
    except InputError as error:
        draft.ask(f"Which columns hold the names and the durations? {error}", job_column="", duration_column="")
        return None
    lenient = replace(layout, kinds={"*": "planned"} | (layout.kinds or {}), kind_column=None)
    kind = probe.used.get("kind")
    if kind is None:
        draft.ask("No column marks new orders. Name them with --new JOB, give a second file, or:", kind_column="")
    else:
        lenient = replace(lenient, kind_column=probe.choice(kind))
        if unknown := [word for word in values_of(rows, kind) if not kind_of(probe.title(kind), word, layout)]:
            kinds = dict.fromkeys(unknown[:20], "planned")
            draft.ask("Which of these words mean new, and which planned?", probe.title(kind), kinds=kinds)
    distinct = rows
    if "job" in probe.used:
        distinct = sorted({str(row.cell(probe.used["job"])): row for row in rows}.values())
    try:
        with listening():
            return opened.job_table(opened.table, replace(opened.columns, used={}), distinct, lenient, False, set())
    except InputError as error:
        for flag, name, value in _SETTLED_BY:
            if flag in str(error) and getattr(layout, name) is None:
                settled: dict[str, Any] = {name: value}
                draft.ask(str(error), **settled)
                return _sample(draft, opened, rows, replace(layout, **settled))
        raise


def _columns(draft: ShopDraft, jobs: JobTable) -> None:
    columns = jobs.columns
    for role, column in jobs.used.items():
        draft.fill(f"{role}_column", columns.choice(column))
    if jobs.unit:
        draft.fill("unit", jobs.unit)
    elif "duration" in jobs.used and not all(job.work and job.work.unit for job in jobs.jobs):
        draft.ask("Are the durations in s, min, h or d? Dates need to know.", unit="h")
    unused = unused_columns(jobs, [], has_clock=True)
    found = {one.role: one for one in unused if one.role not in ("machine", "status", "kind")}
    finishes = columns.meaning("finish")
    if "start" in found and finishes and quote(columns.title(finishes[0])) in found["start"].holds:
        draft.fill("finish_column", columns.choice(finishes[0]))
    for one in found.values():
        _field(draft, jobs, one)
    if any("--date-order" in need for one in found.values() for need in one.needs):
        draft.ask("Is the day first in these dates (dmy), or the month (mdy)? No cell settles it.", date_order="dmy")
    if "start" not in found and "start" not in jobs.used:
        has_dates = any(one.has_dates for one in found.values())
        reason = "The dates need it." if has_dates else "With it, answers show dates."
        draft.ask(f"When does the first job of the plan start? {reason}", clock="2026-03-02T06:00")


def _field(draft: ShopDraft, jobs: JobTable, one: Unused) -> None:
    columns = jobs.columns
    name = f"{one.role}_column"
    per_piece = one.role == "quantity" and PER_PIECE.search(fold(columns.title(jobs.used.get("duration"))))
    if per_piece or one.role not in _DOUBTS:
        draft.fill(name, columns.choice(one.column))
        if others := [quote(columns.title(column)) for column in columns.meaning(one.role) if column != one.column]:
            draft.ask(f"Is {quote(one.title)} the right column, and not {listed(others)}?", one.title)
        return
    suggested: dict[str, Any] = {name: columns.choice(one.column)}
    if "weights" in one.keywords:
        suggested["weights"] = dict.fromkeys(values_of(jobs.rows, one.column)[:20], 1)
    draft.ask(_DOUBTS[one.role], one.title, **suggested)


def _leave_out_closed_jobs(draft: ShopDraft, columns: Columns, rows: list[Row]) -> None:
    for column in columns.meaning("status"):
        if closed := [value for value in values_of(rows, column) if is_closed(value)]:
            draft.tests.append(as_test(columns, column, closed, keeps=False))


def _offer_each_machine(draft: ShopDraft, columns: Columns, rows: list[Row]) -> None:
    for column in columns.meaning("machine"):
        names = values_of(rows, column)
        if len(names) > 1:
            text = f"Which of these {len(names):,} is the bottleneck? Keep one."
            answers = [Answer(name, {"where": [as_test(columns, column, [name])]}) for name in names[:_MOST_CHOICES]]
            title = columns.title(column)
            draft.questions.append(Note(text, draft.source, title, answers=tuple(answers), topic="where"))
            return
