"""The loads that some truck could take over a lane today, and their prices."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...config.common.units import to_kg, to_t
from ...routing.profile import profile_of
from ..plan import Trip
from .jobs import Lanes, Option
from .timing import work_min
from .yard import Yard


class Lane(NamedTuple):
    depot: str
    site: str
    goods: str
    truck_type: str


class Load(NamedTuple):
    """A trip that could be made."""

    lane: Lane
    load_kg: int
    option: Option
    cost: float


class Loads:
    def __init__(self, lanes: Lanes, yards: Mapping[str, Yard], step_kg: int) -> None:
        self.lanes, self.yards, self.step_kg = lanes, yards, step_kg
        self._tops_kg = {}
        for name, truck in lanes.day.scenario.trucks.items():
            limits_kg = (to_kg(limit - truck.tare_t) for limit in lanes.router.weight_breaks_t)
            payload_kg = int(truck.payload_t * 1000 + 1e-6)
            self._tops_kg[name] = [*(kg for kg in limits_kg if 0 < kg < payload_kg), payload_kg]
        self._ways: dict[Lane, list[tuple[int, Option]]] = {}

    def ways(self, lane: Lane) -> list[tuple[int, Option]]:
        """The lane's routes, lightest first, each with the heaviest load that takes it."""
        if lane not in self._ways:
            found: list[tuple[int, Option]] = []
            for top_kg in self._tops_kg[lane.truck_type]:
                if (option := self.lanes.option(*lane, to_t(top_kg))) is None:
                    break
                if found and found[-1][1][:2] == option[:2]:
                    found.pop()
                found.append((top_kg, option))
            self._ways[lane] = found
        return self._ways[lane]

    def is_served(self, lane: Lane) -> bool:
        """Some load on it has a truck that can meet the hours."""
        yard = self.yards[lane.depot]
        return yard.has_type(lane.truck_type) and any(
            yard.has_truck(lane.truck_type, option.run) for _, option in self.ways(lane)
        )

    def with_room(
        self, depot: str, site: str, goods: str, spare_min: Mapping[str, int]
    ) -> Iterator[Lane]:
        """The lanes on which some load is quick enough for its type's spare minutes."""
        rules = self.yards[depot].rules
        for truck_type, most_min in spare_min.items():
            lane = Lane(depot, site, goods, truck_type)
            quick = any(work_min(rules, option.run) <= most_min for _, option in self.ways(lane))
            if quick and self.is_served(lane):
                yield lane

    def on_grid(self, most_kg: int, wanted_kg: int) -> set[int]:
        """The heaviest loads up to `most_kg`, without and with the order's odd remainder."""
        most_kg, step_kg = min(most_kg, wanted_kg), self.step_kg
        loads_kg = most_kg - most_kg % step_kg, most_kg - (most_kg - wanted_kg) % step_kg
        return {load_kg for load_kg in loads_kg if load_kg > 0}

    def priced(self, lane: Lane, loads_kg: Iterable[int]) -> list[Load]:
        """Those of these loads that have a route, a truck and a price, heaviest first."""
        ways, yard = self.ways(lane), self.yards[lane.depot]
        tops_kg = [top_kg for top_kg, _ in ways]
        able = [
            (load_kg, ways[k][1])
            for load_kg in sorted(loads_kg, reverse=True)
            if (k := bisect_left(tops_kg, load_kg)) < len(ways)
            and yard.has_truck(lane.truck_type, ways[k][1].run)
        ]
        if not able:
            return []
        prices = self.lanes.tariffs[lane.goods].price(
            [option.distance_km for _, option in able], [to_t(load_kg) for load_kg, _ in able]
        )
        return [
            Load(lane, load_kg, option, round(price, 2))
            for (load_kg, option), price in zip(able, prices.tolist(), strict=True)
            if price < np.inf
        ]

    def trip(self, load: Load) -> Trip:
        """It gets its id once the plan is whole."""
        (depot, site, goods, truck_type), load_t = load.lane, to_t(load.load_kg)
        return Trip(
            id="",
            depot=depot,
            site=site,
            goods=goods,
            load_t=load_t,
            truck_type=truck_type,
            gross_t=profile_of(self.lanes.day.scenario, truck_type, goods, load_t).gross_t,
            distance_km=round(load.option.distance_km, 3),
            cost=load.cost,
            carrier=self.lanes.tariffs[goods].carrier(load.option.distance_km, load_t),
        )
