"""Routing without a day: routes between points, tables of distances, and the network itself."""
