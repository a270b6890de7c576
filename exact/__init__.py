"""Exact and certified solvers, and the references that check them."""

from exact.cpsat import CpSatModel
from exact.enumeration import osf_orders
from exact.graph import lattice_graph, write_dimacs
from exact.permutations import permutation_front
from exact.subsets import subset_front

__all__ = ["CpSatModel", "lattice_graph", "osf_orders", "permutation_front", "subset_front", "write_dimacs"]
