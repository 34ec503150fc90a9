"""Small helpers that every package shares: errors, units, the cache and progress."""
