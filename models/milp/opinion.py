"""One back end's opinion of a model from elsewhere, whose own rows check each point and whose objective prices it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..budget import Budget
from ..errors import InvalidSolution
from ..outcome import LARGEST_EXACT
from ..proofs import Incumbent, Scale, common_step
from ..proofs.incumbent import TOO_FINE
from . import cbc, highs
from .answer import BACKEND_NAMES, Answer, Listener
from .conditioning import LARGE_VALUE, Conditioned, exactly_translated, without_far_limits
from .matrix import CONTINUOUS_TOLERANCE, Mip
from .search import Search

_CONTINUOUS_GAP = 1e-7
"""Continuous variables are only as accurate as an LP's solution, so a bound this close to their objective proves it."""
_LP_NOISE = 1e-11
"""A value that rounding moves by less was no more accurate in the LP's solution."""
_LEAST_VISIBLE_COST = 1e-6
"""Ten times the back ends' dual feasibility tolerance, below which they take a reduced cost for 0."""
_CUTOFF_MARGIN = 0.01
"""In the back end's units: far above its tolerances, and about 2e-9 of what is at stake."""


class Solution(NamedTuple):
    point: Floats
    """In the variables of the model as it was given."""
    decoded: Any


def new_incumbent(mip: Mip, budget: Budget) -> Incumbent:
    is_discrete = mip.integer[mip.costs != 0].all()
    step = common_step(mip.costs, np.array([mip.constant])) if is_discrete else 0.0
    return (Incumbent if mip.sense == "min" else Incumbent.of_maximum)(mip.value, budget, step=step)


