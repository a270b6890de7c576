"""Find the header row, and the columns that hold the job, the duration and the kind."""

from collections.abc import Mapping
from typing import NamedTuple

from core.errors import InputError
from rushfront.clock import UNIT_WORDS
from rushfront.reading.numbers import looks_numeric
from rushfront.reading.table import HEADER_ROWS, Row, Table, as_text, fold, quote
from rushfront.reading.vocabulary import HEADERS, header_rank, parse_header, parse_kind

#: The caller's own choice of column for some of the roles: a header, or a number from 1.
Chosen = Mapping[str, str]


class Columns(NamedTuple):
    header: Row
    body: list[Row]
    job: int
    duration: int
    kind: int | None
    #: The durations' unit, if a row of units stands under the header.
    unit_below: str | None

    def title(self, column: int) -> str:
        return as_text(self.header.cell(column))

    def named(self, name: str) -> int | None:
        return next((k for k, cell in enumerate(self.header.cells) if as_text(cell).casefold() == name), None)

    def kind_of(self, row: Row) -> str | None:
        if self.kind is None:
            return None
        return _kind(self.header, row, self.kind)


def recognises(chosen: Chosen, text: str) -> bool:
    return any(header_rank(role, text) is not None for role in HEADERS) or fold(text) in map(fold, chosen.values())


def chosen_columns(header: Row, choice: str) -> list[int]:
    """Return the columns that a caller's choice can mean, matching as strictly as gives any."""
    titles = [as_text(cell) for cell in header.cells]
    for form in (str.strip, fold, lambda text: parse_header(text)[0]):
        if form(choice) and (found := [k for k, title in enumerate(titles) if form(title) == form(choice)]):
            return found
    return [int(choice) - 1] if choice.isdecimal() and 1 <= int(choice) <= len(titles) else []


def find_columns(table: Table, chosen: Chosen, guess_kind: bool) -> Columns:
    """Locate the columns. Without `guess_kind`, only a column called "kind", or a chosen one, holds the kind."""
    if not table.rows:
        raise InputError(f"{table.source}: there are no rows")
    start = max(range(min(HEADER_ROWS, len(table.rows))), key=lambda k: _fitness(table.rows[k], chosen))
    header, body = table.rows[start], table.rows[start + 1 :]
    job, duration = (_column(table, header, body, role, chosen) for role in ("job", "duration"))
    if job is None or duration is None:
        raise missing_column(table, header, "job" if job is None else "duration", chosen)
    if looks_numeric(header.cell(duration)):
        raise table.error(header, "this row holds data, so the header row is missing; add one: job, duration, kind")
    kind = None
    if guess_kind or "kind" in chosen or any(header_rank("kind", as_text(cell)) == 0 for cell in header.cells):
        kind = _column(table, header, body, "kind", chosen)
    if len({job, duration, kind}) < 3:
        raise table.error(header, "the job, the duration and the kind must be three different columns")
    unit = (
        UNIT_WORDS.get(fold(as_text(body[0].cell(duration)))) if body and not fold(as_text(body[0].cell(job))) else None
    )
    return Columns(header, body[bool(unit) :], job, duration, kind, unit)


def missing_column(table: Table, header: Row, role: str, chosen: Chosen) -> InputError:
    found = ", ".join(quote(cell) for cell in header.cells[:12] if cell != "")
    if role in chosen and not chosen_columns(header, chosen[role]):
        return table.error(header, f"there is no column {chosen[role]!r} for the {role}, only {found}")
    if role == "kind" and (named := _candidates(header, role, {})):
        title = quote(header.cells[named[0][1]])
        return table.error(header, f"missing column 'kind': {title} does not say planned or new. Use --kind-column")
    hint = ", or give the new jobs as a second file" if role == "kind" else ""
    return table.error(header, f"missing column {role!r}: found {found}. Name it with --{role}-column{hint}")


def _candidates(header: Row, role: str, chosen: Chosen) -> list[tuple[int, int]]:
    """Return the rank and index of each column that could play a role. A chosen one has rank -1."""
    if role in chosen and (columns := chosen_columns(header, chosen[role])):
        return [(-1, column) for column in columns]
    taken = {column for other in chosen if other != role for column in chosen_columns(header, chosen[other])}
    ranks = [header_rank(role, as_text(cell)) for cell in header.cells]
    return [(rank, column) for column, rank in enumerate(ranks) if rank is not None and column not in taken]


def _fitness(row: Row, chosen: Chosen) -> tuple[int, bool, bool]:
    """Rate a row as the header. Of equally good rows the first wins, so a title must rate lower."""
    roles = sum(bool(_candidates(row, role, chosen)) for role in ("job", "duration"))
    return roles, not any(map(looks_numeric, row.cells)) and roles < 2, len(row.cells) > 1


def _kind(header: Row, row: Row, column: int) -> str | None:
    yes_or_no = header_rank("kind", as_text(header.cells[column])) == 2
    return parse_kind(as_text(row.cell(column)), yes_or_no)


def _column(table: Table, header: Row, body: list[Row], role: str, chosen: Chosen) -> int | None:
    found, sample = _candidates(header, role, chosen), body[:1000]
    if role == "kind":  # A "Type" column may just as well hold steel grades.
        found = [(rank, k) for rank, k in found if rank <= 0 or _mostly([bool(_kind(header, r, k)) for r in sample])]
    elif role == "duration" and len(found) > 1:
        found = [(rank, k) for rank, k in found if any(looks_numeric(row.cell(k)) for row in sample)] or found
    best = [column for rank, column in found if rank == min(found)[0] or (role == "kind" and min(found)[0] > 0)]
    if len(best) > 1:
        named = " and ".join(f"{quote(header.cells[k])} (column {k + 1})" for k in best[:6])
        raise table.error(header, f"the {role} is ambiguous: it could be {named}. Choose with --{role}-column")
    return best[0] if best else None


def _mostly(flags: list[bool]) -> bool:
    return 2 * sum(flags) >= len(flags)
