"""Solvers for the paper's jobs in the plan's order, where a schedule is a path through a lattice."""
