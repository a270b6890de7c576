"""Limits on work count labels and never seconds, so answers repeat. Each engine states its own."""


class TooMuchWork(Exception):
    """A limit would be passed. The message completes "the exact front is too large: ..."."""
