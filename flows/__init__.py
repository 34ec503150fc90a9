"""The command line and the Prefect flows: thin layers over the other packages."""

from typing import TYPE_CHECKING

from ..config.common.exports import lazy

if TYPE_CHECKING:
    from .pipeline import plan_day, publish
    from .prefect_flow import daily_plan

__all__ = ["daily_plan", "plan_day", "publish"]
__getattr__ = lazy(
    __name__, {"daily_plan": ".prefect_flow", "plan_day": ".pipeline", "publish": ".pipeline"}
)
