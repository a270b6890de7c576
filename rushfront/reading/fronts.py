"""Read a front from another tool: a table with named columns, or moocore's text format."""

import json
import math
import os
import re
from itertools import groupby
from typing import Any

import numpy as np

from core.errors import InputError
from core.instance import Instance
from exact.lattice.streaming.file_format import StoredFront, is_stream
from rushfront.reading.columns.vocabulary import is_total
from rushfront.reading.table.cells import HEADER_ROWS, Row, Table, Wanted, as_text, fold, quote
from rushfront.reading.table.files import Source, read_table
from rushfront.reading.values.numbers import NumberReader, looks_numeric
from validation.audits.submissions import (
    SINGLE_PRECISION,
    Submission,
    check_measure,
    reevaluate,
    single_precision_slack,
    submission,
)

MAX_POINTS = 3_000_000
_HEADERS = {"cost": "cost", "f1": "cost", "disruption": "disruption", "f2": "disruption"}
_HEADERS |= {"sequence": "order", "order": "order", "schedule": "order", "run": "run", "seed": "run", "set": "run"}


def read_front(path: Source, instance: Instance, measure: str) -> list[Submission]:
    """Return the file's runs. A `sequence` column of job names is re-evaluated."""
    if isinstance(path, str | os.PathLike) and is_stream(path):
        return [submission(instance, measure, StoredFront(path))]
    table = read_table(
        path, Wanted(lambda titles: min(sum(fold(title) in _HEADERS for title in titles), 2), MAX_POINTS)
    )
    _check_problem(table, instance, measure)
    for k, row in enumerate(table.rows[:HEADER_ROWS]):
        roles = [_HEADERS.get(fold(as_text(cell))) for cell in row.cells]
        if {"cost", "disruption"} <= set(roles):
            if roles.count("cost") + roles.count("disruption") > 2:
                raise table.error(row, "more than one column could be the cost or the disruption")
            columns = {role: roles.index(role) for role in roles if role}
            runs = _named_runs(table, row, table.rows[k + 1 :], columns)
            break
    else:
        columns, runs = {"cost": 0, "disruption": 1}, _bare_runs(table)
    if not runs:
        raise InputError(f"{table.source}: there are no points")
    return [_submission(table, rows, columns, instance, measure) for rows in runs]


def _check_problem(table: Table, instance: Instance, measure: str) -> None:
    """Refuse a front that says it answers another question."""
    recorded = table.settings or {}
    try:
        check_measure(recorded.get("measure", measure), measure)
        for name in ("a", "b", "now"):
            if isinstance(value := recorded.get(name), int | float) and not math.isclose(
                value, getattr(instance, name)
            ):
                raise InputError(f"this front has {name} = {value:g}, but the jobs have {getattr(instance, name):g}")
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _named_runs(table: Table, header: Row, body: list[Row], columns: dict[str, int]) -> list[list[Row]]:
    runs: dict[str, list[Row]] = {}
    for row in body:
        if table.delimiter == "," and len(row.cells) > len(header.cells):
            raise table.error(row, "there are more cells than headers")
        if row.cells != header.cells and not is_total(as_text(row.cells[0])):
            runs.setdefault(as_text(row.cell(columns.get("run"))), []).append(row)
    return list(runs.values())


def _bare_runs(table: Table) -> list[list[Row]]:
    """In moocore's format, blank lines and comments stand between the runs."""
    rows: list[Row] = []
    for number, cells in table.rows:
        if not as_text(cells[0]).startswith("#"):
            row = Row(number, as_text(cells[0]).split() if len(cells) == 1 else cells)
            if len(row.cells) != 2 or not (rows or all(map(looks_numeric, row.cells))):
                raise table.error(row, "expected the header cost, disruption, or two numbers on each line")
            rows.append(row)
    return [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1].number - pair[0])]


def _submission(table: Table, rows: list[Row], columns: dict[str, int], instance: Instance, measure: str) -> Submission:
    points, slack = np.empty((len(rows), 2)), np.empty((len(rows), 2))
    for k, (role, name) in enumerate((("cost", "cost"), ("disruption", "disruption"))):
        cells = [row.cell(columns[role]) for row in rows]
        points[:, k], slack[:, k] = _numbers(table, rows, cells, name), [_half_digit(cell) for cell in cells]
        # A round figure such as 73 says little about its precision, so it must not excuse a large miss.
        share = [5e-4 if as_text(cell).isdecimal() else 5e-3 for cell in cells]
        slack[:, k] = np.minimum(slack[:, k], np.abs(points[:, k]).max() * np.array(share))
    short = slack > 1e-10 * np.abs(points)  # These may be float32 values, which were rounded twice.
    slack += np.where(short, SINGLE_PRECISION * np.abs(points), single_precision_slack(points))
    if "order" not in columns:
        return Submission(points, slack)
    checked = []
    for k, row in enumerate(rows):
        try:
            order = _names(row.cell(columns["order"]))
            checked.append(reevaluate(instance, measure, [order], points[k : k + 1], slack[k]))
        except InputError as error:
            raise table.error(row, f"in the sequence, {error}") from None
    faults = (sum(one.misreported for one in checked), sum(one.infeasible for one in checked))
    return Submission(np.concatenate([one.points for one in checked]), 0.0, *faults)


def _numbers(table: Table, rows: list[Row], cells: list[Any], name: str) -> Any:
    try:  # The quick way, for the millions of points that a program can write.
        if table.delimiter == "," and np.isfinite(values := np.array(cells, float)).all():
            return values
    except ValueError:
        pass
    reader, numbers = NumberReader(cells, table.delimiter, None), []
    for row, cell in zip(rows, cells, strict=True):
        try:
            numbers.append(reader.number(cell))
        except InputError as error:
            raise table.error(row, f"the {name} {str(error).partition('. Give')[0]}") from None
    return numbers


def _half_digit(cell: Any) -> float:
    """Return half a unit in the last digit that the cell shows."""
    mantissa, _, exponent = as_text(cell).lower().partition("e")
    decimals = len(mantissa) - 1 - point if (point := max(mantissa.rfind("."), mantissa.rfind(","))) >= 0 else 0
    return 0.5 * math.pow(10, min(float(exponent or 0) - decimals, 300))


def _names(cell: Any) -> list[str]:
    """Read a JSON list of names, or names with spaces, commas, semicolons or bars between them."""
    if isinstance(cell, str) and cell.startswith('["'):
        try:
            cell = json.loads(cell)
        except ValueError:
            raise InputError(f"{quote(cell)} is not a JSON list") from None
    if isinstance(cell, list):
        return [as_text(name) for name in cell]
    text = as_text(cell)
    return [name.strip() for name in re.split("[,;|]", text)] if re.search("[,;|]", text) else text.split()
