"""Legs that obey timed bans at the minute when the truck is there.

A leg keeps to roads that are open for the whole working day, if there is such a route. Otherwise it
takes the route that is open for the longest part of the day, and gets periods for its departure.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...config.common.arrays import Ints, Mask
from ...config.common.hours import Periods
from ...config.day import StopKey
from ..legality.judge import TimedProfile, timed
from ..model.profile import Profile
from ..model.route import Matrix, Route
from ..network.network import TICKS_PER_MIN
from ..paths.finder import Finder
from ..paths.legs import Legs, SnappedStop
from ..rules.times import DAY_MIN, minutes_in
from .bans import TimedBans
from .table import Table, blocks

_LONG_SHARE = 1 / 3
"""Out and back, with loading and breaks, a leg of this share of the working day may overrun it."""


class TimedLegs(Legs):
    """Puts several searches of `Legs` together, each for the roads that are open at some time."""

    def __init__(self, finder: Finder, snapped: Mapping[StopKey, SnappedStop]) -> None:
        super().__init__(finder, snapped)
        self._judge, self._workday = finder.judge, finder.network.book.workday
        self._long_min = (self._workday.end_min - self._workday.start_min) * _LONG_SHARE
        self._bans: dict[Profile, TimedBans] = {}
        self._parts: dict[TimedProfile, dict[StopKey, int]] = {}

    def leg(self, start: StopKey, end: StopKey, profile: Profile) -> Route | None:
        truck = self._truck_for(start, end, profile)
        return super().leg(start, end, truck) if truck else None

    def leg_arcs(self, start: StopKey, end: StopKey, profile: Profile) -> Ints | None:
        truck = self._truck_for(start, end, profile)
        return None if truck is None else super().leg_arcs(start, end, truck)

    def leg_distance_km(self, start: StopKey, end: StopKey, profile: Profile) -> float | None:
        truck = self._truck_for(start, end, profile)
        return None if truck is None else super().leg_distance_km(start, end, truck)

    def bans(self, profile: Profile) -> TimedBans:
        profile = self._judge.heaviest_alike(profile)
        if profile not in self._bans:
            stops = self.junctions(self.stops)
            self._bans[profile] = TimedBans(self._judge, profile, stops)
        return self._bans[profile]

    def is_timed(self, profile: Profile) -> bool:
        """Whether the clock can change any route of this truck."""
        if not (self._judge.timed_rules or self._judge.timed_turns):
            return False
        bans = self.bans(profile)
        return bool(bans.windows or (self._workday.overruns and (bans.passing or bans.turning)))

    def _truck_for(self, start: StopKey, end: StopKey, profile: Profile) -> Profile | None:
        """The profile whose search has this leg's route; None if it has none."""
        if not self.is_timed(profile):
            return profile
        if (arcs := super().leg_arcs(start, end, profile)) is not None:
            driving_min = self.network.ticks[arcs].sum() / TICKS_PER_MIN
            if not (self._workday.overruns and self.bans(profile).arcs[arcs].any()):
                return profile
            if driving_min > self._long_min and self._serves(start, end, self._overrun(profile)):
                return self._overrun(profile)
            if self._serves(start, end, profile):
                return profile
        bans = self.bans(profile)
        if not bans.windows or not self._joined(bans.at_best, [start], [end]).any():
            return None
        if super().leg_distance_km(start, end, bans.at_best) is None:
            return None
        for truck in (*bans.windows, bans.at_best):
            if self._joined(truck, [start], [end]).any() and self._serves(start, end, truck):
                return truck
        return None

    def leg_matrix(
        self, profile: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey]
    ) -> Matrix:
        """As in `Legs`, with ferries and departures. Each leg has the route of `leg`."""
        first = self._with_ferries(profile, starts, ends)
        if not self.is_timed(profile):
            return first
        bans, table = self.bans(profile), Table(first, starts, ends)
        if self._workday.overruns:
            meets = self.legs_using(profile, starts, ends, bans.arcs)
            long = meets & (first.driving_min > self._long_min)
            table.clear(long)
            self._fill(table, self._overrun(profile), long)
            self._fill(table, profile, long & table.missing)
            table.choose(profile, *np.nonzero(meets & ~long))
        if bans.windows and table.missing.any():
            wanted = table.missing & self._joined(bans.at_best, starts, ends)
            for rows, columns, *stops in blocks(wanted, starts, ends):
                best = super().leg_matrix(bans.at_best, *stops)
                wanted[np.ix_(rows, columns)] &= np.isfinite(best.distance_km)
            for truck in (*bans.windows, bans.at_best):
                if not (wanted := wanted & table.missing).any():
                    break
                self._fill(table, truck, wanted & self._joined(truck, starts, ends))
        return table.matrix(_Departures(self._departures, table))

    def _departures(self, start: StopKey, end: StopKey, truck: Profile) -> Periods:
        """Of the route that `truck`'s own search has found; empty if it has none."""
        if (arcs := super().leg_arcs(start, end, truck)) is None:
            return ()
        plain = truck.plain if isinstance(truck, TimedProfile) else truck
        return self.bans(plain).departures(arcs, self._judge.legality(truck))

    def _serves(self, start: StopKey, end: StopKey, truck: Profile) -> bool:
        """Whether the truck's search has a route on which it may set out in the working day."""
        day = self._workday
        periods = self._departures(start, end, truck)
        return any(first <= day.end_min and last >= day.start_min for first, last in periods)

    def _overrun(self, profile: Profile) -> TimedProfile:
        """The truck on the roads that also stay open for a day after the working hours."""
        period = self._workday.start_min, self._workday.end_min + DAY_MIN
        return timed(self._judge.heaviest_alike(profile), minutes_in([period]))

    def _joined(
        self, truck: TimedProfile, starts: Sequence[StopKey], ends: Sequence[StopKey]
    ) -> Mask:
        """False where the truck surely has no route."""
        if truck not in self._parts:
            part, snapped = self.bans(truck.plain).parts(truck), self.snapped.items()
            self._parts[truck] = {
                key: -1 if stop.junction is None else int(part[stop.junction])
                for key, stop in snapped
            }
        one, other = (np.array([self._parts[truck][s] for s in side]) for side in (starts, ends))
        joined: Mask = (one[:, None] == other) & (other >= 0)
        return joined

    def _fill(self, table: Table, truck: Profile, wanted: Mask) -> None:
        """Take those of the wanted legs from this truck's search that `_serves` would."""
        minutes = truck.minutes if isinstance(truck, TimedProfile) else self._workday.minutes
        in_turn = isinstance(truck, TimedProfile) and truck.at_best
        sure_min = -1 if in_turn else minutes.bit_count() - 1  # a shorter leg fits its window
        timed_arcs = self.bans(truck.plain if isinstance(truck, TimedProfile) else truck).arcs
        for rows, columns, starts, ends in blocks(wanted, table.starts, table.ends):
            found = self._with_ferries(truck, starts, ends)
            cells = np.ix_(rows, columns)
            taken = wanted[cells] & table.missing[cells] & np.isfinite(found.distance_km)
            for i, j in np.argwhere(taken & (found.driving_min > sure_min)).tolist():
                taken[i, j] = self._serves(starts[i], ends[j], truck)
            at_rows, at_columns = np.nonzero(taken)
            table.take(rows[at_rows], columns[at_columns], found, taken)
            meets = self.legs_using(truck, starts, ends, timed_arcs)[taken]
            table.choose(truck, rows[at_rows][meets], columns[at_columns][meets])

    def _with_ferries(
        self, truck: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey]
    ) -> Matrix:
        network = self.network
        matrix = super().leg_matrix(truck, starts, ends)
        if not network.book.features.ferry.any():
            return matrix
        ticks = self.leg_sums(truck, starts, ends, network.ticks * network.features.ferry)
        return replace(matrix, ferry_min=ticks / TICKS_PER_MIN if ticks.any() else None)


class _Departures(Mapping[tuple[int, int], Periods]):
    """Each is worked out when it is first asked for, as that takes tracing its route."""

    def __init__(self, find: Callable[[StopKey, StopKey, Profile], Periods], table: Table) -> None:
        self._find, self._table = find, table
        self._known: dict[tuple[int, int], Periods] = {}

    def __getitem__(self, cell: tuple[int, int]) -> Periods:
        if cell not in self._known:
            table, truck = self._table, self._table.trucks[cell]
            self._known[cell] = self._find(table.starts[cell[0]], table.ends[cell[1]], truck)
        return self._known[cell]

    def __contains__(self, cell: object) -> bool:
        return cell in self._table.trucks

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return iter(self._table.trucks)

    def __len__(self) -> int:
        return len(self._table.trucks)
