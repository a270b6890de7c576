"""The fast exact solver: label setting in one window of the front at a time."""
