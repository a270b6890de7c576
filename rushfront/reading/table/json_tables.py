"""JSON, in the shapes that a list of jobs or points usually takes."""

import json
from collections import Counter
from typing import Any

from core.errors import InputError
from rushfront.reading.columns.vocabulary import header_rank
from rushfront.reading.table.cells import Row, Table, Wanted, fold, make_row

#: The latest format of the files that we write.
FORMAT = 2
SETTINGS = ("a", "b", "now", "unit", "measure", "format", "clock", "shifts", "timezone")
_GROUPS = {"planned": "planned", "plan": "planned", "old": "planned", "new": "new"}


def read_json(text: str, source: str, wanted: Wanted) -> Table:
    """Read records, columns, a `{name: duration}` object, or `planned` and `new` groups of those."""
    wanted.check_size(source, text.count("{") // 2)
    document = _parse(text, source)
    settings: dict[str, Any] = {}
    if isinstance(document, dict) and any(isinstance(value, list | dict) for value in document.values()):
        if isinstance(version := document.get("format"), int) and version > FORMAT:
            raise InputError(f"{source}: format {version} needs a later version of rushfront")
        settings = {key: document[key] for key in SETTINGS if isinstance(document.get(key), int | float | str)}
    records = _records(document, source)
    header = list(dict.fromkeys(key for record in records for key in record))
    wanted.check_size(source, len(records), len(records) * len(header))
    rows = (make_row(number, [record.get(key) for key in header]) for number, record in enumerate(records, 1))
    return Table(
        source, [Row(0, [key.strip() for key in header]), *filter(None, rows)], row_word="entry", settings=settings
    )


def _parse(text: str, source: str) -> Any:
    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError(f"{source}: duplicate key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r}")
        return found

    try:
        try:
            return json.loads(text, object_pairs_hook=no_repeats)
        except json.JSONDecodeError as error:
            lines = [line for line in text.split("\n") if line.strip()]
            if error.msg != "Extra data" or not all(line.lstrip().startswith("{") for line in lines):
                raise
            return json.loads("[" + ",\n".join(lines) + "]", object_pairs_hook=no_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{source}: this JSON is nested too deeply, or holds an overlong number") from None


def _records(document: Any, source: str) -> list[dict[str, Any]]:
    if isinstance(document, list):
        if document and all(isinstance(row, list) for row in document):
            return [dict(zip(map(str, document[0]), row, strict=False)) for row in document[1:]]
        if wrong := [k for k, record in enumerate(document, 1) if not isinstance(record, dict | None)]:
            raise InputError(
                f"{source}, entry {wrong[0]}: each entry must be an object, such as a job with its duration"
            )
        return [record or {} for record in document]
    if not isinstance(document, dict):
        raise InputError(f"{source}: expected a list of objects")
    nested = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    if not nested:
        return [{"job": name, "duration": duration} for name, duration in document.items()]
    if any(fold(key) in _GROUPS for key in nested):
        return _grouped(nested, source)
    tables = [
        key for key, value in nested.items() if isinstance(value, list) and value and isinstance(value[0], dict | list)
    ]
    if len(named := [key for key in nested if fold(key) in ("jobs", "schedule", "points")] or tables) == 1:
        return _records(nested[named[0]], source)
    if (
        not tables
        and all(isinstance(value, list) for value in nested.values())
        and len(set(map(len, nested.values()))) == 1
    ):
        return [dict(zip(nested, row, strict=True)) for row in zip(*nested.values(), strict=True)]
    raise InputError(
        f'{source}: cannot tell which of {", ".join(map(repr, list(nested)[:8]))} holds the jobs; call it "jobs"'
    )


def _grouped(groups: dict[str, Any], source: str) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = []
    for key, jobs in groups.items():
        if fold(key) not in _GROUPS:
            if isinstance(jobs, list) and jobs:
                raise InputError(f'{source}: {key!r} stands beside the groups "planned" and "new", and would be lost')
            continue
        if isinstance(jobs, list) and not any(isinstance(job, dict | list) for job in jobs):
            jobs = {f"J{k}": duration for k, duration in enumerate(jobs, len(records) + 1)}
        for record in _records(jobs, source):  # The two groups may name their jobs in different ways.
            names = [value for title, value in record.items() if header_rank("job", title) is not None]
            records.append({**({"job": names[0]} if len(names) == 1 else {}), **record, "kind": _GROUPS[fold(key)]})
    return records
