"""A job as a shop has it."""

from dataclasses import dataclass
from typing import Any

from core.errors import check_number

#: The fields that the paper's jobs lack.
FIELDS = ("weight", "due", "deadline", "release", "decline_cost")


@dataclass(frozen=True)
class Job:
    """A job with a name and a normal duration. All times count in the unit of the durations.

    Args:
        weight: multiplies the job's finish time in the cost, and its delay in "total-delay".
        due: the promise. Without it, a planned job's promise is its finish in the plan.
        deadline: no returned schedule ends the job later.
        release: the job starts no earlier, and the machine may wait for it.
        decline_cost: a new job with this field may be turned down, which adds it to the cost.

    >>> Job("R", 2, due=5)
    Job('R', 2, due=5)
    """

    name: str
    duration: float
    weight: float = 1
    due: float | None = None
    deadline: float | None = None
    release: float = 0
    decline_cost: float | None = None

    def __post_init__(self) -> None:
        values: dict[str, Any] = vars(self)
        values["name"] = str(self.name)
        values["release"] = 0 if self.release is None else self.release
        for field in ("duration", *FIELDS):
            positive = field in ("duration", "weight")
            if values[field] is not None or positive:
                signed = field in ("due", "deadline", "release")
                what = f"the {field} of job {self.name!r}"
                values[field] = check_number(what, values[field], positive=positive, signed=signed)

    def __repr__(self) -> str:
        given = [field for field in FIELDS if getattr(self, field) != getattr(Job, field)]
        fields = "".join(f", {field}={getattr(self, field):.15g}" for field in given)
        return f"Job({self.name!r}, {self.duration:.15g}{fields})"
