"""Step 4: cells as numbers, lengths of time and moments."""
