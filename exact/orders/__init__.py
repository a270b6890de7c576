"""The search over orders, which serves all that the lattice cannot: fields, and plans that may change."""
