"""Expand a suite into its instances, and those into jobs."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...models import InputError, Problem
from ...models.errors import unknown
from ...models.fingerprints import fingerprint, former_fingerprint
from ...models.formats.text import is_path
from ..catalogue import scorer_edition
from ..results.records import Case, Limits
from ..results.references import published
from .datasets import DataFolder
from .inputs import find_problem, read_instance, relative_to
from .jobs import Job, Task, deadline_for, run_key
from .solver import Solver, check_placeholders, find_solver
from .suite import Effort, InstancesSpec, SolverSpec, Suite

_DEFAULT_SEEDS = 10
_MOST_IN_A_RANGE = 100_000


@dataclass(frozen=True)
class Entry:
    """An instance with all that is needed to run solvers on it."""

    case: Case
    problem: Problem[Any]
    instance: Any
    source: Any
    options: dict[str, Any]
    spec: InstancesSpec
    solvers: list[tuple[SolverSpec, Solver]]
    proof: Job | None
    former_fingerprint: str | None = None
    """What stores and baselines of format 1 call the instance, if that differs and tells it from the others."""


def expand(suite: Suite, data: DataFolder) -> list[Entry]:
    """Read every instance and check every solver, so that bad input is found before anything runs."""
    entries: list[Entry] = []
    for number, spec in enumerate(suite.spec.instances, 1):
        try:
            entries += _entries(suite, spec, data)
        except InputError as error:
            raise InputError(f"{suite.where}, instances {number}: {error}") from None
    used = {id(spec) for entry in entries for spec, _ in entry.solvers}
    for spec in suite.spec.solvers:
        if id(spec) not in used:
            raise InputError(f"{suite.where}: the solver '{spec.name}' runs on no instance; check its problems")
    former = Counter(name for name, _ in {(entry.former_fingerprint, entry.case.fingerprint) for entry in entries})
    entries = [replace(one, former_fingerprint=None) if former[one.former_fingerprint] > 1 else one for one in entries]
    seen: Counter[tuple[str, str]] = Counter()
    for index, entry in enumerate(entries):
        seen[entry.case.group, entry.case.label] += 1
        if (count := seen[entry.case.group, entry.case.label]) > 1:
            case = replace(entry.case, name=f"{entry.case.name} ({count})", label=f"{entry.case.label} ({count})")
            entries[index] = replace(entry, case=case)
    return entries


def _entries(suite: Suite, spec: InstancesSpec, data: DataFolder) -> Iterator[Entry]:
    problem = find_problem(spec.problem, suite.folder)
    solvers = _solvers(suite, spec, problem)
    is_proved = (spec.reference or suite.spec.reference).prove and "exact" in problem.solvers
    exact = find_solver(problem, "exact", {}, suite.folder) if is_proved else None
    choices = {name: value if isinstance(value, list) else [value] for name, value in (spec.model_extra or {}).items()}
    varied = [name for name, value in (spec.model_extra or {}).items() if isinstance(value, list)]
    sources = _sources(spec.input)
    if not sources or not all(choices.values()):
        raise InputError("an empty list gives no instances; fill it in")
    for source, values in itertools.product(sources, itertools.product(*choices.values())):
        options = dict(zip(choices, values, strict=True))
        options |= {name: relative_to(suite.folder, options[name]) for name in problem.file_options if name in options}
        source = relative_to(suite.folder, source)
        name = _name(source) if spec.name is None else spec.name + (f" {_name(source)}" if len(sources) > 1 else "")
        yield make_entry(suite, spec, problem, solvers, source, options, data, name=name, varied=varied, exact=exact)


def make_entry(
    suite: Suite,
    spec: InstancesSpec,
    problem: Problem[Any],
    solvers: list[tuple[SolverSpec, Solver]],
    source: Any,
    options: dict[str, Any],
    data: DataFolder,
    *,
    name: str,
    varied: Sequence[str] = (),
    exact: Solver | None = None,
) -> Entry:
    """Read one instance. The `varied` options tell it from the others of its name; `exact` is to prove its optimum."""
    instance, read_as = read_instance(problem, source, options, data)
    is_ours = scorer_edition(problem) is not None
    # A fingerprint finds stored runs and published optima. Where there are neither, an instance need not have one.
    digest = fingerprint(problem.name, instance) if is_ours or suite.is_stored else ""
    former = former_fingerprint(problem.name, instance) if digest and not is_ours else digest
    reference = spec.reference or suite.spec.reference
    proof = _proof(exact, reference.time_limit, problem, instance, digest) if exact else None
    case = Case(
        label=" ".join([name, *(f"{option}={options[option]}" for option in varied)]),
        name=name,
        group=spec.group or problem.name,
        problem=problem.name,
        sense=problem.sense,
        fingerprint=digest,
        facts={option: options[option] for option in varied} | problem.facts(instance),
        read_as=read_as,
        details=spec.details,
        published=published(digest),
        proof_key=proof.key if proof else None,
        proof_by_user=proof is not None and not proof.task.solver.built_in,
        users_solvers=[one.name for one, solver in solvers if not solver.built_in],
        recipe={"source": source, "options": options} if suite.built_in else None,
    )
    return Entry(
        case=case,
        problem=problem,
        instance=instance,
        source=source,
        options=options,
        spec=spec,
        solvers=solvers,
        proof=proof,
        former_fingerprint=None if former == digest else former,
    )


def _proof(exact: Solver, time_limit: float, problem: Problem[Any], instance: Any, digest: str) -> Job:
    task = Task(solver=exact, seed=0, limits=Limits(time_limit), sense=problem.sense, deadline=deadline_for(time_limit))
    return Job(key=run_key(problem, digest, task), problem=problem, instance=instance, task=task)


def _sources(given: Any) -> list[Any]:
    """One input or a list of them, with ranges such as pmed{1..40}.txt written out."""
    if isinstance(given, list) and all(map(is_path, given)):
        return [source for item in given for source in _sources(item)]
    span = re.search(r"\{(\d+)\.\.(\d+)\}", given) if isinstance(given, str) else None
    if not span:
        return [given]
    if int(span[2]) - int(span[1]) >= _MOST_IN_A_RANGE:
        raise InputError(f"{span[0]} makes more than {_MOST_IN_A_RANGE:,} instances; narrow it")
    return [str(given).replace(span[0], str(number)) for number in range(int(span[1]), int(span[2]) + 1)]


def _name(source: Any) -> str:
    if not is_path(source):
        return "instance"
    return (
        str(source).replace(":", "-")
        if str(source).startswith("generated")
        else Path(str(source).split(":")[-1].removesuffix(".gz")).stem
    )


def _solvers(suite: Suite, spec: InstancesSpec, problem: Problem[Any]) -> list[tuple[SolverSpec, Solver]]:
    fitting = [solver for solver in suite.spec.solvers if solver.problems is None or problem.name in solver.problems]
    names = [solver.name for solver in fitting]
    for name in spec.solvers or ():
        if name not in names:
            raise unknown("solver", name, names)
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"two solvers are called '{name}'; rename one, and say which it runs with solver = ...")
    chosen = [solver for solver in fitting if spec.solvers is None or solver.name in spec.solvers]
    if not chosen:
        raise InputError(f"no solver runs on {problem.name}; add one")
    return [(one, solver_for(suite, problem, one)) for one in chosen]


def solver_for(suite: Suite, problem: Problem[Any], spec: SolverSpec) -> Solver:
    return find_solver(problem, spec.command or spec.python or spec.solver or spec.name, spec.settings, suite.folder)


def effort_for(suite: Suite, entry: Entry, spec: SolverSpec) -> Effort:
    """Each value from the last of suite, instances and solver that sets it. Time and iterations go together."""
    values: dict[str, Any] = {}
    for level in (suite.spec, entry.spec, spec):
        given = {name: getattr(level, name) for name in Effort.model_fields if getattr(level, name) is not None}
        values |= ({"time_limit": None, "iterations": None} if level.time_limit or level.iterations else {}) | given
    return Effort(**values)


def jobs_for(suite: Suite, entry: Entry, spec: SolverSpec, solver: Solver, reference: float | None) -> list[Job]:
    """One job for each seed. A suite file gives only their number, so that none can be picked after the fact."""
    effort = effort_for(suite, entry, spec)
    target = reference if effort.stop_at_reference else suite.target
    limits = Limits(time_limit=effort.time_limit, iterations=effort.iterations, target=target)
    deadline = effort.deadline or deadline_for(limits.time_limit) or suite.default_deadline
    check_placeholders(solver, limits)
    jobs, problem = [], entry.problem
    for seed in range(suite.first_seed, suite.first_seed + (effort.seeds or _DEFAULT_SEEDS)):
        task = Task(solver=solver, seed=seed, limits=limits, sense=problem.sense, deadline=deadline)
        key = run_key(problem, entry.case.fingerprint, task) if suite.is_stored else f"{spec.name}, seed {seed}"
        former_key = entry.former_fingerprint and run_key(problem, entry.former_fingerprint, task)
        jobs.append(Job(key=key, problem=problem, instance=entry.instance, task=task, former_key=former_key))
    return jobs
