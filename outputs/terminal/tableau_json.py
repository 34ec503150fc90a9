"""A solved tableau as strict JSON, where null stands for no limit."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...planning.textbook.tableau.methods import Work
from ...planning.textbook.tableau.solution import Shipments, Solution


def solution_json(
    solution: Solution, work: Work | None, compared: Sequence[Work], with_ranges: bool
) -> str:
    result = _shipments(solution)
    if work:
        result |= _work(work)
    if solution.duals is not None:
        tableau, other = solution.tableau, solution.alternative
        u, v = (side.tolist() for side in solution.duals)
        result["duals"] = {
            "sources": dict(zip(tableau.sources, u, strict=True)),
            "destinations": dict(zip(tableau.destinations, v, strict=True)),
        }
        result["alternative"] = other and _shipments(other)["allocations"]
        result["ranges"] = _ranges(solution) if with_ranges else None
    if compared:
        result["rules"] = [_work(each) for each in compared]
    return _dumps(result)


def fixed_cost_json(plan: Shipments, lower_bound: float) -> str:
    return _dumps(_shipments(plan) | {"lower_bound": lower_bound})


def _dumps(result: dict[str, Any]) -> str:
    return json.dumps(result, indent=2, allow_nan=False)


def _shipments(plan: Shipments) -> dict[str, Any]:
    return {
        "total": plan.total,
        "allocations": [
            {"from": source, "to": destination, "quantity": quantity}
            for source, destination, quantity in plan.allocations
        ],
        "stock_left": plan.stock_left,
        "unmet": plan.unmet,
    }


def _work(work: Work) -> dict[str, Any]:
    pivots = work.repairs + work.pivots
    return {"start": work.start, "starting_total": work.starting_total, "pivots": pivots}


def _ranges(solution: Solution) -> list[dict[str, Any]]:
    assert solution.cost_ranges is not None
    tableau = solution.tableau
    lowest, highest = (
        [[limit if math.isfinite(limit) else None for limit in row] for row in side.tolist()]
        for side in solution.cost_ranges
    )
    return [
        {
            "from": tableau.sources[i],
            "to": tableau.destinations[j],
            "lowest": lowest[i][j],
            "highest": highest[i][j],
        }
        for i, j in np.argwhere(np.isfinite(tableau.costs)).tolist()
    ]
