"""Step 1: open a source, and turn its bytes into text."""
