"""Prove a delivery round optimal by branch and cut, after removing what the root's reduced costs rule out."""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..budget import Budget, OutOfTime
from ..outcome import Outcome
from ..proofs import Incumbent, Scale, common_step
from ..proofs.incumbent import MOST_NEAR_TIES, TOO_FINE
from ..runtime.memory import require_memory
from .instance import DEPOT, Parking, score, unservable
from .relaxation import Core, Relaxation, Stuck

Bounds = dict[int, tuple[float, float]]
_WHOLE = 1e-6
_TRIAL_BRANCHINGS = 4
_MOST_NEAR_TIES = 50 * MOST_NEAR_TIES
"""Here each costs only a linear programme."""


def require_room(instance: Parking) -> None:
    require_memory(600 * instance.drive.size + 100 * instance.walk.size, "the exact method", "use the memetic solver")


def new_incumbent(instance: Parking, budget: Budget) -> Incumbent:
    stranded = np.isinf(instance.walk).all(axis=1).any()
    step = common_step(instance.drive, instance.walk_costs())
    return Incumbent(partial(score, instance), budget, step=step, bound=math.inf if stranded else 0.0)


def prove(
    instance: Parking, start: Ints | None, budget: Budget, improve: Callable[[Floats], Ints] | None = None
) -> Outcome:
    """Prove the route `start` optimal or find what is. `improve` may turn fractional visits into a good route."""
    require_room(instance)
    best, note = new_incumbent(instance, budget), ""
    if start is not None:
        best.offer(start)
    best.offer_start()
    while not best.proven:
        try:
            _Search(instance, best, improve).run()
        except _Outgrown:
            continue
        except OutOfTime:
            break
        except Stuck as reason:
            note = str(reason)
            break
    return best.outcome(note, if_infeasible=unservable(instance))


class _Outgrown(Exception):
    """A far better route has turned up, so the search must start again on a finer scale."""


class _Search:
    def __init__(self, instance: Parking, best: Incumbent, improve: Callable[[Floats], Ints] | None) -> None:
        self.instance, self.best, self.improve = instance, best, improve
        # Every route pays each customer's shortest walk, so only the rest is put to HiGHS.
        walk = instance.walk_costs()
        self.walk, self.offset = walk - walk.min(axis=1, keepdims=True), math.fsum(walk.min(axis=1))
        self.scale, self.near_ties = self.fitting_scale(), 0
        self.rises: dict[int, Floats] = {}
        """For each column tried, how fast the bound rose when it was pushed down and up."""

    def fitting_scale(self) -> Scale:
        if self.best.solution is None:
            dearest = max(self.instance.drive.max(), self.walk.max(where=np.isfinite(self.walk), initial=0.0))
            return Scale.fitting(float(dearest), self.best.step)
        return Scale.fitting(max(0.0, self.best.cost - self.offset), self.best.step)

    @property
    def enough(self) -> float:
        """A node with a higher bound is of no interest. Like all bounds in the search, it leaves out `offset`."""
        return self.best.cutoff - self.offset

    def offer(self, route: Ints) -> None:
        first = self.best.solution is None
        self.best.offer(route)
        if (first and self.best.solution is not None) or self.scale.is_coarser_than(self.fitting_scale()):
            raise _Outgrown

    def run(self) -> None:
        drive, walk, route = self.instance.drive, self.walk, self.best.solution
        directed = not np.array_equal(drive, drive.T)
        tails, heads = np.nonzero(~np.eye(len(drive), dtype=bool)) if directed else np.triu_indices(len(drive), 1)
        nearest = walk[:, slice(None) if route is None else route].min(axis=1)
        core = Core(tails, heads, walk, 2 + (walk <= nearest[:, None]).sum(axis=1), [])
        while True:
            relaxation = Relaxation(self.instance, core, directed, self.scale)
            bound = self.explore(relaxation, root=True)
            if bound > self.enough or math.isinf(bound):
                return self.best.raise_bound(math.inf)
            narrower = relaxation.narrowed(self.enough - bound + 1e-8 * abs(bound))
            if len(narrower.tails) > 0.7 * len(core.tails) or len(narrower.tails) == 0:
                return self.branch_and_cut(relaxation, bound)
            core = narrower

    def branch_and_cut(self, relaxation: Relaxation, bound: float) -> None:
        """Best bound first, so that the bound is as good as it can be when time runs out."""
        order = itertools.count()
        pending: list[tuple[float, int, Bounds]] = [(bound, next(order), {})]
        while pending and pending[0][0] <= self.enough:
            least, _, bounds = heapq.heappop(pending)
            self.best.raise_bound(self.offset + least)
            relaxation.restrict(bounds)
            bound = self.explore(relaxation, root=False)
            if bound <= self.enough and math.isfinite(bound):
                branch = self.split if _is_fractional(relaxation) else self.rule_out
                for child_bound, child in branch(relaxation, bounds, bound):
                    heapq.heappush(pending, (max(least, child_bound), next(order), child))
        self.best.raise_bound(math.inf)

    def solve(self, relaxation: Relaxation, enough: float) -> float:
        if self.best.budget.out_of_time():
            raise OutOfTime
        return relaxation.solve(self.best.budget.remaining, enough)

    def explore(self, relaxation: Relaxation, root: bool) -> float:
        """Cut while that pays. Returns the node's bound with its solution at hand, or infinity if it is settled."""
        previous = -math.inf
        while True:
            bound = self.solve(relaxation, self.enough)
            if bound > self.enough or math.isinf(bound):
                return math.inf
            if root:
                self.best.raise_bound(self.offset + bound)
            fractional = _is_fractional(relaxation)
            stalled = not root and bound - previous < 0.05 * min(self.enough - bound, bound)
            if fractional and stalled:
                break
            if bound > previous + 1e-9 * abs(bound):
                relaxation.drop_slack_cuts()
            if not relaxation.tighten():
                break
            previous = bound
        if not fractional:
            self.offer(_route_of(relaxation))
        elif self.improve:
            self.offer(self.improve(relaxation.values[: relaxation.legs.start]))
        return self.solve(relaxation, self.enough) if root else bound

    def rule_out(self, relaxation: Relaxation, bounds: Bounds, bound: float) -> list[tuple[float, Bounds]]:
        """The node without its route, whose lead is too small for HiGHS to vouch for: a child for each first change."""
        self.near_ties += 1
        if self.near_ties > _MOST_NEAR_TIES:
            raise Stuck(TOO_FINE)
        children, uses = [], np.rint(relaxation.values[: relaxation.legs.stop])
        for column in (relaxation.legs.start + np.flatnonzero(uses[relaxation.legs])).tolist():
            least, most = bounds.get(column, (relaxation.lower[column], relaxation.upper[column]))
            if least < uses[column]:
                children.append((bound, bounds | {column: (least, uses[column] - 1)}))
            bounds = bounds | {column: (uses[column], most)}
        return children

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
            rise = np.minimum(tried[column], min(self.enough, 2 * abs(bound))) - bound
            self.rises[column] = rise / [parts[column], 1 - parts[column]]

        def promise(column: int) -> float:
            rise = self.rises[column] * [parts[column], 1 - parts[column]]
            return float(np.maximum(rise / self.scale.unit, 1e-3).prod())

        best = max((column for column in candidates if column in self.rises), key=promise)
        return [pair for pair in zip(tried.get(best, [bound] * 2), children(best), strict=True) if pair[0] < math.inf]


def _is_fractional(relaxation: Relaxation) -> bool:
    values = relaxation.values[: relaxation.legs.stop]
    return np.abs(values - np.rint(values)).max() > _WHOLE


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
