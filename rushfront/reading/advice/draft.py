"""Draft a shop file from an export: what is recognised is filled in, and each doubt is a comment."""

import warnings
from dataclasses import replace
from typing import Any

from core.errors import InputError
from core.text.formatting import listed, printable
from rushfront.reading.advice.unused import Unused, unused_columns
from rushfront.reading.columns.headers import Columns, assign_columns, kind_of
from rushfront.reading.columns.selection import as_test, select_rows, values_of
from rushfront.reading.columns.vocabulary import PER_PIECE, is_closed
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.instance.sources import find_tests, open_table
from rushfront.reading.options.layout import OPTIONS, Layout
from rushfront.reading.options.shop_file import key_of
from rushfront.reading.table.cells import Row, Table, fold, quote
from rushfront.reading.table.files import Source

_MOST_CHOICES = 12
_DOUBTS = {
    "weight": "Does a larger value mean more urgent? A weight multiplies a job's finish time and its delay.",
    "quantity": "Is each duration for one piece? Then it is multiplied by this column.",
    "decline": "May new orders be turned down, at the cost in this column?",
}


class _Draft:
    def __init__(self, layout: Layout) -> None:
        self.lines: list[str] = []
        self.doubts, self._layout = 0, layout

    def fill(self, name: str, value: Any) -> None:
        if getattr(self._layout, name) is None:
            self.lines.insert(self._filled(), f"{key_of(name)} = {_toml(value)}")

    def doubt(self, question: str, **suggested: Any) -> None:
        if all(getattr(self._layout, name) is None for name in suggested):
            self.doubts += 1
            self.lines += ["", f"# {printable(question)}"]
            self.lines += [f"# {key_of(name)} = {_toml(value)}" for name, value in suggested.items()]

    def _filled(self) -> int:
        return self.lines.index("") if "" in self.lines else len(self.lines)


def draft_shop(source: Source, layout: Layout) -> tuple[str, int]:
    """Return the text, and how many doubts it holds. Options that the caller gave are written as they are."""
    draft, opened = _Draft(layout), open_table(source, layout)
    table, columns, own = opened
    given = {name: value for name in OPTIONS if (value := getattr(layout, name)) is not None and name != "where"}
    draft.lines += [f"{key_of(name)} = {_toml(value)}" for name, value in given.items()]
    rows = select_rows(table, columns, find_tests([opened])[0], layout.hidden_rows or "read")
    where = _where(columns, rows, layout)
    rows = [row for row in rows if not any(is_closed(str(row.cell(k))) for k in columns.meaning("status"))]
    if table.encoding:
        draft.doubt(f"The text was read as {table.encoding}. Do the names look right?", encoding="cp1250")
    if table.hidden:
        draft.doubt("The sheet has hidden rows. Should they be left out?", hidden_rows="skip")
    if jobs := _sample(draft, table, columns, rows, own):
        _columns(draft, jobs)
    draft.doubt("When does the machine run? Without this, it never stops.", shifts="Mo-Fr 06:00-14:00; Dec 25 off")
    draft.doubt("Which time zone? It matters when the clocks change.", timezone="Europe/Berlin")
    draft.doubt("Do jobs take longer the later they start? By this share for each unit of time.", b=0.001)
    top = f"# Options for rushfront solve --shop, drafted from {printable(table.source)}."
    return "\n".join([top, "# Remove the # from a line to use it.", *draft.lines, *where, ""]), draft.doubts + any(
        "#" in line[:3] for line in where
    )


