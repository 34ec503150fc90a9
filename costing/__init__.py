"""Carriers' tariffs and the price surface fitted to them."""

from typing import TYPE_CHECKING

from ..config.common.exports import lazy

if TYPE_CHECKING:
    from .load import load_tariffs

__all__ = ["load_tariffs"]
__getattr__ = lazy(__name__, {"load_tariffs": ".load"})
