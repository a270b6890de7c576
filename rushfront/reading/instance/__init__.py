"""Step 5: jobs, their plan and their clock, as an instance."""
