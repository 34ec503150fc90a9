"""Run the λ scheme and the search over all of a day's goods, under one time limit and one gap."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from ...config.common.arrays import Ints
from ...config.common.progress import Progress
from ...config.schema.planner import Planner
from ..common.control import Control, OutOfTime
from ..model.stages import LambdaRun, SearchPoint
from .exact.improve import improve
from .exact.incumbent import Incumbent
from .goods import Commodity
from .linear.maher import lambda_runs


@dataclass(frozen=True, eq=False)
class LambdaScheme:
    """The λ scheme's results for the day; `finished` is False if it was cut short."""

    runs: tuple[LambdaRun, ...]
    flows: Mapping[Commodity, Ints]
    """The cheapest flow of each commodity over all λ."""
    finished: bool


def run_lambda_scheme(
    incumbents: Mapping[Commodity, Incumbent],
    planner: Planner,
    control: Control,
    progress: Progress,
) -> LambdaScheme:
    """Run the λ scheme for each commodity in turn, until done or out of time."""
    runs: list[LambdaRun] = []
    flows: dict[Commodity, Ints] = {}
    with suppress(OutOfTime):
        for done, (commodity, best) in enumerate(incumbents.items()):
            if not best.flow.any():
                flows[commodity] = best.flow
                continue
            for run in lambda_runs(best.start, planner.maher, control):
                cost = commodity.problem.cost(run.flow)
                if commodity not in flows or cost < commodity.problem.cost(flows[commodity]):
                    flows[commodity] = run.flow
                runs.append(
                    LambdaRun(commodity.goods, run.lambda_t, run.objectives, round(cost, 2))
                )
                share = (done + run.lambda_t / planner.maher.lambdas) / len(incumbents)
                progress(
                    f"λ scheme: {commodity.goods} at λ = {run.lambda_t:g} costs {cost:,.2f}", share
                )
        return LambdaScheme(tuple(runs), flows, finished=True)
    return LambdaScheme(tuple(runs), flows, finished=False)


class DaySearch:
    """Interleaves the searches of all goods. Each step goes to the one with the largest gap,
    discounted by its recent steps without progress. `points` records the cost and bound over
    time."""

    def __init__(
        self, incumbents: Mapping[Commodity, Incumbent], control: Control, progress: Progress
    ) -> None:
        self._incumbents, self._control, self._progress = (
            list(incumbents.values()),
            control,
            progress,
        )
        self._steps = {best: improve(best, control) for best in self._incumbents if best.flow.any()}
        self.points: list[SearchPoint] = []

    def open(self) -> None:
        """Get a first bound for each kind of goods."""
        with suppress(OutOfTime):
            for steps in self._steps.values():
                next(steps)
        self._report()

    def run(self) -> None:
        """Search until the day is within its gap, nothing is left to try, or time is up."""
        idle = dict.fromkeys(self._steps, 1)
        with suppress(OutOfTime):
            while idle and not self._is_within_gap():
                self._control.check()
                best = max(idle, key=lambda each: (each.cost - each.bound) / idle[each])
                before = best.cost - best.bound
                try:
                    next(self._steps[best])
                    idle[best] = 1 if best.cost - best.bound < 0.99 * before else idle[best] + 1
                except StopIteration:
                    del idle[best]
                self._report()
        self._report()

    def _is_within_gap(self) -> bool:
        """Never true while a flow may be off the grid: the bound covers only flows on the grid, so
        a small gap would not show that such a flow is good."""
        slack = sum(best.tolerance - max(0, best.cost - best.bound) for best in self._incumbents)
        return slack >= 0 and all(best.start.on_grid for best in self._incumbents)

    def _report(self) -> None:
        cost = sum(best.cost for best in self._incumbents)
        bound = sum(min(best.cost, best.bound) for best in self._incumbents)
        elapsed_s = self._control.elapsed_s
        point = SearchPoint(round(elapsed_s, 3), round(cost, 2), round(bound, 2) or None)
        if not self.points or self.points[-1] != SearchPoint(
            self.points[-1].time_s, point.cost, point.lower_bound
        ):
            self.points.append(point)
        gap = 1 - bound / cost if cost > 0 else 0
        message = f"Searching: cost {cost:,.2f}, bound {bound:,.2f}, gap {gap:.2%}"
        self._progress(message, min(1, elapsed_s / self._control.limit_s))
