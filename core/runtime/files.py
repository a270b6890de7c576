"""Write files so that a crash never leaves half of one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` when the block succeeds."""
    target = Path(os.path.realpath(path))
    check_writable(path)
    scratch = target.with_name(f".{secrets.token_hex(6)}.tmp{target.suffix}")
    try:
        create_like(scratch, target)
        yield scratch
        put_in_place(scratch, target)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def create_like(scratch: Path, target: Path) -> None:
    """Create a scratch file that no more people can read than the file that it will replace."""
    scratch.touch(target.stat().st_mode & 0o777 | 0o600 if target.exists() else 0o666)


def put_in_place(scratch: Path, target: Path) -> None:
    """Rename a finished file, with the mode of the old one. It is synced first, or a power cut could empty it."""
    with scratch.open("r+b") as file:
        os.fsync(file.fileno())
    if target.exists():
        scratch.chmod(target.stat().st_mode)
    scratch.replace(target)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_writable(path: PathLike) -> None:
    """Refuse a path that cannot become a file, before any work is spent on it."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not target.is_file():
        raise InputError(f"{path}: cannot write: it is not a regular file")
    if os.path.exists(target) and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise InputError(f"{path}: cannot write: the file is read-only")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: cannot write: the folder {Path(path).parent} does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{path}: cannot write: permission denied")
