"""Solvers for cost matrices, without roads: transportation, fixed charge and assignment."""
