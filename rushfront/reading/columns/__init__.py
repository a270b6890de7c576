"""Step 3: what each column holds, and which rows count."""
