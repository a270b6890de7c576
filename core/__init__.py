"""The problem and its mathematics: instances, schedules, the lattice, fronts and results."""

from core.errors import InputError, LimitError, RushfrontWarning
from core.front import Front
from core.generator import generate
from core.history import History
from core.instance import Instance
from core.job import Job
from core.lattice import count_schedules
from core.lemmas import least_cost, makespan
from core.machine import Machine
from core.result import Options, Result
from core.schedule import Schedule, append_new, evaluate, sort_all

__all__ = [
    "Front",
    "History",
    "InputError",
    "Instance",
    "Job",
    "LimitError",
    "Machine",
    "Options",
    "Result",
    "RushfrontWarning",
    "Schedule",
    "append_new",
    "count_schedules",
    "evaluate",
    "generate",
    "least_cost",
    "makespan",
    "sort_all",
]
