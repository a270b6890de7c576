"""What a column's cells look like, judged from a sample of its rows."""

import random
import re
from collections import Counter
from datetime import date
from typing import Any, NamedTuple

from core.errors import InputError
from rushfront.calendar.dates import DateReader
from rushfront.reading.table.cells import Broken, Row, as_text
from rushfront.reading.table.shapes import looks_numeric

SAMPLE_ROWS = 300
#: A column with more different values than this does not sort the jobs into groups.
FEW = 30
#: The share of the filled cells that gives a column its shape. The rest may be slips, or words such as "ASAP".
_MOST = 0.7
_COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?")
_ANY_ORDER = DateReader([], None)


class Contents(NamedTuple):
    #: "dates", "numbers" (lengths of time too), "words" or "nothing".
    shape: str
    #: How often each text stands in the sample, in lower case. Empty cells are left out.
    counts: Counter[str]
    rows: int

    @property
    def filled(self) -> int:
        return self.counts.total()

    @property
    def all_differ(self) -> bool:
        return len(self.counts) == self.rows

    @property
    def has_fractions(self) -> bool:
        """Whether the cells are measurements, which no name or code is."""
        return self.shape == "numbers" and any(re.search(r"\d[.,:]\d", text) for text in self.counts)

    @property
    def has_few_values(self) -> bool:
        """Whether the column sorts the rows into groups. The empty cells may be one."""
        if self.shape in ("dates", "nothing") or self.has_fractions:
            return False
        groups = len(self.counts)
        if self.filled < self.rows:
            groups += 1
        return 2 <= groups <= min(FEW, 0.75 * self.rows)


def sample_of(rows: list[Row]) -> list[Row]:
    """Return the same rows each time. Every tenth row, say, would miss a machine that takes every other job."""
    if len(rows) <= SAMPLE_ROWS:
        return rows
    places = random.Random(0).sample(range(len(rows)), SAMPLE_ROWS)
    return [rows[place] for place in sorted(places)]


def contents_of(sample: list[Row], column: int) -> Contents:
    cells = [row.cell(column) for row in sample]
    filled = [cell for cell in cells if cell != "" and not isinstance(cell, Broken)]
    counts = Counter(as_text(cell).casefold() for cell in filled)
    shapes: Counter[str] = Counter()
    for text, cell in {as_text(cell).casefold(): cell for cell in filled}.items():
        if any(map(str.isalnum, text)):  # A lone dash says nothing.
            shapes[_shape_of(cell)] += counts[text]
    if not shapes:
        return Contents("nothing", counts, len(sample))
    [(shape, count)] = shapes.most_common(1)
    if count < _MOST * shapes.total():
        shape = "words"
    return Contents(shape, counts, len(sample))


def _shape_of(cell: Any) -> str:
    if _COMPACT_DATE.fullmatch(as_text(cell)):
        return "dates"
    if looks_numeric(cell):
        return "numbers"
    if isinstance(cell, date):
        return "dates"
    try:
        return "words" if _ANY_ORDER.moment(cell) is None else "dates"
    except InputError:  # It is a date, whose order of day and month is open.
        return "dates"
