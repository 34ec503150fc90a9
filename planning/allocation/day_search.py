"""One time limit and one gap for all the goods of a day."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from ...config.common.arrays import Ints
from ...config.common.progress import Progress
from ...config.schema.planner import Planner
from ..control import Control, OutOfTime
from ..model import LambdaRun, SearchPoint
from .exact.improve import improve
from .exact.incumbent import Incumbent
from .goods import Job
from .maher import lambda_runs


@dataclass(frozen=True, eq=False)
class LambdaScheme:
    runs: tuple[LambdaRun, ...]
    flows: Mapping[Job, Ints]
    """The cheapest of each job's runs."""
    finished: bool


def run_lambda_scheme(
    bests: Mapping[Job, Incumbent], planner: Planner, control: Control, progress: Progress
) -> LambdaScheme:
    runs: list[LambdaRun] = []
    flows: dict[Job, Ints] = {}
    with suppress(OutOfTime):
        for done, (job, best) in enumerate(bests.items()):
            if not best.flow.any():
                flows[job] = best.flow
                continue
            for run in lambda_runs(best.start, planner.maher, control):
                cost = job.haul.cost(run.flow)
                if job not in flows or cost < job.haul.cost(flows[job]):
                    flows[job] = run.flow
                runs.append(LambdaRun(job.goods, run.lambda_t, run.objectives, round(cost, 2)))
                share = (done + run.lambda_t / planner.maher.lambdas) / len(bests)
                progress(f"λ scheme: {job.goods} at λ = {run.lambda_t:g} costs {cost:,.2f}", share)
        return LambdaScheme(tuple(runs), flows, finished=True)
    return LambdaScheme(tuple(runs), flows, finished=False)


class DaySearch:
    """Gives each turn to the goods with most to gain."""

    def __init__(
        self, bests: Mapping[Job, Incumbent], control: Control, progress: Progress
    ) -> None:
        self._bests, self._control, self._progress = list(bests.values()), control, progress
        self._steps = {best: improve(best, control) for best in self._bests if best.flow.any()}
        self.points: list[SearchPoint] = []

    def open(self) -> None:
        """Get a first bound for each kind of goods."""
        with suppress(OutOfTime):
            for steps in self._steps.values():
                next(steps)
        self._note()

    def run(self) -> None:
        idle = dict.fromkeys(self._steps, 1)
        with suppress(OutOfTime):
            while idle and not self._is_close():
                self._control.check()
                best = max(idle, key=lambda each: (each.cost - each.bound) / idle[each])
                before = best.cost - best.bound
                try:
                    next(self._steps[best])
                    idle[best] = 1 if best.cost - best.bound < 0.99 * before else idle[best] + 1
                except StopIteration:
                    del idle[best]
                self._note()
        self._note()

    def _is_close(self) -> bool:
        """Off the grid the bound can flatter a poor flow, so such a search ends only by itself."""
        slack = sum(best.tolerance - max(0, best.cost - best.bound) for best in self._bests)
        return slack >= 0 and all(best.start.on_grid for best in self._bests)

    def _note(self) -> None:
        cost = sum(best.cost for best in self._bests)
        bound = sum(min(best.cost, best.bound) for best in self._bests)
        elapsed_s = self._control.elapsed_s
        point = SearchPoint(round(elapsed_s, 3), round(cost, 2), round(bound, 2) or None)
        if not self.points or self.points[-1] != SearchPoint(
            self.points[-1].time_s, point.cost, point.lower_bound
        ):
            self.points.append(point)
        gap = 1 - bound / cost if cost > 0 else 0
        message = f"Searching: cost {cost:,.2f}, bound {bound:,.2f}, gap {gap:.2%}"
        self._progress(message, min(1, elapsed_s / self._control.limit_s))
