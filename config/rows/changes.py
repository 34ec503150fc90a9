"""Applying what the scenario says about names in the tables: closed depots, factors and goods."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..day import Order
from ..scenario.load import ScenarioFile
from ..schema.scenario import Scenario
from ..tables.cells.cell import Fault, id_of
from .findings import Findings
from .names import Names


def closed_depots(
    loaded: ScenarioFile, names: Sequence[str], depots: Collection[str], findings: Findings
) -> set[str]:
    if not names or not depots:
        return set()
    key, node = "changes.close_depots", loaded.tree.entries["changes"].entries["close_depots"]
    known, closed = Names("depot", depots), set()
    for name, item in zip(names, node.items, strict=True):
        try:
            closed.add(known.find(id_of(name)))
        except Fault as fault:
            findings.problems.append(item.problem(key, fault.message, fault.remedy))
    if len(closed) == len(depots):
        problem = node.problem(key, "This closes every depot", "Keep one open, or add one")
        findings.problems.append(problem)
    return closed


def with_goods_resolved(
    loaded: ScenarioFile, scenario: Scenario, goods: Names, findings: Findings
) -> Scenario:
    """The scenario with the goods of its truck types and factors in their known spelling."""
    keys, trucks, factors = loaded.tree.entries, dict(scenario.trucks), {}
    for name, truck in scenario.trucks.items():
        if truck.goods is None:
            continue
        for unknown in (one for one in truck.goods if not goods.get(id_of(one))):
            # The goods may merely be out of stock today.
            fault, node = goods.fault(unknown), keys["trucks"].entries[name].entries["goods"]
            findings.warn(node.problem(f"trucks.{name}.goods", fault.message, fault.remedy))
        known = tuple(goods.get(id_of(one)) or one for one in truck.goods)
        trucks[name] = truck.model_copy(update={"goods": known})
    for key in ("demand_factor", "stock_factor"):
        if isinstance(given := getattr(scenario.changes, key), dict):
            factors[key] = {goods.get(id_of(name)) or name: given[name] for name in given}
            for name in (name for name in factors[key] if name not in goods.known):
                fault, node = goods.fault(name), keys["changes"].entries[key].entries[name]
                findings.problems.append(
                    node.problem(f"changes.{key}", fault.message, fault.remedy)
                )
    changes = scenario.changes.model_copy(update=factors)
    if trucks == scenario.trucks and changes == scenario.changes:
        return scenario
    return scenario.model_copy(update={"trucks": trucks, "changes": changes})


def scaled(rows: Sequence[Order], factor: float | Mapping[str, float]) -> Sequence[Order]:
    """The rows times the factor. Running totals are rounded, so no stop's sum drifts."""
    if factor == 1:
        return rows
    result, total_kg = [], Counter[tuple[str, str, float, bool]]()
    for row in rows:
        key = row.site, row.goods, row.priority, row.collection
        times = factor.get(row.goods, 1) if isinstance(factor, Mapping) else factor
        before_kg = round(total_kg[key] * times)
        total_kg[key] += row.quantity_kg
        quantity_kg = round(total_kg[key] * times) - before_kg
        result.append(replace(row, quantity_kg=quantity_kg, spaces=row.spaces * times))
    return result