def _sample(draft: _Draft, table: Table, columns: Columns, rows: list[Row], layout: Layout) -> JobTable | None:
    """Read the jobs leniently, since one name may stand on many machines, and words may be unknown."""
    probe = replace(columns, body=rows, used={})
    try:
        assign_columns(table, probe, layout, True)
    except InputError as error:
        draft.doubt(f"Which columns hold the names and the durations? {error}", job_column="", duration_column="")
        return None
    if (kind := probe.used.get("kind")) is None:
        draft.doubt("No column marks new orders. Name them with --new JOB, give a second file, or:", kind_column="")
    elif unknown := [word for word in values_of(rows, kind) if not kind_of(columns.title(kind), word, layout)]:
        draft.doubt("Which of these words mean new, and which planned?", kinds=dict.fromkeys(unknown[:20], "planned"))
    lenient = replace(
        layout,
        kinds={"*": "planned"} | (layout.kinds or {}),
        kind_column=kind if kind is None else columns.choice(kind),
    )
    with warnings.catch_warnings(action="ignore"):
        first = {str(row.cell(probe.used["job"])) if "job" in probe.used else k: row for k, row in enumerate(rows)}
        try:
            return JobTable(table, columns, sorted(first.values()), lenient, False, set())
        except InputError as error:
            for flag, name, value in (("--decimal", "decimal", "comma"), ("--time-format", "time_format", "m:ss")):
                if flag in str(error) and getattr(layout, name) is None:
                    draft.doubt(str(error), **{name: value})
                    return _sample(draft, table, replace(columns, used={}), rows, replace(layout, **{name: value}))  # type: ignore[arg-type]
            raise


def _columns(draft: _Draft, jobs: JobTable) -> None:
    columns = jobs.columns
    for role, k in jobs.used.items():
        draft.fill(f"{role}_column", columns.choice(k))
    if jobs.unit:
        draft.fill("unit", jobs.unit)
    elif "duration" in jobs.used and not all(job.work and job.work.unit for job in jobs.jobs):
        draft.doubt("Are the durations in s, min, h or d? Dates need to know.", unit="h")
    found = {one.role: one for one in unused_columns(jobs, [], True) if one.role not in ("machine", "status", "kind")}
    if (
        "start" in found
        and (finishes := columns.meaning("finish"))
        and quote(columns.title(finishes[0])) in found["start"].holds
    ):
        draft.fill("finish_column", columns.choice(finishes[0]))
    for one in found.values():
        _field(draft, jobs, one)
    if any("--date-order" in need for one in found.values() for need in one.needs):
        draft.doubt("Is the day first in these dates (dmy), or the month (mdy)? No cell settles it.", date_order="dmy")
    if "start" not in found and "start" not in jobs.used:
        needed = (
            "The dates need it." if any(one.has_dates for one in found.values()) else "With it, answers show dates."
        )
        draft.doubt(f"When does the first job of the plan start? {needed}", clock="2026-03-02T06:00")


def _field(draft: _Draft, jobs: JobTable, one: Unused) -> None:
    columns, name = jobs.columns, f"{one.role}_column"
    per_piece = one.role == "quantity" and PER_PIECE.search(fold(columns.title(jobs.used.get("duration"))))
    if per_piece or one.role not in _DOUBTS:
        draft.fill(name, columns.choice(one.column))
        if others := [quote(columns.title(k)) for k in columns.meaning(one.role) if k != one.column]:
            draft.doubt(f"Is {quote(one.title)} the right column, and not {listed(others)}?")
        return
    words = {"weights": dict.fromkeys(values_of(jobs.rows, one.column)[:20], 1)} if "--weights" in one.options else {}
    draft.doubt(_DOUBTS[one.role], **{name: columns.choice(one.column)}, **words)


def _where(columns: Columns, rows: list[Row], layout: Layout) -> list[str]:
    """Leave out finished work, and offer each machine."""
    lines = [f"  {_toml(test)}," for test in layout.where or ()]
    for k in columns.meaning("status"):
        if closed := [value for value in values_of(rows, k) if is_closed(value)]:
            lines.append(f"  {_toml(as_test(columns, k, closed, False))},")
    for k in columns.meaning("machine"):
        if len(names := values_of(rows, k)) > 1:
            lines.append(f"  # Which of these {len(names):,} is the bottleneck? Keep one.")
            lines += [f"  # {_toml(as_test(columns, k, [name]))}," for name in names[:_MOST_CHOICES]]
            break
    return ["", "where = [", *lines, "]"] if lines else []


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(part)}' for key, part in value.items())} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, int | float):
        return repr(value)
    text = str(value).encode(errors="replace").decode()
    return '"' + "".join("\\" + c if c in '"\\' else c if c.isprintable() else f"\\U{ord(c):08x}" for c in text) + '"'
