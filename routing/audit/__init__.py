"""The audit of a route against the map, independent of the path search."""
