"""The audit: a finished plan, checked again against the day's input."""
