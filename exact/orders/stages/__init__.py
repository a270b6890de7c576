"""The stages of the search over orders. `exact.orders.solver.stages_for` puts them in sequence."""
