"""The classical methods for the plain transportation table."""
