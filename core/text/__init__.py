"""Numbers, tables and results in words."""
