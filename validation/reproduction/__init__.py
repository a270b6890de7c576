"""Rerun the paper's experiments."""
