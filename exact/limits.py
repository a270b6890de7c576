"""Limits on work count labels and never seconds, so answers repeat. Each engine states its own."""

#: The smallest gap that can be asked for. It takes up to two million points.
LEAST_GAP = 1e-6
DEFAULT_GAP = 0.001


class TooMuchWork(Exception):
    """A limit would be passed. The message completes "the exact front is too large: ..."."""
