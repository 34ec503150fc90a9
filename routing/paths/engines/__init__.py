"""Shortest-path methods. Each takes a `Graph` and returns its `Trees`."""
