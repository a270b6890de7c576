"""A table's columns as their headers and their values show them. Warnings and drafts both start from here."""

from collections.abc import Iterable
from functools import cached_property

from rushfront.reading.columns.contents import Contents, contents_of, sample_of
from rushfront.reading.columns.headers import Columns, chosen_columns
from rushfront.reading.columns.hints import has_started, hint_of
from rushfront.reading.columns.selection import values_of
from rushfront.reading.columns.vocabulary import is_closed
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import Row, Table, as_text, quote
from rushfront.reading.values.lengths import AmountReader
from rushfront.reading.values.moments import TimeColumn

#: Only so many columns are judged by their values alone.
MOST_COLUMNS = 200


class Survey:
    """`rows` are those that hold jobs. `explained` are columns that play no role, and need no word said about them."""

    def __init__(
        self, table: Table, columns: Columns, layout: Layout, rows: list[Row], explained: Iterable[int] = ()
    ) -> None:
        self.table = table
        self.columns = columns
        self.layout = layout
        self.rows = rows
        self.used = columns.used
        self.ignored = set(explained)
        for name in layout.ignore_column or ():
            self.ignored.update(chosen_columns(columns.header, name))
        self._sample = sample_of(rows)
        self._contents: dict[int, Contents] = {}
        self._values: dict[int, list[str]] = {}
        self._readers: dict[int, AmountReader] = {}
        self._times: dict[tuple[int, str], TimeColumn] = {}

    @property
    def unit(self) -> str | None:
        """The unit that the table states for its durations."""
        if "duration" not in self.used:
            return None
        return self.reader(self.used["duration"]).finest_unit(self._sample)

    def reader(self, column: int) -> AmountReader:
        if column not in self._readers:
            self._readers[column] = AmountReader(self.table, self.columns, column, self.layout, self.rows)
        return self._readers[column]

    def times(self, column: int, role: str) -> TimeColumn:
        if (column, role) not in self._times:
            self._times[column, role] = TimeColumn(self, column, role)
        return self._times[column, role]

    def contents(self, column: int) -> Contents:
        if column not in self._contents:
            self._contents[column] = contents_of(self._sample, column)
        return self._contents[column]

    def values(self, column: int) -> list[str]:
        """Return the different values in all the rows, the commonest first."""
        if column not in self._values:
            self._values[column] = values_of(self.rows, column)
        return self._values[column]

    def title(self, column: int) -> str:
        return self.columns.title(column)

    def quoted(self, column: int) -> str:
        return quote(self.title(column)) if self.title(column) else f"column {column + 1}"

    def name(self, row: Row) -> str:
        parts = [as_text(row.cell(column)) for column in (self.used.get("job"), *self.columns.name_parts)]
        return "/".join(filter(None, parts))

    def is_free(self, column: int) -> bool:
        """Whether a column has no role, and the caller has not asked to hear no more of it."""
        has_role = column in self.used.values() or column in self.columns.name_parts
        return not has_role and column not in self.ignored

    def free_columns(self) -> list[int]:
        return [column for column in range(min(len(self._hints), MOST_COLUMNS)) if self.is_free(column)]

    def hint(self, column: int) -> str | None:
        return self._hints[column]

    def hinted(self, role: str) -> list[int]:
        """Return the free columns whose headers suggest a role."""
        found = [column for column, hint in enumerate(self._hints) if hint == role and self.is_free(column)]
        return found[:MOST_COLUMNS]

    def unknown(self, shape: str) -> list[int]:
        """Return the free columns of one shape whose headers suggest nothing."""
        unknown = [column for column in self.free_columns() if self.hint(column) is None]
        return [column for column in unknown if self.contents(column).shape == shape]

    def statuses(self) -> list[int]:
        """Return the columns that say how far a job is, by their header or by their words."""
        by_header = [column for column, hint in enumerate(self._hints) if hint == "status"]
        worded = [column for column in self.unknown("words") if self.contents(column).has_few_values]
        worded += self.hinted("progress")
        by_words = [column for column in worded if any(map(_is_a_status, self.contents(column).counts))]
        return [column for column in by_header[:MOST_COLUMNS] + by_words if column not in self.ignored]

    @cached_property
    def _hints(self) -> list[str | None]:
        return [hint_of(title) for title in self.columns.titles]


def _is_a_status(word: str) -> bool:
    return is_closed(word) or has_started(word) is not None
