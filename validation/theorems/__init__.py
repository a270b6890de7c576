"""Check the paper's lemmas and theorems on small cases."""
