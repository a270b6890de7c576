"""Units of time, working hours, and the clock that turns times into dates."""
