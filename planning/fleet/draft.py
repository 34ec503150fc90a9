"""A plan in the making, which holds only trips that have a truck."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from ...config.common.units import to_kg
from ...config.day import Order
from ..plan import Trip
from .jobs import Job, Lanes
from .packing import fill
from .timing import NEVER, Run, least_min, room_min, work_min
from .yard import Yard

_EFFORT_PER_JOB = 4


class Draft:
    def __init__(self, lanes: Lanes, yards: Mapping[str, Yard]) -> None:
        self.lanes, self.yards = lanes, yards
        self.rosters = {depot: yard.idle() for depot, yard in yards.items()}
        """The jobs that only the existing trucks can do."""
        self.open: dict[str, list[Job]] = {depot: [] for depot in yards}
        """The jobs that a hired truck could do, which therefore need no place yet."""
        self.stock_kg = Counter({(s.depot, s.goods): s.quantity_kg for s in lanes.day.stocks})
        self.wanted_kg: Counter[tuple[str, str]] = Counter()
        for order in lanes.day.demand:
            self.wanted_kg[order.site, order.goods] += order.quantity_kg

    def copy(self) -> "Draft":
        other = Draft(self.lanes, self.yards)
        other.rosters = {depot: roster.copy() for depot, roster in self.rosters.items()}
        other.open = {depot: jobs.copy() for depot, jobs in self.open.items()}
        other.stock_kg, other.wanted_kg = self.stock_kg.copy(), self.wanted_kg.copy()
        return other

    def jobs(self) -> list[Job]:
        return [job for depot in self.yards for job in self.jobs_at(depot)]

    def jobs_at(self, depot: str) -> list[Job]:
        return [job for _, day in self.rosters[depot] for job in day] + self.open[depot]

    def trips(self) -> list[Trip]:
        return [job.trip for job in self.jobs()]

    def place(self, trips: Iterable[Trip]) -> list[Trip]:
        """Add as many tonnes of these trips as the trucks can take. Returns the others."""
        bound: dict[str, list[Job]] = {}
        stranded = []
        for trip in trips:
            if self.add(job := self.lanes.job(trip), None):
                continue
            if self.yards[trip.depot].can_do(job):
                bound.setdefault(trip.depot, []).append(job)
            else:
                stranded.append(trip)
        for depot, jobs in bound.items():
            effort = _EFFORT_PER_JOB * len(jobs) + 20
            self.rosters[depot], left = fill(
                self.yards[depot].rules, self.rosters[depot], jobs, effort
            )
            stranded += [job.trip for job in left]
            for job in set(jobs).difference(left):
                self.book(job.trip)
        return stranded

    def add(self, job: Job, seat: int | None) -> bool:
        """Leave the job to hired trucks if they can do it; else try the truck at this place of
        the roster, moving nothing else."""
        depot = job.trip.depot
        if self.yards[depot].hires_for(job):
            self.open[depot].append(job)
        elif seat is None:
            return False
        else:
            truck, day = self.rosters[depot][seat]
            option = job.options.get(truck.truck_type)
            if option is None or (order := self.with_run(depot, seat, option.run)) is None:
                return False
            self.rosters[depot][seat] = truck, tuple((*day, job)[k] for k in order)
        self.book(job.trip)
        return True

    def remove(self, job: Job) -> int | None:
        """Returns the place in the roster that it had, if any."""
        self.book(job.trip, -1)
        roster = self.rosters[job.trip.depot]
        for seat, (truck, day) in enumerate(roster):
            if job in day:
                roster[seat] = truck, tuple(other for other in day if other is not job)
                return seat
        self.open[job.trip.depot].remove(job)
        return None

    def with_run(self, depot: str, seat: int, run: Run) -> list[int] | None:
        """An order for a truck's jobs and, after them in the count, one more run."""
        truck, day = self.rosters[depot][seat]
        runs = [job.options[truck.truck_type].run for job in day]
        return self.yards[depot].sequencer.order(truck.driver, [*runs, run])

    def most_spare_min(self, depot: str) -> dict[str, int]:
        """By type, the longest that one more trip could be."""
        yard = self.yards[depot]
        spare_min = dict.fromkeys(yard.hireable, NEVER)
        for truck, day in self.rosters[depot]:
            runs = [job.options[truck.truck_type].run for job in day]
            left_min = room_min(yard.rules, truck.driver) - least_min(yard.rules, runs)
            spare_min[truck.truck_type] = max(left_min, spare_min.get(truck.truck_type, -1))
        handling_min = work_min(yard.rules, Run(0, 0))
        return {name: minutes for name, minutes in spare_min.items() if minutes >= handling_min}

    def shortfalls(self) -> Iterator[tuple[Order, int]]:
        """What each order lacks, in kilograms; a site's deliveries go to its highest priority."""
        left_kg = self.wanted_kg.copy()
        for order in sorted(self.lanes.day.demand, key=lambda order: order.priority):
            if short_kg := min(order.quantity_kg, left_kg[order.site, order.goods]):
                left_kg[order.site, order.goods] -= short_kg
                yield order, short_kg

    def open_priorities(self) -> list[float]:
        """Those that lack something, highest first."""
        return sorted({order.priority for order, _ in self.shortfalls()}, reverse=True)

    def short_kg(self, priority: float) -> Counter[tuple[str, str]]:
        """By site and goods, what orders of this priority lack."""
        short_kg: Counter[tuple[str, str]] = Counter()
        for order, kg in self.shortfalls():
            if order.priority == priority:
                short_kg[order.site, order.goods] += kg
        return short_kg

    def book(self, trip: Trip, times: int = 1) -> None:
        self.stock_kg[trip.depot, trip.goods] -= times * to_kg(trip.load_t)
        self.wanted_kg[trip.site, trip.goods] -= times * to_kg(trip.load_t)
