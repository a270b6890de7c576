"""What the caller says about the files. The flags, the keywords and the shop file's keys all come from here."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date, tzinfo
from typing import Any

from core.errors import InputError, check_choice, check_number
from rushfront.calendar.clock import Clock
from rushfront.reading.table.cells import as_text

JOBS, TIME, SHOP, FILES = "Which jobs", "Time", "Due dates and other columns", "Reading files"
#: What each optional column holds.
ROLES = (
    "job",
    "duration",
    "kind",
    "due",
    "deadline",
    "release",
    "weight",
    "decline",
    "start",
    "finish",
    "quantity",
    "setup",
)


def _option(panel: str, metavar: str, text: str, kind: Any = str, flag: str | None = None) -> Any:
    return field(default=None, metadata={"panel": panel, "metavar": metavar, "help": text, "type": kind, "flag": flag})


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Whatever is None is worked out, or not used."""

    shop: Any = _option(JOBS, "FILE", "Take options from this TOML file; rushfront init writes one.")
    new_jobs: Any = _option(JOBS, "JOB", "This job is a new order; repeatable.", list, "--new")
    where: Any = _option(JOBS, "TEST", 'Keep the rows where "Machine=Lathe,Saw" or "Status!=Done"; repeatable.', list)
    firm: Any = _option(JOBS, "JOB", "This job's promise is a deadline; repeatable.", list)
    plan_order: Any = _option(JOBS, "ORDER", "given (the default), or spt to sort the plan first.")

    now: Any = _option(TIME, "T", "When the orders arrive: a number, or a date. Jobs that have started are frozen.")
    clock: Any = _option(TIME, "DATE", "The date of time 0, such as 2026-03-02T06:00.")
    unit: Any = _option(TIME, "U", "The unit of time: s, min, h or d.")
    shifts: Any = _option(TIME, "HOURS", 'Working hours, such as "Mo-Fr 06:00-14:00; Dec 25 off".')
    timezone: Any = _option(TIME, "ZONE", "Such as Europe/Berlin, to follow summer time.")
    b: Any = _option(TIME, "B", "A job of duration p that starts at t takes p(a + bt). Default: 0.", float, "-b")
    a: Any = _option(TIME, "A", "The factor on durations at time 0. Default: 1.", float, "-a")

    due_column: Any = _option(SHOP, "NAME", "When each job is promised. A column is a header or a number.")
    deadline_column: Any = _option(SHOP, "NAME", "When it must be done.")
    release_column: Any = _option(SHOP, "NAME", "When it can start.")
    weight_column: Any = _option(SHOP, "NAME", "How much it counts; larger is more.")
    weights: Any = _option(SHOP, "PAIRS", "The weight of each word in that column, such as high=3,low=1.", dict)
    decline_column: Any = _option(SHOP, "NAME", "What it costs to turn a new order down.")
    start_column: Any = _option(SHOP, "NAME", "The plan's own starts, which give its order.")
    finish_column: Any = _option(SHOP, "NAME", "The plan's own finishes, which are its promises.")
    quantity_column: Any = _option(SHOP, "NAME", "Pieces, if the duration is for one.")
    setup_column: Any = _option(SHOP, "NAME", "Set-up time, which is added.")
    ignore_column: Any = _option(SHOP, "NAME", "Do not warn that this column is unused; repeatable.", list)

    job_column: Any = _option(FILES, "NAME", "The names. Order+Operation joins two columns.")
    duration_column: Any = _option(FILES, "NAME", "The normal durations.")
    kind_column: Any = _option(FILES, "NAME", "The column that says planned or new.")
    kinds: Any = _option(FILES, "PAIRS", "Your words in that column, such as hot=new,*=planned.", dict)
    sheet: Any = _option(FILES, "NAME", "The sheet of JOBS, by name or number.")
    new_sheet: Any = _option(FILES, "NAME", "The sheet of NEW.")
    hidden_rows: Any = _option(FILES, "WHAT", "read or skip a sheet's hidden rows.")
    date_order: Any = _option(FILES, "ORDER", "dmy or mdy, to settle 03/04/2026.")
    time_format: Any = _option(FILES, "FORM", "h:mm or m:ss, to settle 45:00.")
    day_hours: Any = _option(FILES, "H", 'The hours in a duration of "1 day". Default: 24.', float)
    decimal: Any = _option(FILES, "MARK", "point or comma, to settle 1,250.")
    encoding: Any = _option(FILES, "NAME", "The text encoding, such as cp1251.")

    #: The options whose values came from a shop file.
    from_shop: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        values = vars(self)
        for option in OPTIONS.values():
            if (value := values[option.name]) is not None and option.name != "shop":
                values[option.name] = _normal(option.name, option.metadata["type"], value)
        for name, choices in (("plan_order", ("given", "spt")), ("hidden_rows", ("read", "skip"))):
            if values[name] is not None:
                check_choice(name.replace("_", " "), values[name], choices)
        if self.time_format is not None:
            check_choice("time format", self.time_format, ("h:mm", "m:ss"))
        if self.day_hours is not None:
            check_number("day hours", self.day_hours, positive=True, most=24)
        if self.weights is not None:
            values["weights"] = {word: _weight(word, weight) for word, weight in self.weights.items()}
        for kind in (self.kinds or {}).values():
            check_choice("each of the kinds", kind, ("planned", "new"))

    @property
    def chosen(self) -> dict[str, str]:
        """The caller's own choice of column for some of the roles."""
        return {role: column for role in ROLES if (column := getattr(self, f"{role}_column")) is not None}

    def without_the_shops_columns(self) -> "Layout":
        """A shop file describes the shop's export, and not the schedules that we write."""
        dropped = [name for name in self.from_shop if OPTIONS[name].metadata["panel"] in (SHOP, FILES)]
        return replace(self, **dict.fromkeys([*dropped, *self.from_shop & {"where", "plan_order"}]))  # type: ignore[arg-type]


OPTIONS = {option.name: option for option in fields(Layout) if option.metadata}


def flag_of(name: str) -> str:
    return OPTIONS[name].metadata["flag"] or "--" + name.replace("_", "-")


def _normal(name: str, kind: type, value: Any) -> Any:
    """Bring a value to one form: text, a number, a tuple of texts, or a dict by lower-case words."""
    if kind is float:
        return check_number(name.replace("_", " "), value, positive=name != "b")
    if kind is list:
        return tuple(map(as_text, value if isinstance(value, Iterable) and not isinstance(value, str) else [value]))
    if kind is dict:
        return _pairs(name, value)
    if name == "now" and not isinstance(value, str | date):
        return check_number(name, value)
    return (
        value if isinstance(value, Clock | date | tzinfo) and name in ("now", "clock", "timezone") else as_text(value)
    )


def _weight(word: str, weight: Any) -> float:
    with suppress(ValueError):
        weight = float(weight) if isinstance(weight, str) else weight
    return check_number(f"the weight of {word!r}", weight, positive=True)


def _pairs(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        parts = [part.rpartition("=") for part in as_text(value).split(",")]
        if not all(mark for _, mark, _ in parts):
            example = OPTIONS[name].metadata["help"].rpartition(" ")[2]
            raise InputError(f"{name} must be pairs such as {example[:-1]}, not {value!r}")
        value = {word: meaning.strip() for word, _, meaning in parts}
    return {as_text(word).strip().casefold(): meaning for word, meaning in value.items()}
