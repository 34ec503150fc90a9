"""Timing, inputs and a browser for the benchmarks."""
