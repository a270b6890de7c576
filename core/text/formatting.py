"""Numbers, names and tables as plain text."""

import math
import unicodedata
from collections.abc import Sequence


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c for c in text)


def width(text: str) -> int:
    """Return how many terminal columns a text takes."""
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def decimals_for(scale: float) -> int:
    """Return how many decimals show a value of this size to four digits."""
    return max(3 - math.floor(math.log10(scale)), 0) if scale > 0 else 0


def number(value: float, decimals: int) -> str:
    """Format a number without separators, so that it can be typed back in."""
    return f"{value:.6g}" if decimals > 9 or abs(value) >= 1e13 else f"{round(value, decimals) + 0:.{decimals}f}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def table(rows: Sequence[Sequence[str]], left: int = 0) -> list[str]:
    """Align rows in columns, the first `left` to the left and the others to the right."""
    sizes = [max(map(width, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell + " " * (size - width(cell)) if k < left else " " * (size - width(cell)) + cell
            for k, (cell, size) in enumerate(zip(row, sizes, strict=True))
        ).rstrip()
        for row in rows
    ]


def markdown(rows: Sequence[Sequence[str]]) -> str:
    """Return rows, the first of them the header, as a Markdown table."""
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def listed(items: Sequence[str], most: int = 6) -> str:
    """Join items with commas and "and", and cut a long list short.

    >>> listed("abc"), listed("abcd", 2)
    ('a, b and c', 'a, b and 2 more')
    """
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
