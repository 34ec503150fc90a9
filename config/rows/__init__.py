"""From the rows of the depots, sites and fleet tables to a Day."""
