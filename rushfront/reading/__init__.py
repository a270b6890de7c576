"""Read the files that people have. `instances.read_jobs` is the way in."""
