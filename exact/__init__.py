"""Exact and certified solvers, and the references that check them."""

from exact.references.cpsat import CpSatModel
from exact.references.enumeration import osf_orders
from exact.references.lattice_graph import lattice_graph, write_dimacs
from exact.references.permutations import permutation_front
from exact.references.subsets import subset_front

__all__ = ["CpSatModel", "lattice_graph", "osf_orders", "permutation_front", "subset_front", "write_dimacs"]
