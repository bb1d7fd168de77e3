"""`truegap grade`: a suite of one run that was made elsewhere, and of the proof that starts from it."""

import json
import math
import sys
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import Field
from typer import Argument, Option

from ...models import InputError, Problem, Settings
from ...models.formats.reading import listed, recorded
from ...models.formats.solutions import Written
from ..reporting.differences import differences
from ..reporting.solution_files import check_plot
from ..reporting.wording import number, percent
from ..results.records import PROVEN, Run, own_claim
from ..results.references import Contradiction
from ..results.results import Results, error_of
from ..results.store import Store
from ..running.conductor import Conductor
from ..running.foreground import Foreground, exit_interrupted
from ..suites.datasets import DataFolder
from ..suites.entries import Entry, jobs_for, make_entry, proof_job
from ..suites.given import Recorded
from ..suites.inputs import find_problem, located
from ..suites.solver import Solver, Source, find_solver
from ..suites.suite import InstancesSpec, SolverSpec, Suite, SuiteSpec
from .arguments import parse_words
from .options import AsJson, Data

_SECONDS, _SECONDS_IF_PUBLISHED = 60.0, 5.0
_JSON_FIELDS = "status objective reference reference_kind bound error error_to_bound passed only_yours only_reference"


@dataclass(frozen=True, kw_only=True)
class Grade:
    """`status` is `optimal` only if the solution matches an optimum, else `feasible` or `invalid`."""

    status: str
    passed: bool
    """Whether the solution is valid and, if `max_error` was given, surely within it."""
    objective: float | None = None
    reference: float | None = None
    reference_kind: str = "none"
    bound: float | None = None
    error: float | None = None
    """In percent of the reference. At a reference of 0, the difference."""
    error_to_bound: float | None = None
    """The most that the true error can be. Without a bound, None."""
    only_yours: list[str] = field(default_factory=list)
    only_reference: list[str] = field(default_factory=list)
    """With `only_yours`, what differs from the best solution found, if that is better."""
    better: dict[str, Any] | None = None
    """That solution, in the input's own ids."""
    notes: list[str] = field(default_factory=list)
    read_as: str = ""
    interrupted: bool = False
    """Whether Ctrl-C ended the proof."""


class _Arguments(Settings):
    time_limit: float | None = Field(gt=0)
    max_error: float | None = Field(ge=0)


def grade(
    problem: "str | Problem[Any]",
    input: Any,
    solution: Any,
    *,
    time_limit: float | None = None,
    max_error: float | None = None,
    solver: Source = "exact",
    plot: str | PathLike[str] | None = None,
    data: DataFolder = None,
    show_progress: bool = False,
    **options: Any,
) -> Grade:
    """Check a solution that was made anywhere, and say how far it is from the optimum.

    Args:
        problem: As for `solve`, like `input`, `data`, `show_progress` and `options`.
        solution: A file, a list of ids, or the `solution` of a `Result`.
        time_limit: Seconds for the proof: 60, or 5 if an optimum is published.
        max_error: The error in percent that `passed` allows.
        solver: The method that supplies the reference.
        plot: Draw the solution beside the best one found, to this file.

    Returns:
        A `Grade`. A solution that breaks a rule gives one too, with the reason in its `notes`.

    Raises:
        InputError: The input, an option or the solution's file cannot be used.
        Contradiction: The solution beats an optimum or a bound, or a model disagrees with its scorer.
    """
    given = _Arguments.parse({"time_limit": time_limit, "max_error": max_error}, "")
    found = find_problem(problem)
    if plot is not None:
        check_plot(found, Path(plot))
    exact, name = find_solver(found, solver, {}), solver if isinstance(solver, str) else "exact"
    yours = Recorded(instance=found.name, seed=0, solution=Written.of(located(solution, data)), seconds=0.0)
    spec = SuiteSpec(instances=[InstancesSpec(problem=found, input=input)], solvers=[SolverSpec(name="your solution")])
    suite = Suite("grade", spec, is_stored=False)
    solvers = [(spec.solvers[0], Solver("", {}, "", results=(yours,)))]
    entry = make_entry(suite, spec.instances[0], found, solvers, input, options, data, name=found.name)

    pool = Foreground(show_progress)
    with Store(None) as store, Conductor(store, pool) as conductor:
        with recorded() as reading:
            (run,) = conductor.complete(jobs_for(suite, entry, *solvers[0], None)).values()
        read_as = "; ".join(filter(None, [entry.case.read_as, str(reading)]))
        if run.objective is None:
            return Grade(status="invalid", passed=False, notes=[run.note], read_as=read_as)
        is_published = entry.case.published is not None and entry.case.published["status"] == "optimal"
        seconds = given.time_limit or (_SECONDS_IF_PUBLISHED if is_published else _SECONDS)
        entry = entry.proven_by(proof_job(entry, exact, seconds, start=run.solution), name)
        results = conductor.conduct(suite, [entry])
    if results.contradictions:
        raise Contradiction("\n".join(results.contradictions))

    graded = _grade_of(entry, results, run, given.max_error)
    if plot is not None:
        _draw(entry, run, results.proof(entry.case), graded, Path(plot))
    return replace(graded, read_as=read_as, interrupted=pool.interrupted)


