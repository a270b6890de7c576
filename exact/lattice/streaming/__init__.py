"""Exact fronts that go to disk as they are found."""
