"""What `haulplan check` prints: a summary of the inputs, to show a misreading early."""

from collections.abc import Sequence

from ...config.common.units import to_t, tonnes
from ...config.day import Day
from ...routing.router import Router
from ..formatting import count


def input_summary(day: Day, router: Router, address_matches: Sequence[str]) -> str:
    lines = [
        f"{day.scenario.name}, {day.date}: {count(len(day.depots), 'depot')},"
        f" {count(len(day.sites), 'site')}, {count(len(day.fleet), 'vehicle')}"
    ]
    for goods in day.scenario.tariffs:
        stock_t = to_t(sum(stock.quantity_kg for stock in day.stocks if stock.goods == goods))
        demand_t = to_t(sum(order.quantity_kg for order in day.orders if order.goods == goods))
        short = f", so {tonnes(demand_t - stock_t)} short" if demand_t > stock_t else ""
        lines.append(f"  {goods}: {tonnes(demand_t)} ordered, {tonnes(stock_t)} in stock{short}")
    dated = f"map of {router.map_date}, " if router.map_date else ""
    lines.append(f"  roads: {dated}searched by {router.engine}")
    return "\n".join([*lines, *(f"  {match}" for match in address_matches)])
