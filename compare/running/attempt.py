"""Call a solver, and judge what it returns."""

import math
import random
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...models import Budget, InputError, InvalidSolution, Outcome, Problem
from ...models.outcome import Sense, shortfall
from ..records import Limits, Run, Status
from .machine import describe_machine
from .program import ProgramFailed
from .solver import Solver

_CLAIM_TOLERANCE = 1e-6
_LONGEST_TRACE = 400


@dataclass(frozen=True)
class Task:
    solver: Solver
    seed: int
    limits: Limits
    sense: Sense
    deadline: float | None = None
    """Seconds after which the solver's process is ended."""


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """What a solver did, before anyone has checked it."""

    outcome: Outcome = field(default_factory=Outcome)
    seconds: float = 0.0
    iterations: int = 0
    trace: list[tuple[float, int, float]] = field(default_factory=list)
    stop_reason: str = "finished"
    failure: Status | None = None


def failed(status: Status, cause: str, seconds: float) -> Attempt:
    return Attempt(outcome=Outcome(note=cause), seconds=seconds, stop_reason=status, failure=status)


def attempt(function: Callable[..., Any], instance: Any, task: Task) -> Attempt:
    """Run `function` in this process."""
    if not task.solver.built_in:
        # Many hand-written GAs draw from the global generators instead of `rng`.
        random.seed(task.seed)
        np.random.seed(task.seed % 2**32)
    rng = np.random.default_rng(task.seed)
    budget = Budget(task.limits.time_limit, task.limits.iterations, task.limits.target, task.sense)
    try:
        answer = function(instance, rng, budget)
        seconds = budget.elapsed
        outcome = answer if isinstance(answer, Outcome) else Outcome(answer)
        bound = None if outcome.bound is None or not math.isfinite(outcome.bound) else float(outcome.bound)
        outcome = Outcome(_plain(outcome.solution), bound, bool(outcome.proven), str(outcome.note))
    except InputError as error:
        return failed("refused", str(error), budget.elapsed)
    except ProgramFailed as error:
        return failed("crashed", str(error), budget.elapsed)
    except (Exception, SystemExit) as error:
        return failed("crashed", explain_exception(error), budget.elapsed)
    stop_reason = "proven" if outcome.proven else str(budget.stop_reason or "finished")
    trace = budget.trace[:: 1 + len(budget.trace) // _LONGEST_TRACE][:-1] + budget.trace[-1:]
    return Attempt(
        outcome=outcome, seconds=seconds, iterations=int(budget.steps_taken), trace=trace, stop_reason=stop_reason
    )


def explain_exception(error: BaseException) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:500]} ({Path(place.filename).name}, line {place.lineno})"


def _plain(solution: Any) -> Any:
    """Lists and numbers only, so that a solution can be sent and stored. The scorer will refuse the rest."""
    if hasattr(solution, "tolist"):
        solution = solution.tolist()
    if isinstance(solution, set | frozenset):
        solution = sorted(solution)
    if isinstance(solution, list | tuple | range):
        return [item if type(item) is int else _plain(item) for item in solution]
    if isinstance(solution, float) and solution.is_integer():
        return int(solution)
    return solution if solution is None or type(solution) in (int, float, bool, str) else repr(solution)[:200]


def judge(problem: Problem[Any], instance: Any, task: Task, made: Attempt) -> Run:
    """Score the attempt on an instance that the solver has not touched. A claim that the score belies is invalid."""
    outcome = made.outcome
    status: Status = made.failure or ("infeasible" if outcome.proven else "no_solution")
    objective, bound, note, trace = None, outcome.bound, outcome.note, []
    if outcome.solution is not None:
        try:
            objective = _score(problem, instance, outcome.solution)
            bound = _checked_bound(outcome, objective, problem.sense)
            status = "optimal" if outcome.proven else "feasible"
            trace = _checked_trace(made, objective, problem.sense)
        except InvalidSolution as error:
            status, objective, bound, note = "invalid", None, None, str(error)
    return Run(
        status=status,
        stop_reason=made.stop_reason,
        seed=task.seed,
        seconds=made.seconds,
        iterations=made.iterations,
        objective=objective,
        bound=bound,
        solution=outcome.solution,
        trace=trace,
        settings=_plain_settings(task.solver.settings),
        limits={name: value for name, value in vars(task.limits).items() if value is not None},
        note=note,
        machine=describe_machine(),
    )


def _plain_settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value if isinstance(value, float) else _plain(value) for name, value in settings.items()}


def _score(problem: Problem[Any], instance: Any, solution: Any) -> float:
    try:
        objective = float(problem.score(instance, solution))
    except InvalidSolution:
        raise
    except Exception as error:  # A user's scorer may trip over a malformed solution in any way.
        raise InvalidSolution(f"the scorer failed with {explain_exception(error)}") from None
    if not math.isfinite(objective):
        raise InvalidSolution(f"the solution scores {objective}")
    return objective


def _checked_bound(outcome: Outcome, objective: float, sense: Sense) -> float | None:
    if outcome.bound is None:
        return objective if outcome.proven else None
    gap = shortfall(objective, outcome.bound, sense)
    slack = _CLAIM_TOLERANCE * max(abs(objective), abs(outcome.bound)) + 1e-12
    if gap < -slack or (outcome.proven and gap > slack):
        claim = "an optimum" if outcome.proven else "a bound"
        raise InvalidSolution(f"the solver claims {claim} of {outcome.bound!r}, but its solution scores {objective!r}")
    return objective if outcome.proven or gap < 0 else outcome.bound


def _checked_trace(made: Attempt, objective: float, sense: Sense) -> list[tuple[float, int, float]]:
    """The reported bests that are worse than the scored solution, then that solution when it was first matched."""
    worse = [entry for entry in made.trace if shortfall(entry[2], objective, sense) > 0]
    matched = [entry for entry in made.trace if shortfall(entry[2], objective, sense) == 0]
    seconds, iterations = matched[0][:2] if matched else (made.seconds, made.iterations)
    return [*worse, (seconds, iterations, objective)]
