"""Solve a model from elsewhere on one back end, and have the other try to refute the answer.

Each back end has proved false optima and called feasible models infeasible, but seldom on the same model. So they
take turns, each trying to beat the best checked solution, until neither can.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..budget import Budget, News
from ..outcome import OWN_PROOF, ModelOutcome
from ..proofs.incumbent import TOO_FINE
from .answer import BACKEND_NAMES, HANDED_OVER
from .conditioning import centred, conditioned, recentred
from .matrix import Mip
from .objective import Objective
from .opinion import Opinion, Solution, new_incumbent
from .rays import improving_ray

_MOST_TURNS = 8
"""Two suffice unless a claim is refuted or the origin moves, which seldom happens twice."""
_CHECK_SECONDS = 30.0
_CHECK_FACTOR = 10.0
"""Without a time limit, a check gets the longer of those seconds and this many times the time so far."""
_UNSTEADY = "the back ends kept finding better or distant solutions after claiming an optimum, so no proof is safe"


class _Verdict(NamedTuple):
    """What one back end said of the best solution."""

    bound: float
    is_proof: bool
    note: str


def prove(
    mip: Mip, budget: Budget, decode: Callable[[Floats], Any], backend: str, start: Floats | None = None
) -> ModelOutcome:
    """The answer, with the model's own objective for the scorer to confirm. `backend` has the first turn."""
    search = CrossCheck(mip, budget, decode)
    may_be_unbounded = math.isinf(search.floor) and not search.model.contradiction
    ray = improving_ray(search.model.mip, budget) if may_be_unbounded else None
    if ray is None:
        return search.run(backend, start)
    # Only feasibility is left to decide.
    feasibility = CrossCheck(replace(mip, costs=0 * mip.costs, rationals={}), budget.part(1.0), lambda point: point)
    outcome = feasibility.run(backend, start, stop_at_a_solution=True)
    if outcome.proven and outcome.solution is None:
        return outcome
    column = int(np.abs(mip.costs * ray).argmax())
    cause = f"the objective improves without limit as '{mip.names[column]}' {'rises' if ray[column] > 0 else 'falls'}"
    if outcome.solution is not None:
        budget.stop("unbounded")
        return ModelOutcome(note=f"the model is unbounded: {cause}; add the bound or the constraint that it lacks")
    if not budget.out_of_time():
        budget.stop("solver_stopped")
    return ModelOutcome(note=f"the model is infeasible or unbounded: no solution was found, but from any, {cause}")


