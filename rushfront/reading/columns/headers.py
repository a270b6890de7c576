"""Find the header row, and what each column holds."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import time

from core.errors import InputError
from core.tables import SCHEDULE_COLUMNS
from core.text.formatting import listed, printable
from rushfront.calendar.units import UNIT_WORDS
from rushfront.reading.columns.vocabulary import VAGUE_TIMES, field_of, header_rank, parse_header, parse_kind
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import HEADER_ROWS, Row, Table, as_text, fold, quote, shell_word
from rushfront.reading.values.numbers import looks_numeric

#: The caller's own choice of column for some of the roles: a header, or a number from 1.
Chosen = Mapping[str, str]
_BASICS = ("job", "duration", "kind")
#: If only the other file has the chosen header, a header that plainly means the same stands in for these.
_BY_MEANING = ("due", "deadline", "release", "decline", "quantity", "setup")
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d(:00)?")


@dataclass
class Columns:
    header: Row
    body: list[Row]
    #: The column of each role that is used, and the further parts of a name that joins several.
    used: dict[str, int]
    name_parts: list[int]
    #: A row of units that stands under the header.
    units: Row | None = None

    def title(self, column: int | None) -> str:
        return as_text(self.header.cell(column))

    def named(self, name: str) -> int | None:
        return next((k for k, cell in enumerate(self.header.cells) if as_text(cell).casefold() == name), None)

    def meaning(self, field: str) -> list[int]:
        """Return the columns whose headers suggest a field."""
        return [k for k, cell in enumerate(self.header.cells) if field_of(as_text(cell)) == field]

    def unit(self, column: int | None) -> str | None:
        below = UNIT_WORDS.get(fold(as_text(self.units.cell(column)))) if self.units else None
        return parse_header(self.title(column))[1] or below

    def choice(self, column: int) -> str:
        """Return what names a column in an option: its header, if that is enough, and else its number."""
        title = self.title(column)
        plain = printable(title) == title and len(title) <= 60 and chosen_columns(self.header, title) == [column]
        return title if plain else str(column + 1)

    def option(self, role: str, column: int) -> str:
        return f"--{role}-column {shell_word(self.choice(column))}"


def is_schedule(table: Table) -> bool:
    """Whether a table is one that we wrote."""
    headers = ({as_text(cell).casefold() for cell in row.cells} for row in table.rows[:HEADER_ROWS])
    return any(titles.issuperset(SCHEDULE_COLUMNS) for titles in headers)


def rate_header(chosen: Chosen, titles: list[str]) -> float:
    """Durations count most, since no table of jobs can do without them or the plan's own times."""
    found = {role for role in _BASICS for title in titles if header_rank(role, title) is not None}
    found |= {role for role, choice in chosen.items() for title in titles if fold(title) == fold(choice)}
    timed = 2 if "duration" in found else 1.5 * ({"start", "finish"} <= found | set(map(field_of, titles)))
    return timed + bool(found & {"job", "kind"})


def chosen_columns(header: Row, choice: str) -> list[int]:
    """Return the columns that a caller's choice can mean, matching as strictly as gives any."""
    titles = [as_text(cell) for cell in header.cells]
    for form in (str.strip, fold, lambda text: parse_header(text)[0]):
        if form(choice) and (found := [k for k, title in enumerate(titles) if form(title) == form(choice)]):
            return found
    return [int(choice) - 1] if choice.isdecimal() and len(choice) < 9 and 1 <= int(choice) <= len(titles) else []


def name_columns(header: Row, choice: str) -> list[int]:
    """Return the columns of a name such as "Order+Operation", or none."""
    parts = [chosen_columns(header, part) for part in choice.split("+")]
    joined = len(parts) > 1 and all(len(part) == 1 for part in parts) and not chosen_columns(header, choice)
    return [part[0] for part in parts] if joined else []


def find_header(table: Table, chosen: Chosen) -> Columns:
    if not table.rows:
        raise InputError(f"{table.source}: there are no rows")
    start = max(range(min(HEADER_ROWS, len(table.rows))), key=lambda k: _fitness(table.rows[k], chosen))
    return Columns(table.rows[start], table.rows[start + 1 :], {}, [])


