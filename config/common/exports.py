"""Public names that load on first use, so that `haulplan --help` imports no solver."""

from collections.abc import Callable
from importlib import import_module


def lazy(package: str, homes: dict[str, str]) -> Callable[[str], object]:
    """A module `__getattr__` that imports each name from the module that `homes` gives."""

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name], package), name)

    return find
