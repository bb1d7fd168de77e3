"""The `solve` command: one solver on one instance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field

from ..models import InputError, Problem, Settings
from ..models.fingerprints import fingerprint
from ..models.memory import planning
from .catalogue import find_problem, scorer_edition
from .datasets import DataFolder
from .files import check_writable, write_atomically
from .inputs import read_instance
from .planning import deadline_for
from .records import PROVEN, Case, Limits, Run
from .references import Contradiction, contradictions, published
from .reporting.wording import own_claim, seconds
from .running.attempt import Task, judge
from .running.foreground import attempt_in_foreground
from .running.solver import Source, check_placeholders, find_solver
from .saving import check_destination, save


@dataclass(frozen=True, kw_only=True)
class Result:
    """`status` is `optimal` only with a proof, else `feasible`, `infeasible` or `no_solution`."""

    problem: str
    solver: str
    status: str
    objective: float | None
    bound: float | None
    seconds: float
    stop_reason: str
    seed: int
    solution: dict[str, Any] | None
    """In the input's own ids."""
    indices: Any
    """The same solution as the solver gave it, counting from 0."""
    notes: list[str]
    read_as: str = ""
    """How the input was read."""
    claimed_by: str | None = None
    """The user's solver, if `optimal` or `infeasible` is its word and no proof of truegap's."""
    log: str = ""
    """A failed solver's last output and traceback, or CBC's log."""

    @property
    def gap(self) -> float | None:
        """How far the objective may be from the optimum, in percent of the objective."""
        if self.objective is None or self.bound is None:
            return None
        distance = abs(self.objective - self.bound)
        return 100 * distance / abs(self.objective) if self.objective else math.inf if distance else 0.0


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended `solve`. `result` has the best solution and bound until then, and any files are written."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class _Arguments(Settings):
    seed: int = Field(ge=0)
    time_limit: float | None = Field(gt=0)
    iterations: int | None = Field(ge=1)
    target: float | None


def solve(
    problem: "str | Problem[Any]",
    input: Any,
    *,
    solver: Source = "memetic",
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    settings: Mapping[str, Any] | None = None,
    backend: str | None = None,
    plot: str | PathLike[str] | None = None,
    out: str | PathLike[str] | None = None,
    data: DataFolder = None,
    log_file: str | PathLike[str] | None = None,
    show_progress: bool = False,
    **options: Any,
) -> Result:
    """Solve `input`: a path, a data frame, an array or an instance. `options`, such as `p=5`, go to its reader.

    Raises `Interrupted`, a `KeyboardInterrupt` with the result so far, on Ctrl-C.
    """
    given = _Arguments.parse({"seed": seed, "time_limit": time_limit, "iterations": iterations, "target": target}, "")
    found = find_problem(problem)
    chosen = find_solver(found, solver, {**(settings or {}), **({"backend": backend} if backend else {})})
    if plot is not None:
        _check_plot(found, Path(plot))
    if log_file is not None:
        check_writable(Path(log_file))
    with planning(chosen.bytes_per_pair):
        instance, read_as = read_instance(found, input, options, data)
    if out is not None:
        check_destination(instance, Path(out), input)
    limits = Limits(given.time_limit, given.iterations, given.target)
    check_placeholders(chosen, limits)
    task = Task(chosen, given.seed, limits, found.sense, deadline_for(given.time_limit))
    made, interrupted = attempt_in_foreground(task, instance, show_progress)
    run = judge(found, instance, task, made)
    if run.status == "refused":
        raise InputError(run.note)
    name = solver if isinstance(solver, str) else getattr(solver, "__name__", "command")
    if scorer_edition(found):
        _check_against_literature(found, instance, name, run)
    result = _result(found, instance, name, run, by_user=not chosen.built_in, read_as=read_as)
    if log_file is not None:
        write_atomically(Path(log_file), made.log)
    if out is not None and result.solution is not None:
        save(found, instance, run.solution, Path(out))
    if plot is not None and result.solution is not None:
        from .reporting.canvas import save_solution

        status = f"{result.status}, as {name} claims" if result.claimed_by else result.status
        save_solution(found, instance, run, status, Path(plot))
    if interrupted:
        raise Interrupted(result)
    return result


def _check_plot(problem: Problem[Any], file: Path) -> None:
    if problem.plot is None:
        raise InputError(f"the problem {problem.name} has no plot; drop --plot")
    if file.suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise InputError(f"{file}: the plot's format is told from its name; end it in .png, .svg, .pdf or .jpg")
    check_writable(file)


def _check_against_literature(problem: Problem[Any], instance: Any, solver: str, run: Run) -> None:
    digest = fingerprint(problem.name, instance)
    names = dict.fromkeys(("label", "name", "group", "problem"), problem.name)
    case = Case(**names, sense=problem.sense, fingerprint=digest, facts={}, details=True, published=published(digest))
    if found := contradictions(case, None, [(solver, run)]):
        raise Contradiction("\n".join(found))


def _result(problem: Problem[Any], instance: Any, solver: str, run: Run, by_user: bool, read_as: str) -> Result:
    """A run that failed may still have reported a solution, which the scorer has checked."""
    solved, claimed = run.objective is not None, by_user and run.status in PROVEN
    notes = problem.explain(instance, run.solution) if solved and problem.explain else []
    remarks = [run.note, own_claim(solver, run.status) if claimed else ""]
    if run.overran and run.stop_reason != "timed_out":
        remarks.append(f"it took {seconds(run.seconds)}, well over its time limit")
    return Result(
        problem=problem.name,
        solver=solver,
        status=run.status if run.status in PROVEN else "feasible" if solved else "no_solution",
        objective=run.objective,
        bound=run.bound,
        seconds=run.seconds,
        stop_reason="invalid" if run.status == "invalid" else run.stop_reason,
        seed=run.seed,
        solution=problem.describe(instance, run.solution) if solved else None,
        indices=run.solution if solved else None,
        notes=[*notes, *filter(None, remarks)],
        claimed_by=solver if claimed else None,
        read_as=read_as,
        log=run.log,
    )
