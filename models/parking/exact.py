"""Prove a delivery round optimal by branch and cut, after removing what the root's reduced costs rule out."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, is_whole, require_memory
from ..budget import Budget
from ..errors import InvalidSolution
from ..milp import highs
from ..outcome import Outcome, cutoff
from .instance import DEPOT, Parking, score
from .relaxation import Core, OutOfTime, Relaxation

Bounds = dict[int, tuple[float, float]]
_WHOLE = 1e-6
_TRIAL_BRANCHINGS = 4


def prove(
    instance: Parking, start: Ints | None, budget: Budget, improve: Callable[[Floats], Ints] | None = None
) -> Outcome:
    """Prove the route `start` optimal or find what is. `improve` may turn fractional visits into a good route."""
    require_memory(600 * instance.drive.size + 100 * instance.walk.size, "the exact method", "use the memetic solver")
    search = _Search(instance, budget, improve)
    if start is not None:
        search.offer(start)
    try:
        search.run()
    except OutOfTime:
        budget.stop("time_limit")
        return Outcome(search.route, min(search.value, search.bound - 1e-9 * search.bound))
    if search.route is None:
        return Outcome(proven=True, note=f"no {instance.most} of the lots can serve every customer")
    return Outcome(search.route, search.value, proven=True)


class _Search:
    def __init__(self, instance: Parking, budget: Budget, improve: Callable[[Floats], Ints] | None) -> None:
        self.instance, self.budget, self.improve = instance, budget, improve
        self.walk = instance.walk_costs()
        self.whole = is_whole(instance.drive) and is_whole(self.walk)
        self.route: Ints | None = None
        self.value, self.bound = math.inf, 0.0
        self.rises: dict[int, Floats] = {}
        """For each column tried, how fast the bound rose when it was pushed down and up."""

    @property
    def enough(self) -> float:
        """A node with a higher bound is of no interest. Whole costs leave room for the simplex's rounding too."""
        if self.route is None:
            return math.inf
        return cutoff(self.value, self.whole) + (min(0.4, 1e-8 * self.value) if self.whole else 0.0)

    def offer(self, route: Ints) -> None:
        try:
            value = score(self.instance, route)
        except InvalidSolution:
            return
        if value < self.value:
            self.route, self.value = route, value
            self.budget.report(value)

    def run(self) -> None:
        drive, walk = self.instance.drive, self.walk
        directed = not np.array_equal(drive, drive.T)
        tails, heads = np.nonzero(~np.eye(len(drive), dtype=bool)) if directed else np.triu_indices(len(drive), 1)
        nearest = walk[:, slice(None) if self.route is None else self.route].min(axis=1)
        core = Core(tails, heads, walk, 2 + (walk <= nearest[:, None]).sum(axis=1), [])
        scale = highs.objective_scale(np.append(drive, walk[np.isfinite(walk)]))
        while self.value > 0:
            relaxation = Relaxation(self.instance, core, directed, scale)
            bound = self.explore(relaxation, root=True)
            if bound > self.enough or math.isinf(bound):
                return
            narrower = relaxation.narrowed(self.enough - bound + 1e-8 * bound)
            if len(narrower.tails) > 0.7 * len(core.tails) or len(narrower.tails) == 0:
                return self.branch_and_cut(relaxation, bound)
            core = narrower

    def branch_and_cut(self, relaxation: Relaxation, bound: float) -> None:
        """Best bound first, so that the bound is as good as it can be when time runs out."""
        order = itertools.count()
        pending: list[tuple[float, int, Bounds]] = [(bound, next(order), {})]
        while pending and pending[0][0] <= self.enough:
            self.bound, _, bounds = heapq.heappop(pending)
            relaxation.restrict(bounds)
            bound = self.explore(relaxation, root=False)
            if bound <= self.enough and math.isfinite(bound):
                for child_bound, child in self.split(relaxation, bounds, bound):
                    heapq.heappush(pending, (max(self.bound, child_bound), next(order), child))

    def solve(self, relaxation: Relaxation, enough: float) -> float:
        if self.budget.out_of_time():
            raise OutOfTime
        return relaxation.solve(self.budget.remaining, enough)

    def explore(self, relaxation: Relaxation, root: bool) -> float:
        """Cut while that pays. Returns the node's bound with a fractional solution at hand, or infinity if settled."""
        previous = -math.inf
        while True:
            bound = self.solve(relaxation, self.enough)
            if bound > self.enough or math.isinf(bound):
                return math.inf
            if root:
                self.bound = max(self.bound, bound)
            values = relaxation.values[: relaxation.legs.stop]
            fractional = np.abs(values - np.rint(values)).max() > _WHOLE
            stalled = not root and bound - previous < 0.05 * min(self.enough - bound, bound)
            if fractional and stalled:
                break
            if bound > previous + 1e-9 * bound:
                relaxation.drop_slack_cuts()
            if not relaxation.tighten():
                if fractional:
                    break
                self.offer(_route_of(relaxation))
                return math.inf
            previous = bound
        if self.improve:
            self.offer(self.improve(relaxation.values[: relaxation.legs.start]))
        return self.solve(relaxation, self.enough) if root else bound

    def split(self, relaxation: Relaxation, bounds: Bounds, bound: float) -> list[tuple[float, Bounds]]:
        """Branch on a visit if one is fractional, else on a leg. Untried columns are tried; others are estimated."""
        values = relaxation.values[: relaxation.legs.stop]
        parts = values - np.floor(values)
        doubt = np.minimum(parts, 1 - parts)
        if doubt[: relaxation.legs.start].max() > 0.05:
            doubt[relaxation.legs.start :] = 0
        candidates = [int(column) for column in np.argsort(-doubt, kind="stable")[:20] if doubt[column] > _WHOLE]

        def children(column: int) -> list[Bounds]:
            least, most = bounds.get(column, (relaxation.lower[column], relaxation.upper[column]))
            halves = (least, math.floor(values[column])), (math.ceil(values[column]), most)
            return [bounds | {column: half} for half in halves]

        tried = {}
        for column in [column for column in candidates if column not in self.rises][:_TRIAL_BRANCHINGS]:
            tried[column] = []
            for child in children(column):
                relaxation.restrict(child)
                tried[column].append(self.solve(relaxation, self.enough))
            rise = np.minimum(tried[column], min(self.enough, 2 * bound)) - bound
            self.rises[column] = rise / [parts[column], 1 - parts[column]]

        def promise(column: int) -> float:
            rise = self.rises[column] * [parts[column], 1 - parts[column]]
            return float(np.maximum(rise, 1e-9 * bound).prod())

        best = max((column for column in candidates if column in self.rises), key=promise)
        return [pair for pair in zip(tried.get(best, [bound] * 2), children(best), strict=True) if pair[0] < math.inf]


def _route_of(relaxation: Relaxation) -> Ints:
    """The route in a whole solution that no cut rules out."""
    onward: dict[int, list[int]] = {}
    for leg in np.flatnonzero(relaxation.values[relaxation.legs] > 0.5):
        tail, head = int(relaxation.core.tails[leg]), int(relaxation.core.heads[leg])
        onward.setdefault(tail, []).append(head)
        if not relaxation.directed:
            onward.setdefault(head, []).append(tail)
    route = [DEPOT]
    while unvisited := [stop for stop in onward[route[-1]] if stop not in route]:
        route.append(unvisited[0])
    return np.array(route)
