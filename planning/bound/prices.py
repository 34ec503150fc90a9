"""Straight lines in the load that lie under a carrier's prices."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.units import to_kg
from ...config.day import Day
from ...costing.tariff import Carrier, Tariff
from ...costing.trips import radial_km
from .lanes import Lanes, Truck

_STEPS = 128
_POLYNOMIAL_MARGIN = 0.25
"""How far a polynomial can fall between two samples, as a share of the range of all samples.

By Markov's inequality for the second derivative, 0.14 is enough for degree 12 and 128 steps.
"""


def prices_under(
    day: Day, goods: str, tariff: Tariff, truck: Truck, lanes: Lanes
) -> Iterator[tuple[Carrier | None, Lanes, Floats]]:
    """For each range of loads in which prices do not jump: its lanes, and [end, lane] two prices.

    No load costs less than the line between the two, which are for the lightest and the heaviest
    load. Each carrier with a limited number of trucks comes by itself; None is all the others.
    """
    settings = day.scenario.tariffs[day.scenario.tariff_key(goods) or ""]
    is_polynomial = settings.polynomial is not None or tariff.is_fitted
    straight_km = radial_km(list(day.depots.values()), list(day.sites.values()))
    groups = [carrier if carrier.trucks else None for carrier in tariff.carriers]
    for below_kg, top_kg in pairwise([0, *map(to_kg, tariff.load_breaks_t), truck.payload_kg]):
        part = lanes.between(below_kg + 1, top_kg)
        if not len(part.line):
            continue
        distances = part.legs[:, 0], straight_km[part.depot, part.site]
        for steps in (_STEPS,) if is_polynomial else (1, _STEPS):
            load_t = np.linspace(part.least_kg, part.most_kg, steps + 1) / 1000
            offers = tariff.offers(distances[0], load_t, truck.truck_type, distances[1])
            if np.array_equal(offers[:, 0], offers[:, -1]):  # a table's price for a whole band
                break
        ends = np.array([line_under(prices, is_polynomial) for prices in offers])
        for group in dict.fromkeys(groups):
            least = ends[[other == group for other in groups]].min(axis=0)
            quoted = np.isfinite(least).all(axis=0)
            yield group, part.where(quoted), least[:, quoted]


def line_under(prices: Floats, is_polynomial: bool) -> Floats:
    """The two ends of a line under the prices, which are [sample, lane] at equal steps of load."""
    least, is_quoted = prices.min(axis=0), np.isfinite(prices).all(axis=0)
    prices = np.where(is_quoted, prices, 0)
    chord = np.linspace(prices[0], prices[-1], len(prices))
    if is_polynomial:
        above = prices - chord
        shift = above.min(axis=0) - _POLYNOMIAL_MARGIN * np.ptp(above, axis=0)
        # Two least samples are a minimum charge, which hides the polynomial and bounds all prices.
        is_quoted &= (prices == least).sum(axis=0) < 2
    else:  # within a band, a table's price does not fall as the load grows
        shift = (prices[:-1] - chord[1:]).min(axis=0)
    return np.asarray(np.where(is_quoted, chord[[0, -1]] + shift, least))