def assign_columns(table: Table, columns: Columns, layout: Layout, guess_kind: bool) -> None:
    """Give each role its column. Without `guess_kind`, only a column called "kind", or a chosen one, has the kind."""
    header, used, chosen = columns.header, columns.used, layout.chosen
    for role in chosen:
        if role not in _BASICS and (column := pick_column(table, columns, role, layout)) is not None:
            used[role] = column
    if joined := name_columns(header, chosen.get("job", "")):
        used["job"], *columns.name_parts = joined
    for role in ("duration", "job"):
        if role not in used and (column := pick_column(table, columns, role, layout)) is not None:
            used[role] = column
    if "duration" not in used:
        _use_own_times(table, columns, chosen)
    elif looks_numeric(header.cell(used["duration"])):
        raise table.error(header, "this row holds data, so the header row is missing; add one: job, duration, kind")
    named_kind = "kind" in chosen or any(header_rank("kind", as_text(cell)) == 0 for cell in header.cells)
    if (guess_kind or named_kind) and (kind := pick_column(table, columns, "kind", layout)) is not None:
        used["kind"] = kind
    if "job" not in used and _could_hold_names(columns):
        raise missing_column(table, header, "job", chosen)
    basics = [used[role] for role in (*_BASICS, "quantity", "setup") if role in used]
    if len(set(basics)) < len(basics):
        raise table.error(header, "the job, the duration, the kind, the quantity and the set-up need a column each")
    first = columns.body[0] if columns.body else header
    if fold(as_text(first.cell(used.get("duration")))) in UNIT_WORDS and not fold(as_text(first.cell(used.get("job")))):
        columns.units, columns.body = first, columns.body[1:]


def missing_column(table: Table, header: Row, role: str, chosen: Chosen) -> InputError:
    titles = [as_text(cell) for cell in header.cells if cell != ""]
    found = listed([quote(title) for title in titles], 60)
    if len(titles) == 1 and " " in titles[0]:
        return table.error(header, f"{found} is one column; separate the cells with commas, semicolons or tabs")
    if role in chosen and not chosen_columns(header, chosen[role]):
        close = [title for title in titles if fold(chosen[role]) and fold(chosen[role]) in fold(title)]
        close += difflib.get_close_matches(chosen[role][:100], [title[:100] for title in titles], 1)
        hint = f"; did you mean {quote(close[0])}? The headers are" if close else ", only"
        return table.error(header, f"there is no column {chosen[role]!r} for the {role}{hint} {found}")
    for other, choice in chosen.items():
        for k in chosen_columns(header, choice) if other != role != "kind" else ():
            if header_rank(role, as_text(header.cells[k])) is not None:
                numbered = listed([f"{k + 1} {quote(cell)}" for k, cell in enumerate(header.cells) if cell != ""], 60)
                cause = (
                    f"--{other}-column {choice} takes {quote(header.cells[k])}, which leaves no column for the {role}"
                )
                return table.error(header, f"{cause}; the columns are {numbered}")
    if role == "kind" and (named := _candidates(header, role, {})):
        title = quote(header.cells[named[0][1]])
        ways = "Name the new jobs with --new JOB, or use --kind-column or --kinds"
        return table.error(header, f"missing column 'kind': {title} does not say planned or new. {ways}")
    hint = ", name the new jobs with --new JOB, or give them as a second file" if role == "kind" else ""
    return table.error(header, f"missing column {role!r}: found {found}. Name it with --{role}-column{hint}")


def kind_of(title: str, cell: object, layout: Layout) -> str | None:
    words, text = layout.kinds or {}, as_text(cell)
    return words.get(text.casefold()) or parse_kind(text, header_rank("kind", title) == 2) or words.get("*")


def pick_column(table: Table, columns: Columns, role: str, layout: Layout) -> int | None:
    """Return the best column for a role, and refuse a tie that the cells do not settle."""
    header, sample = columns.header, columns.body[:1000]
    found = _candidates(header, role, layout.chosen)
    if role == "kind":  # A "Type" column may just as well hold steel grades.
        found = [(rank, k) for rank, k in found if rank <= 0 or _holds_kinds(columns, k, layout)]
        found = [(1 if rank == 2 else rank, k) for rank, k in found]
    elif role == "duration" and len(found) > 1:
        found = [(rank, k) for rank, k in found if any(looks_numeric(row.cell(k)) for row in sample)] or found
    best = [column for rank, column in found if rank == min(found)[0]]
    if role == "duration" and len(best) == 1 and min(found)[0] >= 0:
        best += _rivals_of_a_time_of_day(columns, best[0])
    if role == "job" and len(best) > 1 and min(found)[0] > 0:  # Of an ID and a name, take one that tells jobs apart.
        best.sort(key=lambda k: (not _all_differ(columns.body, k), all(looks_numeric(row.cell(k)) for row in sample)))
        return best[0]
    if len(best) > 1:
        named = " and ".join(f"{quote(header.cells[k])} (column {k + 1})" for k in best[:6])
        raise table.error(header, f"the {role} is ambiguous: it could be {named}. Choose with --{role}-column")
    return best[0] if best else None


