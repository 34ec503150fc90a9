"""A proved lower bound on the cost of a day of format 2 on which trucks take one trip at a time."""
