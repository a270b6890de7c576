"""OpenDocument sheets. One attribute can repeat a row a million times, so the limits are checked on the way."""

import re
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from rushfront.reading.table.cells import Broken, Row, Sheet, Table, Wanted, make_row

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS = 16_384


def sheets_of(archive: zipfile.ZipFile, source: str, wanted: Wanted) -> list[Sheet]:
    sheets, unseen, table, number, cells = [], set(), Table(source, []), 1, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            unseen.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            repeats = max(int(element.get(f"{_TABLE}number-rows-repeated", 1)), 1)
            if row := make_row(number, _cells(element, table, number)):
                cells += repeats * len(row.cells)
                wanted.check_size(source, len(table.rows) + repeats, cells)
                table.rows += [Row(number + k, row.cells.copy()) for k in range(repeats)]
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    table.hidden.update(range(number, number + repeats))
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name", "") not in unseen
            sheets.append(Sheet(element.get(f"{_TABLE}name", ""), visible, partial(_named, table)))
            table, number = Table(source, []), 1
    return sheets


def _named(table: Table, source: str) -> Table:
    table.source = source
    return table


def _cells(row: Element, table: Table, number: int) -> list[Any]:
    cells: list[Any] = []
    column = 0
    for cell in row:
        repeats = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _MOST_COLUMNS - column)
        if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            table.merged.append((number, number + spanned - 1, column))
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
            cells += [""] * (column - len(cells)) + [value] * repeats
        column += repeats
    return cells


def _value(cell: Element) -> Any:
    kind, text = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    is_formula = f"{_TABLE}formula" in cell.attrib
    if "error" in cell.attrib.values() or (is_formula and re.match(r"#[A-Z]|Err:\d", text)):
        return Broken(text or "#VALUE!")
    if is_formula and kind is None and not len(cell):
        return Broken(None)
    with suppress(KeyError, ValueError, OverflowError):  # Then the text is all that there is.
        if kind in ("float", "percentage", "currency"):
            return float(cell.attrib[f"{_OFFICE}value"])
        if kind == "date":
            return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        if kind == "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"] == "true"
        if kind == "time" and (length := _LENGTH.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
            days, hours, minutes, seconds = (float(part or 0) for part in length.groups()[1:])
            return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if length[1] else 1)
    return text or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
