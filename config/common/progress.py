"""How a long step reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with what is happening and the share that is done, 0 to 1, or None if unknown."""


def quiet(message: str, share: float | None) -> None:
    """A Progress callback that does nothing."""
