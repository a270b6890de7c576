"""NSGA-II, AMOSA, HMHA, HMHA-OSF and a Pareto local search. Run them through `rushfront.solve`."""

from heuristics.parameters import Parameters

__all__ = ["Parameters"]
