"""The map as a graph of junctions and arcs, and snapping stops to it."""
