"""Write schedules and fronts as CSV, TSV, xlsx or JSON."""

import io
import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import product
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from core.errors import InputError, LimitError
from core.front import Front
from core.instance import Instance
from core.result import Result
from core.runtime.files import PathLike, replacing
from core.schedule import Schedule
from core.tables import field_cells, schedule_header, schedule_rows, schedule_settings
from core.text.orders import new_orders, unused_dates_missed
from rushfront.calendar.clock import Clock, clock_of
from rushfront.reading.table.cells import guard_formula

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
XLSX_ROWS = 1_048_575
_CHUNK = 1 << 13


def write_schedule(schedule: Schedule, path: PathLike, *, clock: Clock | None = None, unit: str | None = None) -> None:
    """Write a schedule that `read_jobs` reads back as the next plan. The suffix picks the format.

    `clock` adds real dates, and `unit` records the unit of time when there is no clock.
    """
    instance, clock = schedule.instance, clock_of(schedule.instance, clock)
    header, rows = schedule_header(instance, clock), schedule_rows(schedule, clock)
    settings = schedule_settings(instance, clock, unit)
    if check_suffix(path) == ".json":
        _write(path, header, rows, {**settings, "cost": schedule.cost, "disruption": schedule.disruption}, "schedule")
    else:
        _write(path, [*header, *settings], ([*row, *settings.values()] for row in rows), {}, "schedule")


def write_front(result: Result | Front, path: PathLike) -> None:
    """Write every point of a front, at full precision. The suffix picks the format."""
    points, suffix = (result.front if isinstance(result, Result) else result).points, check_suffix(path)
    if suffix == ".xlsx":
        if len(points) > XLSX_ROWS:
            raise LimitError(
                f"{path}: the front has {len(points):,} points, and a sheet holds {XLSX_ROWS:,}; write CSV"
            )
        _write(path, ["cost", "disruption"], (row.tolist() for row in points), {}, "points")
        return
    import orjson

    if suffix == ".json":
        head, tail = f'{json.dumps(describe_result(result))[:-1]}, "points": [\n{{"cost": ', "}\n]}\n"
        within, between = b', "disruption": ', b'},\n{"cost": '
    else:
        within, between = b"," if suffix == ".csv" else b"\t", b"\n"
        head, tail = f"cost{within.decode()}disruption\n", "\n"
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(head.encode())
        for start in range(0, len(points), _CHUNK):
            # orjson prints the shortest digits that read back exactly, many times faster than Python.
            flat = np.ascontiguousarray(points[start : start + _CHUNK]).ravel()
            text = np.frombuffer(bytearray(orjson.dumps(flat, option=orjson.OPT_SERIALIZE_NUMPY)), np.uint8)[1:-1]
            commas = np.flatnonzero(text == ord(","))
            text[commas[::2]], text[commas[1::2]] = 1, 2
            file.write(between * bool(start) + text.tobytes().replace(b"\1", within).replace(b"\2", between))
        file.write(tail.encode())


def write_jobs(instance: Instance, target: PathLike | TextIO) -> None:
    """Write an instance's jobs as a table of job, duration, kind and any fields."""
    kinds = ["planned"] * len(instance.planned) + ["new"] * len(instance.new)
    header = ["job", "duration", "kind", *instance.fields_used()]
    cells = zip(instance.names, instance.durations.tolist(), kinds, field_cells(instance), strict=True)
    rows = ([*row, *fields] for *row, fields in cells)
    if isinstance(target, io.TextIOBase):
        _write_csv(target, header, rows, ",")
    else:
        _write(target, header, rows, {}, "jobs")  # type: ignore[arg-type]


def describe_result(result: Result | Front) -> dict[str, Any]:
    """Return what is proved, and about which problem, as JSON data. A bare front proves nothing."""
    proved = {}
    if isinstance(result, Result):
        proved = {"method": result.method, "status": result.status, "scope": result.scope, "gap": result.gap}
    front = result.front if isinstance(result, Result) else result
    problem = {"measure": front.measure, "a": front.instance.a, "b": front.instance.b, "now": front.instance.now}
    return {"format": 1, **proved, "n_points": len(front), **problem}


