"""Step 2: each kind of file, turned into rows of cells."""
