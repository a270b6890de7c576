"""Options that several commands share."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, fields, is_dataclass
from typing import Annotated, Any, NamedTuple

import typer

from core.errors import InputError
from core.instance import Instance
from core.measures import MEASURES
from core.runtime.files import check_writable
from heuristics.parameters import Parameters
from rushfront.clock import Clock, parse_moment
from rushfront.reading.instances import JobFiles, Layout


def option(text: str, *names: str, panel: str | None = None, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar, show_default=False)


_reading = functools.partial(option, panel="Reading files", metavar="NAME")
_tuning = functools.partial(option, panel="The paper's heuristics", metavar="N")

Disruption = Annotated[str, option(f"{', '.join(MEASURES)}. Default: total-delay.", metavar="MEASURE")]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", "--json")]
Seed = Annotated[int, option("The seed for all chance. Default: 0.", metavar="S")]
Workers = Annotated[int | None, option("Threads. Default: one for each core.", metavar="N")]
Scheduler = Annotated[str | None, option("Run on the Dask cluster at this address.", metavar="ADDRESS")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one argument. Typer sees its fields."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}

    @functools.wraps(command)
    def run(**options: Any) -> None:
        built = {name: group(**{f.name: options.pop(f.name) for f in fields(group)}) for name, group in groups.items()}
        command(**built, **options)

    flat = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for p in own
        for parameter in (inspect.signature(groups[p.name]).parameters.values() if p.name in groups else [p])
    ]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


class Loaded(NamedTuple):
    instance: Instance
    files: JobFiles
    clock: Clock | None


@dataclass
class JobOptions:
    jobs: Annotated[
        str,
        typer.Argument(help="CSV, TSV, xlsx or JSON with the columns job, duration and kind; - is standard input."),
    ]
    new: Annotated[str | None, typer.Argument(help="The new jobs, if JOBS is only the plan.", show_default=False)] = (
        None
    )
    a: Annotated[float | None, option("A job of duration p that starts at t takes p(a + bt). Default: 1.", "-a")] = None
    b: Annotated[float | None, option("How fast jobs deteriorate, per unit of time. Default: 0.", "-b")] = None
    plan_order: Annotated[str, option("given (the rows' order, the default) or spt.", metavar="ORDER")] = "given"
    now: Annotated[str | None, option("When the orders arrive: a number, or a date with --clock.", metavar="T")] = None
    clock: Annotated[str | None, option("The date of time 0, such as 2026-03-02T06:00.", metavar="DATE")] = None
    unit: Annotated[str | None, option("The unit of time: s, min, h or d.", "--unit", metavar="U")] = None
    sheet: Annotated[str | None, _reading("The sheet of JOBS, by name or number.")] = None
    new_sheet: Annotated[str | None, _reading("The sheet of NEW.")] = None
    job_column: Annotated[str | None, _reading("The column of names, by header or number.")] = None
    duration_column: Annotated[str | None, _reading("The column of normal durations.")] = None
    kind_column: Annotated[str | None, _reading("The column that says planned or new.")] = None
    decimal: Annotated[str | None, _reading("point or comma, to settle 1,250.", metavar="MARK")] = None
    encoding: Annotated[str | None, _reading("The text encoding, such as cp1251.")] = None

    def load(self) -> Loaded:
        files = JobFiles(self.jobs, self.new, Layout(**{f.name: getattr(self, f.name) for f in fields(Layout)}))
        if self.clock is not None and files.unit is None:
            raise InputError("--clock needs to know the unit of the durations; give --unit")
        clock = None if self.clock is None else Clock(self.clock, str(files.unit))
        return Loaded(files.instance(self.a, self.b, self._now(clock), self.plan_order), files, clock)

    def check_outputs(self, outputs: Iterable[str]) -> None:
        """Refuse outputs that cannot be written, or that would replace an input or each other."""
        taken = {_identity(path): "an input" for path in (self.jobs, self.new) if path}
        for path in outputs:
            check_writable(path)
            if (identity := _identity(path)) in taken:
                raise InputError(f"{path}: this would overwrite {taken[identity]}; choose another name")
            taken[identity] = "another output"

    def _now(self, clock: Clock | None) -> float | None:
        if self.now is None:
            return None
        try:
            return float(self.now)
        except ValueError:
            if clock is None:
                raise InputError(f"--now must be a number, or a date if --clock is given, not {self.now!r}") from None
            return clock.time_of(parse_moment("--now", self.now))


def _identity(path: str) -> object:
    """Return what a path points to, through any links. "-" is whatever standard input reads."""
    try:
        status = os.stat(0 if path == "-" else path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


@dataclass
class HeuristicOptions:
    population: Annotated[int | None, _tuning("Default: 100 to 200, by size.")] = None
    iterations: Annotated[int | None, _tuning("Default: 200, or no limit with --evaluations.")] = None
    evaluations: Annotated[int | None, _tuning("Stop within this many evaluations.")] = None
    crossover: Annotated[float | None, _tuning("Pc. Default: 0.9.", metavar="P")] = None
    mutation: Annotated[float | None, _tuning("Pm. Default: 0.1.", metavar="P")] = None
    climbs: Annotated[int | None, _tuning("Hill-climbing moves. Default: 3.")] = None
    chain_length: Annotated[int | None, _tuning("Metropolis steps. Default: 3.")] = None
    hard_limit: Annotated[int | None, _tuning("HL. Default: the population.")] = None
    soft_limit: Annotated[int | None, _tuning("SL. Default: twice HL.")] = None
    cooling: Annotated[float | None, _tuning("Default: 0.95.", metavar="X")] = None
    first_acceptance: Annotated[float | None, _tuning("Sets the first temperature. Default: 0.9.", metavar="P")] = None
    acceptance: Annotated[str | None, _tuning("divide (the default) or printed.", metavar="RULE")] = None
    keep_all: Annotated[bool, _tuning("Return every non-dominated point found.", "--keep-all", metavar=None)] = False

    def parameters(self) -> Parameters | None:
        given = {name: value for name, value in asdict(self).items() if value is not None and value is not False}
        return Parameters(**given) if given else None
