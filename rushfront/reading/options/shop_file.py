"""The shop file: options in TOML, so that the daily command stays short."""

import difflib
import re
import tomllib
from dataclasses import replace
from datetime import date
from typing import Any

from core.errors import InputError
from rushfront.reading.bytes.encodings import decode
from rushfront.reading.options.layout import OPTIONS, Layout, flag_of
from rushfront.reading.table.files import read_content

#: The keys that only `rushfront solve` uses.
SOLVE_KEYS = {"disruption": str, "reorder": bool, "budget": float, "gap": float, "time_limit": float, "method": str}
SOLVE_KEYS |= {"seed": int, "workers": int}
MAX_CHARACTERS = 1 << 20
_NAMES = {name: name for name in (*OPTIONS, *SOLVE_KEYS) if name != "shop"} | {"new": "new_jobs"}
_TYPES: dict[type, tuple[tuple[type, ...], str]] = {
    str: ((str, int), "text"),
    float: ((int, float), "a number"),
    int: ((int,), "a whole number"),
    bool: ((bool,), "true or false"),
    list: ((str, int, list), "text, or a list of texts"),
    dict: ((str, dict), "text or a table"),
}


def with_shop(layout: Layout) -> tuple[Layout, dict[str, Any]]:
    """Fill in what the caller left open from the shop file. Also return its options for solving."""
    if layout.shop is None:
        return layout, {}
    data, source = read_content(layout.shop)
    values = parse_shop(decode(data, source)[0] if isinstance(data, bytes) else data, source)
    solving = {name: values.pop(name) for name in SOLVE_KEYS if name in values}
    shop = Layout(**values)
    taken = {name: getattr(shop, name) for name in values if getattr(layout, name) is None}
    layout = replace(layout, **taken, shop=None, from_shop=frozenset(taken))
    if shop.where and "where" not in taken:  # A test of another column still holds.
        own = {_column(test) for test in layout.where}
        layout = replace(layout, where=[*(test for test in shop.where if _column(test) not in own), *layout.where])
    return layout, solving


def parse_shop(text: str, source: str) -> dict[str, Any]:
    """Return the options by their names in Python."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: a shop file holds at most {MAX_CHARACTERS:,} characters")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid TOML: {error}") from None
    values: dict[str, Any] = {}
    for key, value in document.items():
        try:
            if (name := _NAMES.get(key.replace("-", "_"))) is None:
                close = difflib.get_close_matches(key[:50], [key_of(name) for name in _NAMES.values()], 1)
                raise InputError(f"there is no option {key!r}" + "".join(f"; did you mean {one}?" for one in close))
            if name in values:
                raise InputError(f"{key} is given twice")
            values[name] = _checked(key, name, value)
        except InputError as error:
            found = re.search(rf"^[ \t\[\"']*{re.escape(key)}(?![\w-])", text, re.MULTILINE)
            line = f", line {text.count(chr(10), 0, found.start()) + 1}" if found else ""
            raise InputError(f"{source}{line}: {error}") from None
    return values


def key_of(name: str) -> str:
    return flag_of(name).lstrip("-") if name in OPTIONS else name.replace("_", "-")


def _checked(key: str, name: str, value: Any) -> Any:
    allowed, wanted = _TYPES[SOLVE_KEYS.get(name) or OPTIONS[name].metadata["type"]]
    is_moment = name in ("now", "clock") and isinstance(value, date | float)
    parts = value if isinstance(value, list) else value.values() if isinstance(value, dict) else ()
    if not (type(value) in allowed or is_moment) or any(type(part) not in (str, int, float) for part in parts):
        raise InputError(f"{key} must be {wanted}, not {value!r}")
    if name in OPTIONS:
        Layout(**{name: value})
    return value


def _column(test: str) -> str:
    return test.partition("=")[0].rstrip("! ").strip().casefold()
