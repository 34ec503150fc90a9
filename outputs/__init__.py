"""The plan as files: plan.json, tables, the map and the paperwork."""

from typing import TYPE_CHECKING

from ..config.common.exports import lazy

if TYPE_CHECKING:
    from .plan_file import read_plan

__all__ = ["read_plan"]
__getattr__ = lazy(__name__, {"read_plan": ".plan_file"})
