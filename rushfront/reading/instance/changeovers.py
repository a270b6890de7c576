"""Changeovers, as one length of time, a list of pairs, or a matrix."""

import json
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import timedelta
from functools import partial
from numbers import Real
from typing import Any

from core.changeovers import ANY_FAMILY, MAX_FAMILIES, Changeovers, check_changeovers
from core.errors import InputError, LimitError
from core.job_lists import MAX_JOBS
from rushfront.calendar.units import UNIT_WORDS
from rushfront.notes import Note, RefusalError, tell
from rushfront.reading.bytes.sources import Content, is_frame, read_content
from rushfront.reading.columns.headers import Columns, titles_of
from rushfront.reading.columns.selection import check_cells, spread_merged
from rushfront.reading.columns.vocabulary import field_of, header_rank, is_total, names_units
from rushfront.reading.instance.plant import Spellings
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import HEADER_ROWS, Row, Table, Wanted, as_text, fold, quote, unguard_formula
from rushfront.reading.table.files import parse_table, read_table
from rushfront.reading.table.shapes import looks_numeric
from rushfront.reading.values.lengths import AmountReader

_FROM = re.compile(r"\b(from|prev(ious)?|before|predecessor|preceding|source|origin|von|vorganger|de|desde|da)\b|从|前")
_TO = re.compile(r"\b(to|next|after|successor|following|target|destination|nach|zu|nachfolger|vers|para|a)\b|到|后")
#: What a matrix has where it gives no time, as on its diagonal.
_NO_TIME = re.compile(r"[-–—xX]*|n/?a", re.IGNORECASE)
_FORMS = "give the columns from, to and time, or a matrix with a row for each family that is changed from"


def read_changeovers(
    layout: Layout, unit: str | None, families: Collection[str], workbook: Content | None, opens_paths: bool
) -> Changeovers | None:
    """Return the changeovers that the options give. `workbook` is the file of jobs, which may have them on a sheet."""
    given = layout.changeovers
    sheet = layout.changeover_sheet
    if given is None and sheet is None:
        return None
    if isinstance(given, Mapping | Real):
        return check_changeovers(as_pairs(given, "changeovers"))
    if isinstance(given, timedelta) or (isinstance(given, str) and looks_numeric(given)):
        return _one_time(given, layout, unit)
    wanted = Wanted(partial(_rate_header, {family.casefold() for family in families}), MAX_JOBS)
    if is_frame(given):
        return _read_table(read_table(given, wanted), wanted, layout, unit)
    is_path = isinstance(given, str | os.PathLike)
    if given is None or (is_path and not (opens_paths and os.path.exists(given))):
        table = _sheet_beside_the_jobs(given, sheet, workbook, wanted, opens_paths)
        return _read_table(table, wanted, layout, unit)
    data, name = read_content(given)
    if (nested := _nested_json(data)) is not None:
        return check_changeovers(as_pairs(nested, name))
    # The jobs' encoding is most likely this file's too, but a Unicode file says so itself.
    encoding = None if isinstance(data, bytes) and _is_unicode(data) else layout.encoding
    return _read_table(parse_table(data, name, wanted, sheet, encoding), wanted, layout, unit)


def as_pairs(times: Any, source: str) -> Any:
    """Turn `{from: {to: time}}`, which JSON can hold, into a mapping from pairs. Anything else is left as it is."""
    if not isinstance(times, Mapping) or not any(isinstance(row, Mapping) for row in times.values()):
        return times
    if not all(isinstance(row, Mapping) for row in times.values()):
        raise InputError(f"{source}: each family must map the families that follow it to their times")
    return {(earlier, later): time for earlier, row in times.items() for later, time in row.items()}


def _one_time(given: str | timedelta, layout: Layout, unit: str | None) -> float:
    header = Row(0, [""])
    row = Row(1, [given])
    reader = AmountReader(Table("", [header, row]), Columns(header, [row]), 0, layout, [row])
    try:
        return _time(reader, row, layout, unit)
    except InputError as error:
        raise InputError(f"--changeovers {error}") from None


def _sheet_beside_the_jobs(
    given: Any, sheet: str | None, workbook: Content | None, wanted: Wanted, opens_paths: bool
) -> Table:
    """What is neither a length of time nor a file may still be the name of a sheet."""
    if given is None:
        if workbook is None:
            raise InputError("--changeover-sheet needs a workbook: the jobs' own, or one given as --changeovers")
        return parse_table(*workbook, wanted, sheet, None)
    name = os.fspath(given)
    if workbook is not None and sheet is None:
        with suppress(InputError):
            return parse_table(*workbook, wanted, name, None)
    what = "no file that exists" if opens_paths else "no file that was handed in"
    text = f"--changeovers {quote(name)} is no length of time, no sheet beside the jobs, and {what}"
    raise RefusalError(text, Note(text, topic="changeovers"))


