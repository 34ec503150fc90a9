"""Sorting the search's inputs, so that the order of the tables' rows cannot change the plan."""

from collections import Counter
from dataclasses import replace

from ...config.common.text import by_name
from ...config.day import OrderKey
from ..model.stages import Commitments, Instance


def sorted_inputs(instance: Instance, commitments: Commitments) -> tuple[Instance, Commitments]:
    """Depots and vehicles by their ids, and orders by their size and then by name."""
    day, remaining, order_kg = instance.day, commitments.remaining, Counter[OrderKey]()
    for demand in commitments.demands:
        order_kg[demand.key] += demand.quantity_kg
    keys = sorted(day.orders_by_key, key=lambda key: (-order_kg[key], by_name(*key)))
    place = {key: k for k, key in enumerate(keys)}
    day = replace(
        day,
        depots={name: day.depots[name] for name in sorted(day.depots, key=by_name)},
        orders=tuple(order for key in keys for order in day.orders_by_key[key]),
        fleet=tuple(sorted(day.fleet, key=lambda vehicle: by_name(vehicle.id))),
    )
    demands = sorted(commitments.demands, key=lambda each: (place[each.key], each.goods))
    stocks = sorted(remaining.stocks, key=lambda stock: by_name(stock.depot, stock.goods))
    return replace(instance, day=day), replace(
        commitments, demands=tuple(demands), remaining=replace(remaining, stocks=tuple(stocks))
    )
