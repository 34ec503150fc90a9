"""The version of haulplan that is running."""

from functools import cache


@cache
def version() -> str:
    from importlib import metadata  # slow to import, and most commands never ask

    return metadata.version("haulplan")
