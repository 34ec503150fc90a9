"""How a long step tells its caller how far it is."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with what is happening and the share that is done, 0 to 1, or None if unknown."""


def quiet(message: str, share: float | None) -> None:
    """The Progress of a caller that does not want to know."""
