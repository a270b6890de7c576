"""The search over sets of finished jobs."""
