"""From a draft, in which every trip could have a truck, to each depot's roster."""

import threading
from collections.abc import Iterable

from ...config.common.progress import Progress
from .draft import Draft
from .jobs import Roster, Truck
from .packing import fill, pack

# Effort counts exchanges, not seconds, so that the same day always gets the same timetable.
_EFFORT_PER_DAY = 5000
_LEAST_EFFORT_PER_TRIP, _MOST_EFFORT_PER_TRIP = 6, 60


def rosters_of(
    draft: Draft, depots: Iterable[str], progress: Progress, stop: threading.Event | None
) -> dict[str, Roster]:
    total = max(1, len(draft.jobs()))
    per_trip = min(max(_EFFORT_PER_DAY / total, _LEAST_EFFORT_PER_TRIP), _MOST_EFFORT_PER_TRIP)
    rosters, done = {}, 0
    for depot in depots:
        progress("Giving the trips to trucks", done / total)
        yard, roster, count = draft.yards[depot], draft.rosters[depot], len(draft.jobs_at(depot))
        jobs = [job for job in draft.open[depot] if yard.hires_within_day(job)]
        if long := [job for job in draft.open[depot] if not yard.hires_within_day(job)]:
            # An own truck of a type that cannot be hired may have a quicker way.
            roster, long = fill(yard.rules, roster, long, effort=0)
        rosters[depot] = pack(yard.rules, roster, jobs, yard.hireable, per_trip * count, stop)
        rosters[depot] += [(Truck(yard.hires_for(job)[0]), (job,)) for job in long]
        done += count
    return rosters