def _is_unicode(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        data.decode()
        return True
    return data.startswith((b"\xff\xfe", b"\xfe\xff"))


def _nested_json(data: bytes | str) -> Any:
    with suppress(ValueError, RecursionError):
        document = json.loads(data)
        if isinstance(document, dict) and document and all(isinstance(row, dict) for row in document.values()):
            return document
    return None


def _ends_of_a_pair(titles: list[str]) -> tuple[int, int] | None:
    """Return the columns "from" and "to", if these are the headers of a list. A matrix may have both in its corner."""
    words = ["" if _is_about_time(title) else fold(title) for title in titles]
    earlier = [column for column, text in enumerate(words) if _FROM.search(text) and not _TO.search(text)]
    later = [column for column, text in enumerate(words) if _TO.search(text) and not _FROM.search(text)]
    if len(earlier) == len(later) == 1 and len(titles) > 2:
        return earlier[0], later[0]
    return None


def _is_about_time(title: str) -> bool:
    return header_rank("duration", title) is not None or bool(re.search(r"time|zeit|te?i?emp[os]|dur", fold(title)))


def _rate_header(families: set[str], titles: list[str]) -> float:
    named = families & {title.casefold() for title in titles[1:]}
    if len(named) >= 2 and 2 * len(named) >= min(len(titles), len(families)):
        return 3
    if _ends_of_a_pair(titles):
        lists_jobs = any(header_rank("job", title) is not None for title in titles)
        return 2 if lists_jobs else 2.5
    return 0


def _read_table(table: Table, wanted: Wanted, layout: Layout, unit: str | None) -> Changeovers:
    pairs = _as_list(table, wanted)
    reader = AmountReader(table, pairs, pairs.used["time"], layout, pairs.body)
    times: dict[tuple[str, str], float] = {}
    first_rows: dict[tuple[str, str], int] = {}
    families = _Families(table)
    known_times: dict[tuple[str, str], float] = {}  # A million pairs have only a few different times.
    for row in pairs.body:
        earlier = families.read(row, pairs.used["from"])
        later = families.read(row, pairs.used["to"])
        cells = as_text(row.cell(reader.column)), as_text(row.cell(reader.unit_column))
        try:
            if cells not in known_times:
                known_times[cells] = _time(reader, row, layout, unit)
        except InputError as error:
            raise table.error(row, f"the changeover from {quote(earlier)} to {quote(later)} {error}") from None
        time = known_times[cells]
        first = first_rows.setdefault((earlier, later), row.number)
        if times.setdefault((earlier, later), time) != time:
            other = f"{times[earlier, later]:g} in {table.row_word} {first}"
            raise table.error(row, f"the changeover from {quote(earlier)} to {quote(later)} is {time:g}, but {other}")
    if not times:
        raise InputError(f"{table.source}: there are no changeovers; {_FORMS}")
    return times


class _Families:
    """Gives each family of a table one spelling."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._spellings = Spellings()
        self._names: set[str] = set()
        self._known: dict[str, str] = {}

    def read(self, row: Row, column: int) -> str:
        table = self._table
        text = as_text(row.cell(column))
        if text in self._known:
            return self._known[text]
        if not text:
            raise table.error(row, f"a changeover needs both its families; write {ANY_FAMILY} for any")
        name = self._spellings.add(unguard_formula(text) if table.delimiter else text)
        if name != ANY_FAMILY:
            self._names.add(name)
        if len(self._names) > MAX_FAMILIES:
            raise LimitError(f"{table.source}: it names over {MAX_FAMILIES:,} families, which is the limit")
        self._known[text] = name
        return name


def _time(reader: AmountReader, row: Row, layout: Layout, unit: str | None) -> float:
    """An error goes on from the name of the value."""
    amount = reader.amount(row)
    if amount.value < 0:
        raise InputError(f"must be zero or more, not {quote(row.cell(reader.column))}")
    if amount.unit and unit is None:
        raise InputError(
            f"has a unit of time, {quote(row.cell(reader.column))}, but the durations have none; give --unit"
        )
    return amount.counted_in(unit, layout.day_hours)


def _as_list(table: Table, wanted: Wanted) -> Columns:
    """Return a row for each pair, with the columns "from", "to" and "time"."""
    places = [place for place, row in enumerate(table.rows[:HEADER_ROWS]) if len(row.cells) > 1]
    if not places:
        raise InputError(f"{table.source}: there are no changeovers; {_FORMS}")
    # Families that are numbers make any row look like a matrix's header, so only the first few compete.
    place = max(places[:5], key=lambda place: wanted.rate(titles_of(table.rows[place])[:500]))
    place = next((other for other in places[:place] if _ends_of_a_pair(titles_of(table.rows[other]))), place)
    header = table.rows[place]
    body = [row for row in table.rows[place + 1 :] if row.cells != header.cells and not _is_remark(row)]
    if body and is_total(as_text(body[-1].cells[0])):
        body.pop()
    columns = Columns(header, body)
    ends = _ends_of_a_pair(columns.titles)
    if ends is None and _is_matrix(columns):
        return Columns(Row(header.number, ["", "", _corner(columns)]), list(_cells(table, columns)), _in_order())
    if ends is None:
        columns = _unnamed_list(table, columns)
    else:
        columns.used = {"from": ends[0], "to": ends[1], "time": _time_column(table, columns, ends)}
    _take_row_of_units(columns)
    spread_merged(table, columns, skip=[columns.used["time"]])
    for row in columns.body:
        check_cells(table, row, columns.used.values())
        if table.delimiter == "," and len(row.cells) > len(columns.header.cells):
            raise table.error(row, "there are more cells than headers; put a number with a comma in quotes")
    return columns


def _take_row_of_units(columns: Columns) -> None:
    for first in columns.body[:1]:
        if fold(as_text(first.cell(columns.used["time"]))) in UNIT_WORDS and first.cell(columns.used["from"]) == "":
            columns.units = columns.body.pop(0)


def _in_order() -> dict[str, int]:
    return {"from": 0, "to": 1, "time": 2}


def _is_remark(row: Row) -> bool:
    first = as_text(row.cells[0])
    return first.startswith(("# ", "//")) or (len(row.cells) == 1 and len(first.split()) > 2)


def _time_column(table: Table, columns: Columns, ends: tuple[int, int]) -> int:
    others = [column for column, title in enumerate(columns.titles) if column not in ends and not names_units(title)]
    timed = [column for column in others if _is_about_time(columns.title(column)) or columns.unit(column)]
    set_ups = [column for column in others if field_of(columns.title(column)) == "setup"]
    for found in (timed, set_ups, others):
        if len(found) == 1:
            return found[0]
    raise table.error(columns.header, "cannot tell which column holds the time of a changeover; call it time")


def _is_matrix(columns: Columns) -> bool:
    """Most of a matrix's rows are named like its columns."""
    across = {title.casefold() for title in columns.titles[1:]}
    down = [as_text(row.cells[0]).casefold() for row in columns.body]
    shared = across.intersection(down)
    return len(set(down)) == len(down) and 2 * len(shared) >= min(len(across), len(down)) and bool(shared)


def _lacks_a_corner(columns: Columns) -> bool:
    return any(len(row.cells) > len(columns.header.cells) for row in columns.body) and (
        columns.title(0) == as_text(columns.body[0].cells[0])
    )


def _corner(columns: Columns) -> str:
    """The corner of a matrix may state the unit."""
    return "" if _lacks_a_corner(columns) else columns.title(0)


def _cells(table: Table, columns: Columns) -> Iterator[Row]:
    later = columns.titles if _lacks_a_corner(columns) else columns.titles[1:]
    for row in columns.body:
        earlier, *cells = row.cells
        check_cells(table, row, range(len(row.cells)))
        if len(cells) > len(later):
            raise table.error(row, "there are more cells than headers; put a number with a comma in quotes")
        for family, cell in zip(later, cells, strict=False):
            if not (isinstance(cell, str) and _NO_TIME.fullmatch(cell)):
                yield Row(row.number, [earlier, family, cell])


def _unnamed_list(table: Table, columns: Columns) -> Columns:
    first = columns.header
    if len(first.cells) != 3:
        raise table.error(first, f"this is no table of changeovers; {_FORMS}")
    text = "no headers say from and to, so the three columns are taken as from, to and time"
    tell(Note(text, table.source, row=first.number, topic="changeovers"))
    if looks_numeric(first.cells[2]):
        return Columns(Row(0, ["", "", ""]), [first, *columns.body], _in_order())
    return Columns(first, columns.body, _in_order())
