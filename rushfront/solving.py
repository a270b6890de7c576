"""`solve`: check the request and hand it to the right solver."""

from dataclasses import replace

from core.capabilities import METHODS, check_serves
from core.errors import InputError, check_choice, check_count, check_flag, check_number
from core.instance import Instance
from core.lattice import Lattice, order_is_best
from core.measures import MEASURES
from core.result import Result
from core.runtime.control import Control, Progress
from exact.orders.solver import Request
from exact.references.cpsat import solve_by_cpsat
from exact.references.enumeration import solve_by_enumeration
from exact.solver import best_front
from heuristics import parameters as heuristic
from heuristics.local_search.rounds import LocalSearch
from heuristics.parameters import Parameters


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    disruption: str = "total-delay",
    budget: float | None = None,
    gap: float | None = None,
    reorder: bool = False,
    seed: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find the Pareto front of cost against disruption, with a schedule for every point.

    Args:
        method: "auto" is exact within a work limit, and else approximate with a proved gap.
            "exact" gives the whole front or refuses. The others are "enumerate", "cpsat",
            "nsga2", "amosa", "hmha" and "hmha-osf".
        disruption: "total-delay", "max-delay", "total-shift", "max-shift" or "broken-promises".
        budget: choose the cheapest schedule with at most this disruption, and not the knee.
            "auto" then solves exactly only the part of a large front that it needs.
        gap: the gap to prove if the front is not exact. A smaller one buys more work, and a miss gives a warning.
        reorder: let planned jobs change order too. The paper's jobs only gain if the plan is not SPT.
        seed: for the methods that use chance; 0 by default.
        time_limit: seconds after which to return what is known, with an honest status.
        workers: threads; by default one for each core. The answer does not depend on it.
        parameters: the settings of the paper's heuristics.
        progress: called with a stage's name, the steps done and the steps in all (0 if unknown).

    Raises:
        InputError: a ValueError, for a request that is invalid or, as LimitError, too large.
    """
    check_instance(instance)
    check_choice("method", method, METHODS)
    check_choice("disruption", disruption, MEASURES)
    budget = None if budget is None else check_number("budget", budget)
    gap = None if gap is None else check_number("gap", gap, most=1)
    seed = 0 if seed is None else check_count("seed", seed)
    control = Control(time_limit, workers, progress)
    check_parameters(parameters)
    reorder = check_flag("reorder", reorder) and not order_is_best(instance, disruption)
    check_serves(
        method, [disruption, *instance.fields, *["reorder"] * reorder, *["parameters"] * (parameters is not None)]
    )

    if method in heuristic.METHODS:
        from heuristics.algorithms import run_heuristic

        return replace(run_heuristic(instance, method, parameters, seed, disruption, control), budget=budget)
    if method == "cpsat":
        return solve_by_cpsat(instance, disruption, budget, seed, control)
    if method == "enumerate":
        return solve_by_enumeration(Lattice(instance, disruption), control, budget)
    return best_front(Request(instance, disruption, not reorder, LocalSearch, method, gap, budget, seed), control)


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {type(instance).__name__}; read_jobs makes one from a file")


def check_parameters(parameters: object) -> None:
    if parameters is not None and not isinstance(parameters, Parameters):
        raise InputError(f"parameters must be a rushfront.Parameters, not {type(parameters).__name__}")
