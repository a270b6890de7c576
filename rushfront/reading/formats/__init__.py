"""Each kind of file, turned into a table."""
