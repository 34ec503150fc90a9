"""Tiny days with every rule mixed in. TINY_DAYS=500 tries more of them."""

import os

import pytest

from haulplan.flows import plan_day
from tests.planning.brute_force import TooLarge, best_plan
from tests.planning.tiny_days import DATE, tiny_day, write_day

STARTS_LATE_TO_SAVE_A_BREAK = 213
SEEDS = [*range(int(os.environ.get("TINY_DAYS", 40))), STARTS_LATE_TO_SAVE_A_BREAK]


def test_the_plan_moves_as_much_and_costs_as_little_as_the_brute_force(tmp_path):
    compared = 0
    for seed in SEEDS:
        day = tiny_day(seed)
        try:
            tonnes, cost = best_plan(day, most_steps=30_000)
        except TooLarge:
            continue
        plan = plan_day(write_day(day, tmp_path / str(seed)), DATE).plan
        priorities = {row["order"]: row.get("priority", 0) for row in day.orders}
        moved = [
            sum(trip.load_t for trip in plan.trips if priorities[trip.order] == level)
            for level in sorted(set(priorities.values()), reverse=True)
        ]
        assert [*moved, plan.total_cost] == pytest.approx([*tonnes, cost], abs=0.02), seed
        assert (plan.lower_bound or 0) <= cost + 1e-6, seed
        compared += 1
    assert compared > 0.7 * len(SEEDS)
