"""Options that several commands share."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, is_dataclass
from typing import Annotated, Any

import typer

from core.errors import InputError
from core.measures import MEASURES
from core.runtime.files import check_writable
from heuristics.parameters import Parameters
from rushfront.reading.job_files import JobFiles
from rushfront.reading.options.layout import OPTIONS, Layout, flag_of
from rushfront.reading.options.shop_file import with_shop


def option(text: str, *names: str, panel: str | None = None, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar, show_default=False)


def flag(text: str, name: str, panel: str | None = None) -> Any:
    """A flag takes no value, so none is shown."""
    return option(text, name, panel=panel, metavar=" ")


_tuning = functools.partial(option, panel="The paper's heuristics", metavar="N")

MEASURE_HELP = f"{', '.join(MEASURES)}. Default: total-delay."
Disruption = Annotated[str, option(MEASURE_HELP, metavar="MEASURE")]
AsJson = Annotated[bool, flag("Print one JSON object and nothing else.", "--json")]
Seed = Annotated[int, option("The seed for all chance. Default: 0.", metavar="S")]
Workers = Annotated[int | None, option("Threads. Default: one for each core.", metavar="N")]
Scheduler = Annotated[str | None, option("Run on the Dask cluster at this address.", metavar="ADDRESS")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one argument. Typer sees its fields."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    flat = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for p in own
        for parameter in (_parameters(groups[p.name]) if p.name in groups else [p])
    ]

    @functools.wraps(command)
    def run(**options: Any) -> None:
        built = {
            name: group(**{p.name: options.pop(p.name) for p in _parameters(group)}) for name, group in groups.items()
        }
        command(**built, **options)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def _parameters(group: type) -> list[inspect.Parameter]:
    if group is not Layout:
        return list(inspect.signature(group).parameters.values())
    parameters = []
    for name, described in OPTIONS.items():
        about = described.metadata
        kind = {list: list[str] | None, float: float | None}.get(about["type"], str | None)
        shown = option(about["help"], flag_of(name), panel=about["panel"], metavar=about["metavar"])
        annotation = Annotated[kind, shown]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    return parameters


@dataclass
class JobOptions:
    jobs: Annotated[str, typer.Argument(help="The jobs, as CSV, TSV, a workbook or JSON; - is standard input.")]
    new: Annotated[str | None, typer.Argument(help="The new jobs, if JOBS is only the plan.", show_default=False)] = (
        None
    )

    def load(self, layout: Layout) -> JobFiles:
        return JobFiles(self.jobs, self.new, with_shop(layout)[0])

    def check_outputs(self, outputs: Iterable[str], layout: Layout) -> None:
        """Refuse outputs that cannot be written, or that would replace an input or each other."""
        taken = {_identity(path): "an input" for path in (self.jobs, self.new, layout.shop) if path}
        for path in outputs:
            check_writable(path)
            if (identity := _identity(path)) in taken:
                raise InputError(f"{path}: this would overwrite {taken[identity]}; choose another name")
            taken[identity] = "another output"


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
    keep_all: Annotated[
        bool, flag("Return every non-dominated point found.", "--keep-all", "The paper's heuristics")
    ] = False

    def parameters(self) -> Parameters | None:
        given = {name: value for name, value in asdict(self).items() if value is not None and value is not False}
        return Parameters(**given) if given else None