def _candidates(header: Row, role: str, chosen: Chosen) -> list[tuple[int, int]]:
    """Return the rank and index of each column that could play a role. A chosen one has rank -1."""
    if role in chosen and (columns := chosen_columns(header, chosen[role])):
        return [(-1, column) for column in columns]
    others = [other for other in chosen if other != role and (role, other) != ("kind", "weight")]
    taken = {column for other in others for column in chosen_columns(header, chosen[other])}
    titles = [as_text(cell) for cell in header.cells]
    if role in _BASICS:
        ranks = [header_rank(role, title) for title in titles]
    else:
        ranks = [0 if role in _BY_MEANING and field_of(title) == role else None for title in titles]
    return [(rank, column) for column, rank in enumerate(ranks) if rank is not None and column not in taken]


def _fitness(row: Row, chosen: Chosen) -> tuple[int, bool, bool]:
    """Rate a row as the header. Of equally good rows the first wins, so a title must rate lower."""
    job, duration = (bool(_candidates(row, role, chosen)) for role in ("job", "duration"))
    timed = {"start", "finish"} <= {field_of(as_text(cell)) for cell in row.cells[:500]}
    roles = 2 * job + (2 if duration else timed)
    return roles, not any(map(looks_numeric, row.cells)) and roles < 4, len(row.cells) > 1


def _use_own_times(table: Table, columns: Columns, chosen: Chosen) -> None:
    """With no durations, the plan's starts and finishes are needed, so they are used without being asked for."""
    header, used = columns.header, columns.used
    for role in ("start", "finish"):
        if role not in used and len(found := columns.meaning(role)) == 1:
            used[role] = found[0]
    if "duration" in chosen and not chosen_columns(header, chosen["duration"]) and "start" not in chosen:
        raise missing_column(table, header, "duration", chosen)
    if not {"start", "finish"} <= set(used):
        raise missing_column(table, header, "duration" if "job" in used else "job", chosen)


def _could_hold_names(columns: Columns) -> bool:
    """Whether numbering the jobs would pass over their names, under a header that is not known."""
    free = [k for k, cell in enumerate(columns.header.cells) if field_of(as_text(cell)) is None]
    return any(
        _all_differ(columns.body, k) and not all(looks_numeric(row.cell(k)) for row in columns.body[:1000])
        for k in free
        if k not in columns.used.values()
    ) or any(_candidates(columns.header, "job", {}))


def _all_differ(rows: list[Row], column: int) -> bool:
    cells = [as_text(row.cell(column)) for row in rows]
    return "" not in cells and len(set(cells)) == len(cells)


def _holds_kinds(columns: Columns, column: int, layout: Layout) -> bool:
    known = [bool(kind_of(columns.title(column), row.cell(column), layout)) for row in columns.body[:1000]]
    return 2 * sum(known) >= len(known)


def _rivals_of_a_time_of_day(columns: Columns, column: int) -> list[int]:
    """A column "Time" of cells like 06:00 may be no duration, if another column holds lengths of time."""
    sample = columns.body[:1000]
    cells = [cell for row in sample if (cell := row.cell(column)) != ""]
    name, unit = parse_header(columns.title(column))
    if name not in VAGUE_TIMES or unit or not all(isinstance(c, time) or _TIME_OF_DAY.fullmatch(str(c)) for c in cells):
        return []
    titles = dict(enumerate(map(as_text, columns.header.cells)))
    others = [
        k for k, title in titles.items() if k != column and k not in columns.used.values() and not field_of(title)
    ]
    lengths = [k for k in others if columns.unit(k) or header_rank("duration", titles[k]) is not None]
    return [k for k in lengths if any(looks_numeric(row.cell(k)) for row in sample)]
