"""Flows from the linear transport LP: the first plan, rounding to the grid, and the λ scheme."""
