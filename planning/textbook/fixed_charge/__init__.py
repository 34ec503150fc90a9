"""The fixed-charge transportation problem."""
