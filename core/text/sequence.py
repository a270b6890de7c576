"""The order of work in a few lines."""

from collections.abc import Iterator
from typing import NamedTuple

from core.instance import Instance
from core.schedule import Schedule
from core.text.formatting import COLUMNS, short_name, width

ORDER_LINES = 3
#: A stretch of the plan that has this many jobs is shown by its two ends.
_LONG_STRETCH = 4
#: The room for " and 1,000 more".
_ROOM_FOR_THE_REST = 18


class _Piece(NamedTuple):
    text: str
    jobs: int


def order_lines(schedule: Schedule) -> list[str]:
    """Return a heading, and the jobs that have not started."""
    instance = schedule.instance
    jobs = schedule.order[instance.frozen :].tolist()
    if not jobs:
        state = "has started or is declined" if schedule.declined else "has started"
        return [f"Every job {state}, so there is nothing to move."]
    lines = _fill(instance, jobs)
    key = "* is new"
    if any(" .. " in line for line in lines):
        key += "; .. runs as planned"
    heading = "Order after the frozen jobs" if instance.frozen else "Order"
    return [f"{heading} ({key}):", *lines]


def _fill(instance: Instance, jobs: list[int]) -> list[str]:
    lines = [""]
    left = len(jobs)
    for piece in _pieces(instance, jobs):
        is_last_line = len(lines) == ORDER_LINES
        room = COLUMNS
        if is_last_line and left > piece.jobs:
            room -= _ROOM_FOR_THE_REST
        if lines[-1] and width(f"{lines[-1]} {piece.text},") > room:
            if is_last_line:
                lines[-1] += f" and {left:,} more"
                break
            lines.append("")
        left -= piece.jobs
        lines[-1] += " " if lines[-1] else "  "
        lines[-1] += f"{piece.text}," if left else piece.text
    return lines


def _pieces(instance: Instance, jobs: list[int]) -> Iterator[_Piece]:
    """Yield the order in pieces. A long stretch of the plan is one piece."""
    place = 0
    while place < len(jobs):
        name = short_name(instance.names[jobs[place]])
        length = _stretch_length(instance, jobs, place)
        if length >= _LONG_STRETCH:
            last = short_name(instance.names[jobs[place + length - 1]])
            piece = _Piece(f"{name} .. {last}", length)
        elif jobs[place] >= len(instance.planned):
            piece = _Piece(f"*{name}", 1)
        else:
            piece = _Piece(name, 1)
        yield piece
        place += piece.jobs


def _stretch_length(instance: Instance, jobs: list[int], first: int) -> int:
    """Return how many jobs from a place on follow each other as they do in the plan."""
    if instance.origin.resorted:  # The user has not seen this plan's order.
        return 1
    end = first + 1
    while end < len(jobs) and jobs[end] == jobs[end - 1] + 1 and jobs[end] < len(instance.planned):
        end += 1
    return end - first
