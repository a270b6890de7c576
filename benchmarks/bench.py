"""One run of the benchmarks: its inputs, and the targets checked so far."""

import operator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from benchmarks import workloads
from benchmarks.workloads import Measured
from rushfront import Instance, generate

Rows = list[list[str]]
_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass
class Bench:
    scratch: Path
    #: The caller's job files, and sets of weighted tardiness instances with any published values.
    own: dict[str, Instance]
    tardiness: dict[str, tuple[list[Instance], list[float]]]
    #: A checkout of an earlier commit, to compare with.
    earlier: Path | None
    #: A folder of other people's data sets, and the step by which their instances are taken.
    data: Path | None = None
    sample: int = 1
    targets: Rows = field(default_factory=lambda: [["Measure", "Value", "Target", "Met"]])

    def check(self, name: str, value: float, sign: str, target: float) -> None:
        met = _SIGNS[sign](value, target)
        self.targets.append([name, f"{value:.4g}", f"{sign} {target:g}", "yes" if met else "NO"])

    @cached_property
    def yardstick(self) -> Measured:
        return workloads.run(workloads.solve, generate(130, 55))


def usage(found: Measured) -> list[str]:
    return [f"{found.seconds:.3g}", f"{found.megabytes:.0f}", f"{found.size:,}"]


def proof(found: Measured) -> str:
    return f"gap {found.gap:.4f}" if found.gap else found.status