class Opinion(Search):
    """A search that no other back end helps. It starts from the best known solution, but from no earlier bound."""

    def __init__(
        self, given: Mip, model: Conditioned, decode: Callable[[Floats], Any], budget: Budget, known: Solution | None
    ) -> None:
        super().__init__(model.mip, new_incumbent(given, budget), decode, np.flatnonzero(given.integer))
        self.given = given
        self.origin = model.origin
        self.solution: Solution | None = None
        self.far_step: Floats | None = None
        """The back end's last point, if that lies too far from the origin for its bound to be believed."""
        self.is_refuted = False
        """Whether a checked solution beats the back end's bound."""
        self.has_given_up = False
        """Whether the back end's last answer was an error."""
        self._has_excluded = False
        self._is_settled = False
        """Whether the last point's integers are known to allow nothing better than the incumbent."""
        self._cause = ""
        if known is not None:
            self._keep(known)

    @property
    def bound(self) -> float:
        return min(self.best.bound, self.best.cost)

    def run(self, backend: str) -> str:
        note = super().run(backend)
        return (self._cause or note) if note == TOO_FINE else note

    def ask(self, mip: Mip, scale: Scale, listen: Listener) -> Answer:
        """The answer for the relaxation without far limits, unless that turns out to need them."""
        relaxed = without_far_limits(mip)
        answer = self._ask_back_end(relaxed, scale, listen)
        if not (relaxed is mip or self.best.budget.out_of_time() or (answer.complete and _fits(mip, answer.values))):
            answer = self._ask_back_end(mip, scale, listen)
        self.has_given_up = bool(answer.note)
        return answer

    def _ask_back_end(self, mip: Mip, scale: Scale, listen: Listener) -> Answer:
        if self.backend == "highs":
            # Among large values, HiGHS has confirmed a start that it beats when it is given none.
            return highs.solve(mip, self.best.budget, listen, None if self.origin.any() else self.start)
        try:
            return cbc.solve(mip, self.best.budget, listen, self._cutoff(scale))
        except cbc.Crashed as crash:
            return Answer(note=str(crash))

    def _cutoff(self, scale: Scale) -> float:
        """CBC is given no start, and has to beat this instead. That nothing does is a bound that closes the gap."""
        best = self.best
        if self.solution is None or not self.given.integer.any() or self._invisible(scale).any():
            return math.inf
        offset = self.objective.constant
        cost = (best.cost - offset) / scale.unit
        least = scale.claim_needed(min(best.cutoff, best.cost - self._gap_allowed(scale)) - offset)
        return max(least, cost - min(0.5 * (cost - least), max(_CUTOFF_MARGIN, 0.5 * best.step / scale.unit)))

    def relaxed_objective(self, scale: Scale) -> tuple[Floats, float]:
        """A cost that the back end would overlook is left out, and counted at the bound where it is least."""
        costs, constant = super().relaxed_objective(scale)
        invisible = self._invisible(scale)
        if invisible.any():
            name = self.mip.names[invisible.argmax()]
            self._cause = f"the cost of the variable '{name}' is too small beside the others for a back end to see it"
        ends = np.where(costs > 0, self.mip.lower, self.mip.upper)[invisible]
        return np.where(invisible, 0.0, costs), constant + float(self.objective.costs[invisible] @ ends)

    def _invisible(self, scale: Scale) -> Flags:
        """Over a range of 1, such a cost is within what is taken off every bound."""
        sizes = np.abs(scale.apply(self.objective.costs))
        ranges = np.where(sizes > 0, self.mip.upper - self.mip.lower, 0.0)
        return (sizes < _LEAST_VISIBLE_COST) & (sizes * ranges > _LEAST_VISIBLE_COST)

    def offer(self, point: Floats | None, bound: float, scale: Scale) -> float:
        if point is not None:
            self.consider(point)
            is_far = np.abs(point) >= np.where(self.mip.integer, LARGE_VALUE, LARGE_VALUE / CONTINUOUS_TOLERANCE**0.5)
            self.far_step = point if is_far.any() else None
        cost = self.best.cost
        if math.isinf(cost):
            return bound
        if bound - cost > self.leeway(cost) and not self._has_excluded:
            self.is_refuted = True
        return max(bound, cost) if cost - bound <= self._gap_allowed(scale) else bound

    def leeway(self, cost: float) -> float:
        """By how much a valid point may cost less than the true optimum, through the tolerances of its check."""
        if self.best.step:
            return 0.5 * self.best.step
        return (1e-9 if self.mip.integer.all() else 10 * CONTINUOUS_TOLERANCE) * abs(cost) + self._near_zero()

    def _gap_allowed(self, scale: Scale) -> float:
        cost = self.best.cost
        if self.best.step:
            return 0.0
        if abs(cost) <= 1e-12 * np.abs(self.objective.costs).max(initial=0.0):  # Nothing is near 0 in relative terms.
            return min(1e-3 * scale.unit, self._near_zero())
        gap = 0.0 if self.mip.integer.all() else _CONTINUOUS_GAP * abs(cost)
        return min(gap, 0.5) if abs(cost) < LARGEST_EXACT and cost.is_integer() else gap  # Those compare exactly.

    def _near_zero(self) -> float:
        sizes = np.abs(self.objective.costs)
        return 1e-6 * sizes[sizes > 0].min(initial=math.inf) if sizes.any() else 0.0

    def consider(self, step: Floats) -> None:
        """Keep the point `origin + step`, with the best continuous values for its integers, if valid and better."""
        polished, self._is_settled = self._polished(step)
        try:
            if polished is None and not self.mip.integer.all():
                self._check_unpolished(step)
            point = self.origin + step if polished is None else polished
            self.given.check(point)
        except InvalidSolution as breach:
            self._is_settled &= polished is None
            self._cause = f"{BACKEND_NAMES[self.backend]}'s best point is feasible only within its tolerances: {breach}"
            return
        if self.objective.sign * self.given.value(point) < self.best.cost:
            self._keep(Solution(point, self.decode(point)))

    def _check_unpolished(self, step: Floats) -> None:
        """The tolerance of continuous values grows with their size, so only near the origin does it mean much."""
        self.mip.check(step)
        if self._is_settled and np.abs(step).max() >= LARGE_VALUE:
            raise InvalidSolution("no continuous values fit its integer ones")

    def _polished(self, step: Floats) -> tuple[Floats | None, bool]:
        """The point with the best continuous values if there are any, and whether that question is decided."""
        if self.mip.integer.all():
            return None, True
        polished, is_decided = highs.polish(self._centred, step, self.best.budget)
        if polished is None and self.origin.any():  # Only the conditioned rows allow for the rounding of large terms.
            polished, is_decided = highs.polish(self.mip, step, self.best.budget)
        if polished is None:
            return None, is_decided
        point, is_accurate = self._from_origin(polished)
        return point, is_decided and is_accurate

    @cached_property
    def _centred(self) -> Mip:
        return exactly_translated(self.given, self.origin)

    def _from_origin(self, step: Floats) -> tuple[Floats, bool]:
        """`origin + step`, and whether rounding leaves its objective as it is. If not, it errs on the costly side."""
        point = self.origin + step
        costs = self.objective.sign * self.given.costs
        errors = point - self.origin - step
        changes = np.where(np.abs(errors) > _LP_NOISE, costs * errors, 0.0)
        if np.abs(changes).sum() <= _CONTINUOUS_GAP * abs(self.given.value(point)):
            return point, True
        return np.where(changes < 0, np.nextafter(point, np.copysign(np.inf, costs)), point), False

    def _keep(self, solution: Solution) -> None:
        self.solution = solution
        self.start = solution.point - self.origin
        self.best.keep(solution.decoded, self.objective.sign * self.given.value(solution.point))

    def excluding(self, mip: Mip, point: Floats) -> Mip | None:
        remaining = super().excluding(mip, point) if self._is_settled and self.far_step is None else None
        self._has_excluded |= remaining is not None
        return remaining


def _fits(mip: Mip, values: Floats | None) -> bool:
    try:
        if values is not None:
            mip.check(mip.rounded(values))
    except InvalidSolution:
        return False
    return True
