"""Solve a model and report no more than was proven.

We call the back ends ourselves, since PuLP 3 says "Optimal" after a time limit and drops the bound. A back end's
"optimal" is only a point and a bound, and the point is priced here. If the bound then falls short, because the point
was valid or best only within the back end's tolerances, the point is ruled out and the model solved again, with its
costs scaled to the best solution so far.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..budget import Budget
from ..errors import InvalidSolution
from ..proofs import Incumbent, Scale, common_step
from ..proofs.incumbent import MOST_NEAR_TIES, TOO_FINE
from . import cbc, highs
from .answer import HANDED_OVER, Answer, Listener
from .matrix import Mip
from .objective import Objective

_CONTINUOUS_GAP = 1e-7
"""Continuous variables are only as accurate as an LP's solution, so a bound this close to their objective proves it."""
_WIDEST_FOR_CBC, _WIDEST_FOR_HIGHS = 1e6, 2e9
"""Against enumeration, CBC proved false optima from a row's spread of 1e7 on, and HiGHS from 1e10."""


class Search:
    """For a model whose solutions `best` prices with the problem's scorer."""

    def __init__(self, mip: Mip, best: Incumbent, decode: Callable[[Floats], Any], decisions: Ints) -> None:
        """`decisions` are the columns that settle a solution."""
        self.mip, self.best, self.decode, self.decisions = mip, best, decode, decisions
        self.objective, self.enlarged = Objective(mip), mip.with_small_rows_enlarged()
        self.start: Floats | None = None
        self.believes_bounds = True

    def run(self, backend: str) -> str:
        """Give `best` solutions and bounds until it is proven or its time is up. Returns a note for the user."""
        best, remaining = self.best, self.enlarged
        best.raise_bound(self.objective.floor)
        for _ in range(MOST_NEAR_TIES):
            if best.proven or best.budget.out_of_time():
                return ""
            scale = self.objective.scale_for(best)
            answer, point = self._solve_once(remaining, scale, backend)
            if best.proven or not answer.complete or answer.values is None:
                return answer.note
            if point is None:
                return "the back end called a fractional solution optimal"
            if len(self.decisions) and self.mip.binary[self.decisions].all():
                remaining, self.start = remaining.without(point, self.decisions), None
            elif backend == "cbc":  # It prints only eight digits of a value.
                backend = "highs"
            elif not scale.is_coarser_than(self.objective.scale_for(best)):
                break
        return TOO_FINE

    def _solve_once(self, mip: Mip, scale: Scale, backend: str) -> tuple[Answer, Floats | None]:
        """The back end's last answer, and its point if that is whole."""
        best, constant = self.best, self.objective.constant

        def take(answer: Answer) -> Floats | None:
            point, bound = None, constant + scale.safe_bound(answer.bound) if self.believes_bounds else -math.inf
            with contextlib.suppress(InvalidSolution):
                point = None if answer.values is None else self.mip.rounded(answer.values)
            if point is not None:
                bound = self.offer(point, bound, scale)
            best.raise_bound(bound)
            if answer.objective < math.inf:
                best.budget.report(best.objective(constant + answer.objective * scale.unit))
            return point

        scaled = replace(mip, sense="min", costs=scale.apply(self.objective.costs), constant=0.0)
        answer = _run(scaled, best.budget, backend, take, self.start)
        return answer, take(answer)

    def offer(self, point: Floats, bound: float, scale: Scale) -> float:
        """Hand the point to `best`. Returns the bound that came with it, as far as it now stands."""
        cost = self.best.offer(self.decode(point))
        if bound - cost > 1e-6 * abs(cost) + scale.unit * 1e-3:
            raise RuntimeError(f"the model's bound is {bound!r}, but its solution costs only {cost!r}")
        return bound


class CheckedSearch(Search):
    """For a model from elsewhere: its own rows check each point, and its own objective prices it."""

    def __init__(self, mip: Mip, budget: Budget, decode: Callable[[Floats], Any]) -> None:
        is_discrete = mip.integer[mip.costs != 0].all()
        step = common_step(mip.costs, np.array([mip.constant])) if is_discrete else 0.0
        new = Incumbent if mip.sense == "min" else Incumbent.of_maximum
        super().__init__(mip, new(mip.value, budget, step=step), decode, np.flatnonzero(mip.integer))

    def run(self, backend: str) -> str:
        spreads = self.enlarged.spreads()
        if (widest := spreads.max(initial=0.0)) <= _WIDEST_FOR_CBC:
            return super().run(backend)
        cause = f"the factors of the row '{self.mip.row_names[spreads.argmax()]}' span a ratio of {widest:.2g}"
        if widest <= _WIDEST_FOR_HIGHS:
            note = super().run("highs")
            advice = f"{note}; {cause}, and a smaller big M may help" if note == TOO_FINE else note
            return advice or (f"{cause}, too wide for CBC, {HANDED_OVER}" if backend == "cbc" else "")
        self.best.raise_bound(self.objective.floor)
        self.believes_bounds = False
        self._solve_once(self.enlarged, self.objective.scale_for(self.best), "highs")
        return "" if self.best.proven else f"{cause}, at which no back end's bound is safe; use a smaller big M or unit"

    def offer(self, point: Floats, bound: float, scale: Scale) -> float:
        self.consider(point)
        cost, costs = self.best.cost, np.abs(self.objective.costs)
        if math.isinf(cost) or self.best.step:
            return bound
        near = 0.0 if self.mip.integer.all() else _CONTINUOUS_GAP * abs(cost)
        if abs(cost) <= 1e-12 * costs.max(initial=0.0):  # Nothing is near 0 in relative terms.
            near = min(1e-3 * scale.unit, 1e-6 * costs[costs > 0].min(initial=math.inf))
        return max(bound, cost) if cost - bound <= near else bound

    def consider(self, point: Floats) -> None:
        """Keep the point, with the best continuous values that go with its whole ones, if it is valid and better."""
        polished = None if self.mip.integer.all() else highs.polish(self.mip, point)
        point = point if polished is None else polished
        with contextlib.suppress(InvalidSolution):
            self.mip.check(point)
            if (cost := self.objective.sign * self.mip.value(point)) < self.best.cost:
                self.best.keep(self.decode(point), cost)
                self.start = point


def _run(mip: Mip, budget: Budget, backend: str, listen: Listener, start: Floats | None) -> Answer:
    if not mip.names:
        return Answer(np.zeros(0), 0.0, complete=True)
    if backend == "cbc":
        try:
            answer = cbc.solve(mip, budget, listen)
        except cbc.Crashed as crash:  # The CBC that comes with PuLP 4 aborts on some sound models.
            answer = highs.solve(mip, budget, listen, start)
            return answer._replace(note=answer.note or f"{crash}, {HANDED_OVER}")
        # CBC has called feasible models infeasible, above all when stopped early: that claim needs a second opinion.
        if answer.values is not None or not answer.complete:
            return answer
    return highs.solve(mip, budget, listen, start)