class CrossCheck:
    def __init__(self, mip: Mip, budget: Budget, decode: Callable[[Floats], Any]) -> None:
        self.mip = mip
        self.budget = budget
        self.decode = decode
        self.model = centred(mip, budget)
        self.best = new_incumbent(mip, budget)
        self.solution: Solution | None = None
        self.verdicts: dict[str, _Verdict] = {}
        """Of the back ends whose word on the best solution stands."""
        self.refutations: list[str] = []
        self.check_seconds = 0.0

    @property
    def floor(self) -> float:
        """The lower bound that the variables' bounds give."""
        return Objective(self.model.mip).floor

    def run(self, backend: str, start: Floats | None = None, stop_at_a_solution: bool = False) -> ModelOutcome:
        if self.model.contradiction and not self.model.imprecision:
            return ModelOutcome(proven=True, note=self.model.contradiction, proved_by=(OWN_PROOF,))
        if start is not None:
            opinion = Opinion(self.mip, self.model, self.decode, self.budget.part(1.0), None)
            opinion.consider(start - self.model.origin)
            self._adopt(opinion)
        first = "highs" if self.model.objection_to(backend) else backend
        order = sorted(BACKEND_NAMES, key=lambda name: name != first)
        for name in itertools.islice(itertools.cycle(order), _MOST_TURNS):
            is_hopeless = self.verdicts and self.solution is not None and self.model.objection_to("highs")
            is_enough = stop_at_a_solution and self.solution is not None
            if name in self.verdicts or is_hopeless or is_enough or self.budget.out_of_time():
                return self._outcome(backend)
            self._take_turn(name)
        if len(self.verdicts) < len(order):
            self.verdicts = {"highs": _Verdict(-math.inf, False, _UNSTEADY)}
        return self._outcome(backend)

    def _take_turn(self, backend: str) -> None:
        is_check = any(verdict.is_proof for verdict in self.verdicts.values())
        is_trusted = not self.model.objection_to(backend)
        budget = self.budget.part(1.0)
        if is_check and budget.time_limit is None:
            budget.time_limit = max(_CHECK_SECONDS, _CHECK_FACTOR * self.budget.elapsed)
        budget.observer = lambda news: self._pass_on(news, with_bounds=is_trusted and not is_check)
        opinion = Opinion(self.mip, self.model, self.decode, budget, self.solution)
        note = opinion.run(backend)
        if opinion.has_given_up and self.solution is not None:  # The costs' scale for that solution may be too fine.
            self._adopt(opinion)
            opinion = Opinion(self.mip, self.model, self.decode, budget, None)
            note = opinion.run(backend)
        self._adopt(opinion)
        self._drop_refuted(opinion, backend)
        self.check_seconds = budget.elapsed if is_check and self.verdicts else 0.0
        if opinion.far_step is not None and not budget.out_of_time():
            self.model = conditioned(self.mip, recentred(self.model.origin, opinion.far_step))
            self.verdicts.clear()
            self.check_seconds = 0.0
        elif not is_trusted:
            self.verdicts[backend] = _Verdict(-math.inf, False, self.model.objection_to(backend))
        elif opinion.is_refuted:
            cause = f"{BACKEND_NAMES[backend]} gave a bound that a checked solution beats"
            self.verdicts[backend] = _Verdict(-math.inf, False, cause)
        elif opinion.far_step is not None:
            self.verdicts[backend] = _Verdict(-math.inf, False, "")
        else:
            self.verdicts[backend] = _Verdict(opinion.bound, opinion.best.proven, note)

    def _pass_on(self, news: News, with_bounds: bool) -> None:
        if news.best is not None:
            self.budget.report(news.best[2], news.solution)
        elif news.solution is not None and self.budget.best is not None:
            self.budget.report(self.budget.best, news.solution)
        if news.bound is not None and with_bounds:
            self.budget.report_bound(news.bound)

    def _adopt(self, opinion: Opinion) -> None:
        if opinion.solution is not None and opinion.best.cost < self.best.cost:
            self.solution = opinion.solution
            self.best.keep(opinion.solution.decoded, opinion.best.cost)

    def _drop_refuted(self, opinion: Opinion, finder: str) -> None:
        best = self.best
        for backend, verdict in list(self.verdicts.items()):
            if self.solution is not None and verdict.bound - best.cost > opinion.leeway(best.cost):
                del self.verdicts[backend]
                claim = f"claimed that no solution beats {best.objective(verdict.bound):.12g}"
                claim = "called the model infeasible" if math.isinf(verdict.bound) else claim
                found = f"{BACKEND_NAMES[finder]} found a solution with {best.objective(best.cost):.12g}"
                self.refutations.append(f"{BACKEND_NAMES[backend]} {claim}, but {found}")

    def _outcome(self, wanted: str) -> ModelOutcome:
        best = self.best
        provers = tuple(backend for backend, verdict in self.verdicts.items() if verdict.is_proof)
        causes = {backend: verdict.note for backend, verdict in self.verdicts.items() if not verdict.is_proof}
        if provers == ("cbc",) and causes.get("highs"):  # HiGHS had the time, and could not agree.
            provers = ()
        bounds = {backend: verdict.bound for backend, verdict in self.verdicts.items() if verdict.bound > -math.inf}
        if provers:
            best.raise_bound(best.cost, provers)
        elif not any(verdict.is_proof for verdict in self.verdicts.values()):
            best.raise_bound(min(bounds.values(), default=-math.inf), tuple(bounds))
        elif "highs" in self.verdicts:
            best.raise_bound(self.verdicts["highs"].bound, ("highs",))
        if not self.model.imprecision:
            best.raise_bound(self.floor)
        outcome = best.outcome("; ".join([*self.refutations, *filter(None, [self._remark(wanted, provers, causes)])]))
        objective = None if best.solution is None else best.objective(best.cost)
        return ModelOutcome(**vars(outcome), objective=objective, check_seconds=self.check_seconds)

    def _remark(self, wanted: str, provers: tuple[str, ...], causes: dict[str, str]) -> str:
        """Why there is no proof, or why it rests on one back end."""
        if not self.best.proven:
            cause = causes.get("highs") or causes.get("cbc", "")
            is_hint_apt = cause and cause != self.model.objection_to("highs") and self.model.is_wide
            return f"{cause}; {self.model.width}, and a smaller big M may help" if is_hint_apt else cause
        if len(provers) != 1:
            return ""
        (other,) = BACKEND_NAMES.keys() - provers
        cause = causes.get(other, "")
        if cause == TOO_FINE:
            cause = f"{BACKEND_NAMES[other]}'s bound fell short"
        if cause and other == wanted:
            return f"{cause}, {HANDED_OVER}"
        cause = cause or f"{BACKEND_NAMES[other]} did not finish its check in time"
        return f"{cause}, so the proof rests on {BACKEND_NAMES[provers[0]]} alone"
