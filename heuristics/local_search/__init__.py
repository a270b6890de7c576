"""A Pareto local search that serves every field, measure and scope."""
