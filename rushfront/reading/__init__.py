"""Read the files that people have, in five steps: bytes, table, columns, values, instance."""
