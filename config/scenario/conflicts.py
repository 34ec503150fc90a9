"""Keys of a scenario that depend on other keys, or on its format.

They are checked on the YAML tree, so that they are reported together with the schema's errors.
"""

from collections.abc import Iterator, Sequence

from ..common.errors import Problem
from ..schema.scenario import Scenario
from ..schema.trucks import RunningCost
from ..tables.cells.cell import listed, quoted
from ..tables.cells.words import choose_from
from .yaml_tree import Node

USE_FORMAT_2 = "To use it, write `format: 2` in the scenario"


def cross_problems(tree: Node) -> Iterator[Problem]:
    """Conflicts between sections."""
    keys = tree.entries
    changes = keys["changes"].entries if "changes" in keys else {}
    fleet = keys.get("fleet") or changes.get("add_fleet")
    if fleet and fleet.value and not _has(tree, "trucks"):
        remedy = "Describe the vehicles' types under `trucks`, or remove the fleet"
        yield fleet.problem("fleet", "There is a fleet, but no truck types", remedy)
    # In format 2 the depots name the goods, so the factors are checked once those are read.
    goods = keys["tariffs"].entries if "tariffs" in keys and not _is_format_2(tree) else {}
    for key in ("demand_factor", "stock_factor"):
        for name, node in changes[key].entries.items() if key in changes else ():
            if goods and name not in goods:
                message = f"There is no tariff for {quoted(name)}"
                yield node.problem(f"changes.{key}", message, choose_from(name, goods))


def missing_keys(tree: Node, found: Sequence[Problem]) -> list[Problem]:
    """The keys that are needed in this scenario, unless a problem `found` names one as misspelt."""
    changes = tree.entries.get("changes")
    has_fleet = _has(tree, "fleet") or bool(changes and _has(changes, "add_fleet"))
    missing: dict[tuple[str, ...], tuple[str, str]] = {}
    if "depots" in tree.entries and tree.entries["depots"].value == []:
        missing["depots",] = "The list under `depots` is empty", "Name a table"
    if not (_has(tree, "sites") or _has(tree, "orders")):
        missing["sites", "orders"] = "The key `sites` is missing", "Add it, or `orders`"
    if not _has(tree, "tariffs") and not _is_format_2(tree):
        remedy = "Add it, or write `format: 2` to plan with your own trucks' running costs"
        missing["tariffs",] = "The key `tariffs` is missing or empty", remedy
    elif not _has(tree, "tariffs") and not has_fleet:
        remedy = "Add `fleet` for your own trucks, or `tariffs` for carriers"
        missing["tariffs", "fleet"] = "There is nobody to carry the goods", remedy
    return [
        tree.problem(None, *texts)
        for keys, texts in missing.items()
        if not any(f"`{key}`" in problem.remedy for problem in found for key in keys)
    ]


def without_format_2_keys(scenario: Scenario, tree: Node) -> tuple[Scenario, list[str]]:
    """A scenario of format 1 less the settings that it cannot obey, and a warning for each."""
    if scenario.format > 1:
        return scenario, []
    plain = {"drops": 1, "cost": RunningCost()}
    warnings = []
    for key, default in plain.items():
        if names := [n for n, truck in scenario.trucks.items() if getattr(truck, key) != default]:
            node = tree.entries["trucks"].entries[names[0]].entries[key]
            message = f"`{key}` of {listed(names)} needs format 2, and is ignored"
            warnings.append(str(node.problem(f"trucks.{names[0]}.{key}", message, USE_FORMAT_2)))
    if "*" in scenario.tariffs:
        message = 'A tariff "*" for all other goods needs format 2'
        node = tree.entries["tariffs"].entries["*"]
        warnings.append(str(node.problem("tariffs.*", message, USE_FORMAT_2)))
    if not warnings:
        return scenario, []
    trucks = {name: truck.model_copy(update=plain) for name, truck in scenario.trucks.items()}
    return scenario.model_copy(update={"trucks": trucks}), warnings


def _has(tree: Node, key: str) -> bool:
    return key in tree.entries and bool(tree.entries[key].value)


def _is_format_2(tree: Node) -> bool:
    return "format" in tree.entries and tree.entries["format"].value in ("2", "2.0")
