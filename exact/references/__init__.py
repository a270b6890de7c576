"""Second opinions, which share no search with the solvers."""