def describe_chosen(result: Result, clock: Clock | None) -> dict[str, Any]:
    chosen = result.chosen
    described = {
        "cost": chosen.cost,
        "disruption": chosen.disruption,
        "sequence": chosen.sequence,
        "start": chosen.start.tolist(),
        "finish": chosen.finish.tolist(),
        "saving": chosen.instance.append_cost - chosen.cost,
        "broken_promises": chosen.broken_promises,
        "optimal": result.chosen_is_optimal,
        "cost_bound": result.cost_bound,
    }
    orders = [order._asdict() for order in new_orders(chosen)]
    described |= {"declined": chosen.declined, "new_orders": orders, "late": _late_jobs(chosen)}
    described["unused_dates_missed"] = unused_dates_missed(chosen)
    if clock:
        described["start_at"] = [clock.at(time, starting=True).isoformat() for time in chosen.start.tolist()]
        described["finish_at"] = [clock.at(time).isoformat() for time in chosen.finish.tolist()]
        for order, key in product(orders, ("finish", "date")):
            order[f"{key}_at"] = None if order[key] is None else clock.at(order[key]).isoformat()
    return described


def _late_jobs(schedule: Schedule) -> dict[str, float]:
    names, late = schedule.instance.names, np.flatnonzero(schedule.delay)
    return {
        names[job]: delay
        for job, delay in zip(schedule.order[late].tolist(), schedule.delay[late].tolist(), strict=True)
    }


def check_suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(SUFFIXES)}, which picks the format")
    return suffix


def _write(path: PathLike, header: list[str], rows: Iterable[Sequence[Any]], about: dict[str, Any], name: str) -> None:
    suffix = check_suffix(path)
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            _write_xlsx(scratch, header, rows, name)
            return
        with scratch.open("w", encoding="utf-8", newline="") as file:
            if suffix == ".json":
                file.write(f'{json.dumps({"format": 1, **about})[:-1]}, "{name}": [')
                encode = json.JSONEncoder(ensure_ascii=False, default=datetime.isoformat).encode
                file.writelines(
                    f"{',' * bool(k)}\n{encode(dict(zip(header, row, strict=True)))}" for k, row in enumerate(rows)
                )
                file.write("\n]}\n")
            else:
                _write_csv(file, header, rows, "," if suffix == ".csv" else "\t")


def _write_csv(file: Any, header: list[str], rows: Iterable[Sequence[Any]], delimiter: str) -> None:
    def cell(value: Any) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(value)
        text = guard_formula(value)
        # Spreadsheets in many languages split at semicolons, which could bare a formula behind one.
        return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;\t"\r\n') else text

    file.write(delimiter.join(header) + "\n")
    file.writelines(delimiter.join(map(cell, row)) + "\n" for row in rows)


def _write_xlsx(path: Path, header: list[str], rows: Iterable[Sequence[Any]], name: str) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "remove_timezone": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    packed = io.BytesIO()  # A zip file that fails on a full disk complains again when it is collected.
    try:
        with xlsxwriter.Workbook(packed, options) as book:
            sheet = book.add_worksheet(name)
            sheet.add_write_handler(str, lambda sheet, row, column, *rest: sheet.write_string(row, column, *rest))
            for column, title in enumerate(header):
                sheet.set_column(column, column, 20 if title == "job" or title.endswith("_at") else 12)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, header, book.add_format({"bold": True}))
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, 0, row)
    except xlsxwriter.exceptions.XlsxFileError as error:  # It wraps a failure of its own scratch files.
        raise OSError(getattr(error.args[0], "strerror", None) or str(error)) from None
    path.write_bytes(packed.getbuffer())
