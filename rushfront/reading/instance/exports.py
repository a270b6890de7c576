"""A table as a shop's own system exports it."""

from dataclasses import replace

from rushfront.reading.columns.headers import chosen_columns, find_header
from rushfront.reading.columns.selection import spread_merged
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import Table


class Export:
    """A table whose header has been found, and the options that apply to it."""

    #: What turns its rows into jobs.
    job_table = JobTable

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table = table
        self.columns = find_header(table, layout.chosen)
        weights = self.columns.meaning("weight")
        if layout.weights and layout.weight_column is None and len(weights) == 1:
            layout = replace(layout, weight_column=self.columns.choice(weights[0]))
        self.layout = layout
        # Two jobs cannot share a length of time, so those cells stay empty and are refused.
        lengths = chosen_columns(self.columns.header, layout.duration_column or "") or self.columns.ranked("duration")
        spread_merged(table, self.columns, skip=lengths)
