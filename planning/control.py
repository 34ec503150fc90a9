"""The time limit and the caller's wish to stop."""

import math
import threading
from dataclasses import dataclass, field, replace
from time import monotonic


class OutOfTime(Exception):
    """Unwinds the search to whoever holds the best plan so far."""


@dataclass(frozen=True)
class Control:
    """It only ever ends the search. Nothing else is decided by it, so runs repeat exactly."""

    limit_s: float = math.inf
    stops: tuple[threading.Event, ...] = ()
    started_s: float = field(default_factory=monotonic)

    @property
    def elapsed_s(self) -> float:
        return monotonic() - self.started_s

    @property
    def left_s(self) -> float:
        stopped = any(stop.is_set() for stop in self.stops)
        return 0 if stopped else max(0, self.limit_s - self.elapsed_s)

    def check(self) -> None:
        if self.left_s <= 0:
            raise OutOfTime

    def until(self, stop: threading.Event | None) -> "Control":
        """The same, but it also runs out once this is set."""
        return self if stop is None else replace(self, stops=(*self.stops, stop))

    def at_least(self, grace_s: float) -> "Control":
        """The same, but with this long to go even if the limit has passed."""
        return replace(self, limit_s=max(self.limit_s, self.elapsed_s + grace_s))


NO_LIMIT = Control()
