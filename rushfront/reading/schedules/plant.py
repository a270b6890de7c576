"""The machines and changeovers that a written schedule carries."""

import json
from typing import Any

from core.changeovers import check_changeovers
from core.errors import InputError, check_name, check_number
from rushfront.reading.instance.assignments import families_in
from rushfront.reading.instance.changeovers import as_pairs
from rushfront.reading.instance.jobs import JobTable
from rushfront.reading.instance.plant import Plant, Station
from rushfront.reading.table.cells import as_text


def stored_plant(table: JobTable) -> Plant:
    changeovers = _gathered(table, "changeovers")
    machines = _gathered(table, "machines") or {}
    free_at = table.number_setting("free_at")
    try:
        if not isinstance(machines, dict) or not all(isinstance(about, dict) for about in machines.values()):
            raise InputError("machines must hold an object for each machine")
        stations = [_station(name, about) for name, about in machines.items()]
        if not stations and free_at is not None:
            stations = [Station(None, free_at=check_number("free_at", free_at))]
        return Plant(stations, check_changeovers(as_pairs(changeovers, "changeovers")), sorted(families_in([table])))
    except InputError as error:
        raise InputError(f"{table.table.source}: {error}") from None


def _station(name: str, about: dict[str, Any]) -> Station:
    family = about.get("family")
    return Station(
        check_name("a machine's name", name),
        None if family is None else check_name(f"the family of machine {name!r}", family),
        check_number(f"the free_at of machine {name!r}", about.get("free_at", 0)),
    )


def _gathered(table: JobTable, name: str) -> Any:
    """Return a setting that is a number or JSON. A long one comes in pieces, on rows of their own."""
    if name in (table.table.settings or {}):
        return table.setting(name)
    column = table.columns.named(name)
    if column is None:
        return None
    pieces = {as_text(row.cell(column)): row for row in table.columns.body if row.cells != table.columns.header.cells}
    pieces.pop("", None)
    if not any(text.startswith("{") for text in pieces):
        return table.number_setting(name)
    whole: dict[str, dict[str, Any]] = {}
    for text, row in pieces.items():
        try:
            for key, values in json.loads(text).items():
                known = whole.setdefault(key, {})
                if any(known.setdefault(inner, value) != value for inner, value in values.items()):
                    raise table.table.error(row, f"its {name} differ from those of an earlier row", name)
        except InputError:
            raise
        except (ValueError, AttributeError, RecursionError):
            raise table.table.error(row, f"its {name} are not the JSON that was written", name) from None
    return whole
