"""Lower bounds over all orders, from a price on machine time."""
