"""The time limit and the stop signal of a search."""

import math
import threading
from dataclasses import dataclass, field, replace
from time import monotonic


class OutOfTime(Exception):
    """Raised when time is up or a stop is requested; the caller keeps its best plan so far."""


@dataclass(frozen=True)
class Control:
    """A time limit, counted from creation, and events that end a search early.

    A search that only asks whether time is left gives the same result whenever it finishes in time.
    One that paces itself by `elapsed_s` or `left_s`, as the fixed-charge annealing does for its
    cooling, can differ from run to run.
    """

    limit_s: float = math.inf
    stops: tuple[threading.Event, ...] = ()
    started_s: float = field(default_factory=monotonic)

    @property
    def elapsed_s(self) -> float:
        return monotonic() - self.started_s

    @property
    def left_s(self) -> float:
        """Seconds to the limit; 0 once it has passed or a stop is requested."""
        stopped = any(stop.is_set() for stop in self.stops)
        return 0 if stopped else max(0, self.limit_s - self.elapsed_s)

    def check(self) -> None:
        """Raise `OutOfTime` if no time is left."""
        if self.left_s <= 0:
            raise OutOfTime

    def until(self, stop: threading.Event | None) -> "Control":
        """A copy that also ends when `stop` is set."""
        return self if stop is None else replace(self, stops=(*self.stops, stop))

    def at_least(self, grace_s: float) -> "Control":
        """A copy with at least `grace_s` seconds left. A stop still ends it at once."""
        return replace(self, limit_s=max(self.limit_s, self.elapsed_s + grace_s))


NO_LIMIT = Control()
