"""Standard output, for commands: a full disk or a closed pipe is one clear line."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from core.errors import InputError


@contextmanager
def printing() -> Iterator[None]:
    """Flush what the block prints, and turn a failure to write it into an `InputError`."""
    if sys.stdout is None:
        raise InputError("standard output: cannot write: it is closed")
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        with suppress(OSError):  # Python flushes once more as it exits, and must not fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # A reader such as `head` has seen enough.
            raise InputError(f"standard output: cannot write: {error.strerror}") from None


def show(text: str) -> None:
    with printing():
        print(text)
