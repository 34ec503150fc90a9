"""A surface whose polynomial coefficients are given in the scenario."""

import numpy as np

from ...config.common.errors import InputError, Problem
from ...config.schema.tariffs import Polynomial
from .surface import Surface


def given_surface(given: Polynomial, factor: float) -> Surface:
    """Raises InputError if its prices, times `factor`, would overflow."""
    pieces = given.pieces
    height = max(len(piece.coefficients) for piece in pieces)
    width = max(len(row) for piece in pieces for row in piece.coefficients)
    coefficients = np.zeros((height, width, len(pieces)))
    for k, piece in enumerate(pieces):
        for i, row in enumerate(piece.coefficients):
            coefficients[i, : len(row), k] = [given.scale * value for value in row]
    surface = Surface(
        distance_km=given.distance_km,
        load_t=given.load_t,
        reach_km=given.distance_km[1],
        reach_t=given.load_t[1],
        up_to_t=np.array([piece.up_to_t for piece in pieces]),
        coefficients=coefficients,
        centre_t=np.zeros(len(pieces)),
        half_t=np.ones(len(pieces)),
    )
    with np.errstate(all="ignore"):
        largest = np.polynomial.polynomial.polyval2d(
            surface.reach_t, surface.reach_km, np.abs(coefficients)
        )
    if not np.all(largest * factor < 1e30):
        remedy = "Check the exponents: coefficients[i][j] goes with load^i · distance^j"
        raise InputError(Problem("A tariff's polynomial gives prices too large to use", remedy))
    return surface
