"""Write schedules and fronts as CSV, TSV, xlsx or JSON."""

import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, TextIO

from core.errors import InputError, LimitError
from core.instance import Instance
from core.result import Result
from core.runtime.files import PathLike, replacing
from core.schedule import Schedule
from rushfront.clock import Clock
from rushfront.reading.jobs import SCHEDULE_COLUMNS
from rushfront.reading.json_tables import FORMAT
from rushfront.reading.table import guard_formula

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
XLSX_ROWS = 1_048_575


def write_schedule(schedule: Schedule, path: PathLike, *, clock: Clock | None = None, unit: str | None = None) -> None:
    """Write a schedule that `read_jobs` reads back as the next plan. The suffix picks the format.

    `clock` adds real dates, and `unit` records the unit of time when there is no clock.
    """
    instance, unit = schedule.instance, clock.unit if clock else unit
    header, rows = schedule_table(schedule, clock)
    settings = {"a": instance.a, "b": instance.b, **({"unit": unit} if unit else {})}
    if check_suffix(path) == ".json":
        about = {**settings, "cost": schedule.cost, "disruption": schedule.disruption}
        _write(path, header, rows, about, "schedule")
    else:
        _write(path, [*header, *settings], ([*row, *settings.values()] for row in rows), {}, "schedule")


def write_front(result: Result, path: PathLike) -> None:
    """Write every point of a result's front, at full precision. The suffix picks the format."""
    points = result.front.points
    if check_suffix(path) == ".xlsx" and len(points) > XLSX_ROWS:
        raise LimitError(f"{path}: the front has {len(points):,} points, and a sheet holds {XLSX_ROWS:,}; write CSV")
    rows = (row for start in range(0, len(points), 1 << 16) for row in points[start : start + (1 << 16)].tolist())
    _write(path, ["cost", "disruption"], rows, describe_result(result), "points")


def write_jobs(instance: Instance, target: PathLike | TextIO) -> None:
    """Write an instance's jobs as a table of job, duration and kind."""
    kinds = ["planned"] * len(instance.planned) + ["new"] * len(instance.new)
    header, rows = ["job", "duration", "kind"], zip(instance.names, instance.durations.tolist(), kinds, strict=True)
    if isinstance(target, io.TextIOBase):
        _write_csv(target, header, rows, ",")
    else:
        _write(target, header, rows, {}, "jobs")  # type: ignore[arg-type]


def describe_result(result: Result) -> dict[str, Any]:
    """Return what is proved, and about which problem, as JSON data."""
    front = result.front
    proved = {"method": result.method, "status": result.status, "scope": result.scope, "gap": result.gap}
    problem = {"measure": front.measure, "a": front.instance.a, "b": front.instance.b, "now": front.instance.now}
    return {"format": FORMAT, **proved, "n_points": len(front), **problem}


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
    if clock:
        described["start_at"] = [clock.at(time).isoformat() for time in chosen.start.tolist()]
        described["finish_at"] = [clock.at(time).isoformat() for time in chosen.finish.tolist()]
    return described


def check_suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(SUFFIXES)}, which picks the format")
    return suffix


def schedule_table(schedule: Schedule, clock: Clock | None) -> tuple[list[str], Iterator[list[Any]]]:
    instance = schedule.instance

    def rows() -> Iterator[list[Any]]:
        columns = schedule.order, schedule.start, schedule.finish, schedule.promised, schedule.delay
        for job, start, finish, promise, delay in zip(*(column.tolist() for column in columns), strict=True):
            new = math.isnan(promise)
            times = [start, finish, None if new else promise]
            dates = [None if time is None else clock.at(time) for time in times] if clock else []
            role = "new" if new else "frozen" if job < instance.frozen else "planned"
            yield [instance.names[job], float(instance.durations[job]), *times, None if new else delay, role, *dates]

    return [*SCHEDULE_COLUMNS, "role", *(["start_at", "finish_at", "promised_at"] if clock else [])], rows()


def _write(path: PathLike, header: list[str], rows: Iterable[Sequence[Any]], about: dict[str, Any], name: str) -> None:
    suffix = check_suffix(path)
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            _write_xlsx(scratch, header, rows, name)
            return
        with scratch.open("w", encoding="utf-8", newline="") as file:
            if suffix == ".json":
                file.write(f'{json.dumps({"format": FORMAT, **about})[:-1]}, "{name}": [')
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
    # Only a front's rows start with a number. They hold no text, and there can be millions.
    file.writelines(delimiter.join(map(repr if type(row[0]) is float else cell, row)) + "\n" for row in rows)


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
