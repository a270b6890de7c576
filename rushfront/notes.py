"""What the reader has to say, as data. A terminal prints a note, and a page shows it beside its cause."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

from core.errors import InputError, RushfrontWarning


class Answer(NamedTuple):
    """One way to settle a note."""

    label: str
    #: Keywords of `read_jobs`. The values of one that can be repeated add to those already given.
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Note:
    """A warning, a question or the cause of a refusal, and where in the files it comes from."""

    text: str
    file: str | None = None
    #: The header of the column.
    column: str | None = None
    #: The row's number, as the file's own editor shows it.
    row: int | None = None
    answers: tuple[Answer, ...] = ()
    #: What it is about, for programs: a column's role such as "due", or a word such as "hidden-rows".
    topic: str | None = None

    def __str__(self) -> str:
        if self.file is None:
            return self.text
        return f"{self.file}: {self.text}"


class RefusalError(InputError):
    """An `InputError` that knows its place in the files."""

    def __init__(self, message: str, note: Note | None = None) -> None:
        super().__init__(message)
        self.note = note or Note(message)


def note_of(error: InputError) -> Note:
    """Return any refusal as a note."""
    if isinstance(error, RefusalError):
        return error.note
    return Note(str(error))


class _Listener(NamedTuple):
    notes: list[Note]
    warns: bool


# Unlike the filters of `warnings`, this is each thread's own, so two uploads can be read at once.
_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


def tell(note: Note) -> None:
    """Hand a note to whoever is listening. It is a `RushfrontWarning` too, unless they have said otherwise."""
    listener = _listener.get()
    if listener is not None:
        listener.notes.append(note)
    if listener is None or listener.warns:
        warnings.warn(str(note), RushfrontWarning, stacklevel=2)


@contextmanager
def listening(*, warns: bool = False) -> Iterator[list[Note]]:
    """Collect the notes that are told in a block. A block further out does not hear them.

    >>> with listening() as notes:
    ...     tell(Note("2 hidden rows", file="plan.xlsx"))
    >>> str(notes[0])
    'plan.xlsx: 2 hidden rows'
    """
    listener = _Listener([], warns)
    token = _listener.set(listener)
    try:
        yield listener.notes
    finally:
        _listener.reset(token)
