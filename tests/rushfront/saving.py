"""Save rows of Python values in each format, as the programs that write it would."""

import csv
import io
import json
import zipfile
from datetime import date, datetime, time

import pandas as pd
import xlsxwriter
import xlwt

NUMBER_FORMATS = {date: "dd.mm.yyyy", datetime: "dd.mm.yyyy hh:mm", time: "hh:mm"}


def shown(cell):
    if isinstance(cell, datetime):
        return f"{cell:%d.%m.%Y %H:%M}"
    if isinstance(cell, date):
        return f"{cell:%d.%m.%Y}"
    return f"{cell:%H:%M}" if isinstance(cell, time) else cell


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows([map(shown, row) for row in rows])
    return io.StringIO(text.getvalue())


def as_json(rows):
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    return io.StringIO(json.dumps(records, default=lambda cell: cell.isoformat()))


def as_frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def as_xlsx(rows):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        formats = {kind: book.add_format({"num_format": code}) for kind, code in NUMBER_FORMATS.items()}
        for y, row in enumerate(rows):
            for x, cell in enumerate(row):
                sheet.write(y, x, cell, formats.get(type(cell)))
    return io.BytesIO(packed.getvalue())


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in NUMBER_FORMATS.items()}
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell, styles.get(type(cell), xlwt.Style.default_style))
    packed = io.BytesIO()
    book.save(packed)
    return io.BytesIO(packed.getvalue())


def ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    value = 'office:value-type="string"'
    if isinstance(cell, date):  # LibreOffice leaves the time of a midnight out of the value.
        value = f'office:value-type="date" office:date-value="{cell.isoformat().removesuffix("T00:00:00")}"'
    elif isinstance(cell, time):
        value = f'office:value-type="time" office:time-value="PT{cell:%HH%MM%SS}"'
    elif isinstance(cell, int | float):
        value = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {value}><text:p>{shown(cell)}</text:p></table:table-cell>"


def as_ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(
            "content.xml", f'<office:x {spaces}><table:table table:name="S">{body}</table:table></office:x>'
        )
    return io.BytesIO(packed.getvalue())
