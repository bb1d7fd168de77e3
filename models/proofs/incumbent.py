"""The best solution and the best bound of a proof, and the one rule for when they are close enough."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats, is_whole
from ..budget import Budget
from ..errors import InvalidSolution
from ..outcome import LARGEST_EXACT, OWN_PROOF, RELATIVE_TOLERANCE, CertifiedOutcome, Outcome

MOST_NEAR_TIES = 20
"""How many solutions a search rules out one by one, where its bounds are too coarse, before it gives up."""
TOO_FINE = "floating point cannot tell the best solutions apart, as the costs span too many digits"


def common_step(*costs: Floats) -> float:
    """The greatest whole number that divides every finite cost, and so every total. 0 if some cost is fractional."""
    if not all(map(is_whole, costs)):
        return 0.0
    step = 0
    for row in (row for array in costs for row in np.atleast_2d(array)):
        rest = row[np.isfinite(row) & (row != 0)]
        while len(rest) and step != 1:
            step = math.gcd(step, int(rest[0]))
            rest = rest[np.fmod(rest, float(step)) != 0]
        if step == 1:
            break
    return float(step or 1)


def cutoff(cost: float, step: float = 0.0) -> float:
    """A bound above this leaves no solution that `shortfall` would call better than one of this cost.

    It depends on that cost alone, never on a start solution or on the largest cost in the instance.
    """
    if math.isinf(cost):
        return cost
    if abs(cost) < LARGEST_EXACT and step:
        return cost - step + _noise(cost, step)
    nearly = cost - 0.5 * RELATIVE_TOLERANCE * abs(cost)
    # Fractions can add up to whole totals, and those are compared exactly.
    return max(nearly, cost - 0.5) if abs(cost) < LARGEST_EXACT and float(cost).is_integer() else nearly


def _noise(cost: float, step: float) -> float:
    """More than rounding can have added to a bound of this size, but less than a step."""
    return min(0.5 * step, 1e-6 * step + 1e-12 * abs(cost))


class Incumbent:
    """The state of a minimisation. It reports each gain to the budget, so that a stopped proof loses nothing."""

    def __init__(
        self,
        price: Callable[[Any], float],
        budget: Budget,
        *,
        step: float = 0.0,
        bound: float = -math.inf,
        ceiling: float = math.inf,
        objective: Callable[[float], float] = operator.pos,
    ) -> None:
        """`price` gives a solution's cost, a multiple of `step`. Only costs below `ceiling` are feasible.

        `objective` turns a cost or a bound into the problem's own terms.
        """
        self.price, self.budget, self.step, self.objective = price, budget, step, objective
        self.solution: Any = None
        self.cost, self.bound = ceiling, -math.inf
        self.proved_by: tuple[str, ...] = (OWN_PROOF,)
        """Whose word the bound is."""
        self.raise_bound(bound)

    @classmethod
    def of_maximum(
        cls, score: Callable[[Any], float], budget: Budget, *, step: float = 0.0, bound: float = math.inf
    ) -> "Incumbent":
        """For a problem that maximises `score`, up to `bound`. Costs are negated scores."""
        return cls(lambda solution: -score(solution), budget, step=step, bound=-bound, objective=lambda cost: 0 - cost)

    @property
    def cutoff(self) -> float:
        """A part of the search with a higher bound is of no interest."""
        return cutoff(self.cost, self.step)

    @property
    def proven(self) -> bool:
        return self.bound > self.cutoff or self.bound >= self.cost

    def offer(self, solution: Any) -> float:
        """Keep the solution if it is the best so far. Returns its cost, which is infinite if it is invalid."""
        try:
            cost = float(self.price(solution))
        except InvalidSolution:
            return math.inf
        self.keep(solution, cost)
        return cost

    def keep(self, solution: Any, cost: float) -> None:
        """The same for a solution that the caller has checked and priced."""
        if cost < self.cost:
            self.solution, self.cost = solution, cost
            self.budget.report(self.objective(cost), solution)

    def offer_start(self) -> None:
        """Begin from the solution that is being graded, if there is one."""
        if self.budget.start is not None:
            self.offer(np.asarray(self.budget.start, dtype=np.int64))

    def raise_bound(self, bound: float, proved_by: tuple[str, ...] = (OWN_PROOF,)) -> None:
        """Note that no solution which is still of interest costs less than `bound`."""
        if self.step and abs(bound) < LARGEST_EXACT:
            bound = self.step * math.ceil((bound - _noise(bound, self.step)) / self.step)
        if bound > self.bound:
            self.bound = bound
            self.proved_by = proved_by
            self.budget.report_bound(self.objective(min(bound, self.cost)))

    def outcome(
        self, note: str = "", *, if_infeasible: str = "", proof: Callable[[], dict[str, Any]] | None = None
    ) -> Outcome:
        """The answer as it stands. `proof` writes the certificate's tree, if there is one and it is wanted."""
        if self.proven:
            bound, note = (None, if_infeasible or note) if self.solution is None else (self.objective(self.cost), note)
            if proof and self.budget.certify:
                return CertifiedOutcome(self.solution, bound, True, note, proof(), proved_by=self.proved_by)
            return Outcome(self.solution, bound, proven=True, note=note, proved_by=self.proved_by)
        if not self.budget.out_of_time():
            self.budget.stop("solver_stopped")
        return Outcome(self.solution, self.objective(self.bound) if math.isfinite(self.bound) else None, note=note)
