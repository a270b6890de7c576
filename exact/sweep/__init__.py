"""Label setting over the whole lattice, for small instances."""
