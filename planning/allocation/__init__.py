"""Which depot sends how much to which site: the λ scheme and the proved search."""
