"""What a file said about its jobs, beyond the jobs themselves. No solver looks at it."""

from datetime import datetime
from typing import NamedTuple, Protocol

from core.arrays import Floats


class Calendar(Protocol):
    """What `core` needs of a `rushfront.Clock`."""

    unit: str

    def at(self, time: float, *, starting: bool = False) -> datetime: ...

    def format(self, time: float, *, starting: bool = False) -> str: ...

    def settings(self) -> dict[str, str]: ...


class Origin(NamedTuple):
    clock: Calendar | None = None
    #: The headers of columns of due dates or deadlines that were not used.
    unused_dates: tuple[str, ...] = ()
    #: Each job's earliest date in those columns, or None if they could not be read.
    unused_times: Floats | None = None
    #: Whether the plan was sorted on reading, so that the user has not seen its order.
    resorted: bool = False
