"""Reading single cells as numbers, dates, positions and words."""