def _grade_of(entry: Entry, results: Results, run: Run, max_error: float | None) -> Grade:
    case, reference, proof = entry.case, results.references[0], results.proof(entry.case)
    assert proof is not None
    if proof.stop_reason == "not_loaded" or (proof.status == "refused" and case.proof_by_user):
        raise InputError(proof.note)
    error, to_bound = (error_of(run.objective, value, case) for value in (reference.value, reference.bound))
    # At a bound of 0 the figure is a difference, and past 0 a share of the bound limits nothing.
    if reference.bound is None or (reference.value and reference.value * reference.bound <= 0):
        to_bound = math.nan
    notes = [f"{case.proof_solver}: {proof.note}"] if proof.note else []
    if results.claimed:
        notes.append(own_claim(case.proof_solver, proof.status))
    elif proof.status not in PROVEN:
        notes.append(f"{case.proof_solver} ended without a proof: {proof.stop_reason.replace('_', ' ')}")
    passed = max_error is None or to_bound <= max_error + 1e-12
    if not passed:
        verdict = "is above" if error > (max_error or 0) else "is not proven to be within"
        notes.append(f"the error {verdict} the {max_error:g}% that is allowed")
    is_beaten = error_of(run.objective, proof.objective, case) > 0
    problem, instance = entry.problem, entry.instance
    yours, theirs = differences(problem, instance, run.solution, proof.solution) if is_beaten else ([], [])
    return Grade(
        status="optimal" if reference.optimal and error == 0 else "feasible",
        passed=passed,
        objective=run.objective,
        reference=reference.value,
        reference_kind=reference.kind,
        bound=reference.bound,
        error=error,
        error_to_bound=None if math.isnan(to_bound) else to_bound,
        only_yours=yours,
        only_reference=theirs,
        better=problem.describe(instance, proof.solution) if is_beaten else None,
        notes=notes,
    )


def _draw(entry: Entry, run: Run, proof: Run | None, graded: Grade, file: Path) -> None:
    from ..reporting.side_by_side import save_solutions

    panels = {f"Yours: {number(run.objective)} ({_error_in_words(graded)} off)": run.solution}
    if proof is not None and proof.objective is not None:
        panels[f"{'Optimum' if proof.status == 'optimal' else 'Best found'}: {number(proof.objective)}"] = (
            proof.solution
        )
    save_solutions(entry.problem, entry.instance, panels, file)


def _error_in_words(graded: Grade) -> str:
    shown = percent if graded.reference else number
    if graded.error_to_bound == graded.error:
        return shown(graded.error)
    return shown(graded.error) + (
        " or more" if graded.error_to_bound is None else f" to {shown(graded.error_to_bound)}"
    )


def shell(
    words: Annotated[list[str], Argument(metavar="PROBLEM INPUT SOLUTION [--OPTION VALUE]...", show_default=False)],
    time_limit: Annotated[
        float | None, Option(help="For the proof [default: 60, or 5 if an optimum is published].", metavar="SECONDS")
    ] = None,
    max_error: Annotated[
        float | None, Option(help="Exit with 1 unless the error is surely within this.", metavar="PERCENT")
    ] = None,
    solver: Annotated[str, Option(help="The method that supplies the reference.", metavar="NAME")] = "exact",
    as_json: AsJson = False,
    plot: Annotated[Path | None, Option(help="Draw the solution beside the optimum.", metavar="FILE")] = None,
    data: Data = None,
) -> None:
    """Check a solution, and say how far it is from the optimum.

    SOLUTION is a file of ids, the CSV or JSON that solve writes, a TSPLIB tour, or for mip a file of names and values.
    Ids may also be given as A,B,C. Further options belong to the problem, as for solve.
    """
    (problem, source, solution), options = parse_words(words, "grade", "PROBLEM INPUT SOLUTION")
    options |= {"time_limit": time_limit, "max_error": max_error, "solver": solver, "plot": plot, "data": data}
    graded = grade(problem, source, solution, show_progress=True, **options)
    if as_json:
        print(json.dumps({name: getattr(graded, name) for name in [*_JSON_FIELDS.split(), "notes", "read_as"]}))
        sys.stderr.writelines(f"{note}\n" for note in graded.notes if not graded.passed)
    else:
        print(*_in_words(graded), *graded.notes, f"read as: {graded.read_as}", sep="\n")
    if graded.interrupted:
        exit_interrupted()
    raise typer.Exit(0 if graded.passed else 1)


def _in_words(graded: Grade) -> list[str]:
    lines = [f"status: {graded.status}"]
    if graded.objective is not None:
        lines += [
            f"objective: {graded.objective:.12g}",
            f"reference: {graded.reference:.12g} ({graded.reference_kind})",
        ]
        lines += [f"bound: {graded.bound:.12g}"] if graded.bound not in (None, graded.reference) else []
        lines.append(f"error: {_error_in_words(graded)}")
    for whose, parts in (("yours", graded.only_yours), ("the better solution", graded.only_reference)):
        lines += [f"only in {whose}: {listed(parts, 12)}"] if parts else []
    return lines
