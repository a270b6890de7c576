"""Open a source of jobs, and tell a written schedule from an export. Nothing else asks which it is."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from core.errors import InputError
from core.instance import MAX_JOBS
from rushfront.notes import listening
from rushfront.reading.bytes.sources import Source, is_frame, read_content
from rushfront.reading.columns.headers import rate_header
from rushfront.reading.columns.vocabulary import header_rank
from rushfront.reading.instance.exports import Export
from rushfront.reading.instance.jobs import is_schedule
from rushfront.reading.options.layout import Layout
from rushfront.reading.table.cells import Table, Wanted
from rushfront.reading.table.files import parse_table, read_table


def open_source(source: Source, layout: Layout, sheet_option: str = "sheet") -> Export:
    """Find a table and its header. A schedule that we wrote is read without what a shop file says of exports."""
    wanted = Wanted(partial(rate_header, layout.chosen), MAX_JOBS, lambda title: header_rank("job", title) is not None)
    own = layout.without_the_shops_columns()
    if is_frame(source):
        table = read_table(source, wanted)
    else:
        parse = partial(parse_table, *read_content(source), wanted)
        table = Table("", [])
        if layout.from_shop & {sheet_option, "encoding"}:
            with suppress(InputError), listening():
                table = parse(getattr(own, sheet_option), own.encoding)
        if not is_schedule(table):
            table = parse(getattr(layout, sheet_option), layout.encoding)
    if is_schedule(table):  # Only a spreadsheet program, which then uses semicolons, writes it with other decimals.
        layout = own if table.delimiter == ";" else replace(own, decimal=None)
    return Export(table, layout)
