"""The habit that a plan replaces: each site from its nearest depot with stock."""

import numpy as np

from ...config.common.arrays import Ints
from .problem import Haul


def nearest_depot_flow(haul: Haul) -> Ints:
    """Orders are taken by priority and then as listed; a depot that runs out passes on the rest."""
    distance_km = haul.lanes.prices.nearest_km()
    left_kg, flow = haul.stock_kg.copy(), np.zeros_like(haul.cap_kg)
    orders = haul.orders
    for order in np.argsort(orders.level, kind="stable"):
        site, wanted_kg = orders.site[order], orders.quantity_kg[order]
        for depot in np.argsort(distance_km[:, site], kind="stable"):
            if wanted_kg == 0:
                break
            sent_kg = min(wanted_kg, left_kg[depot], haul.cap_kg[depot, site] - flow[depot, site])
            flow[depot, site] += sent_kg
            left_kg[depot] -= sent_kg
            wanted_kg -= sent_kg
    return flow
