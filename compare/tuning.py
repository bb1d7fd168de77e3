"""The `tune` command: search a solver's settings with Optuna, and measure the gain on what the search never saw."""

import json
import typing
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..models import InputError
from ..models.errors import unknown
from .arguments import join_command
from .benching import Report, publish
from .conducting import Conductor
from .datasets import DataFolder
from .files import write_atomically
from .loading import load, settings_model
from .planning import Entry, expand, jobs_for, solver_for
from .reporting.blocks import Block, Code, Heading, Paragraph, Table, to_json
from .reporting.canvas import legend, new_figure, picture
from .reporting.wording import count, percent
from .results import Results, error_of, percent_errors
from .store import Store
from .suite import Range, SolverSpec, Suite, SuiteSource, load_suite

_HELD_OUT_SEEDS = 1_000_000
_FAILED_ERROR = 1000.0
Space = dict[str, Range | list[Any]]


@dataclass(frozen=True)
class Tuned:
    """The best settings found, a suite block that uses them, and the report on the held-out instances."""

    settings: dict[str, Any]
    settings_file: Path
    report: Report


def tune(
    suite: SuiteSource,
    *,
    solver: str | None = None,
    trials: int | None = None,
    out: str | PathLike[str] = "reports",
    data: DataFolder = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Tuned:
    """Minimise the solver's mean error on every other instance of the suite, then test on the rest with new seeds."""
    loaded = load_suite(suite)
    spec = _chosen_solver(loaded, solver or loaded.spec.tune.solver)
    trials = loaded.spec.tune.trials if trials is None else trials
    usable = (entry for entry in expand(loaded, data) if any(own is spec for own, _ in entry.solvers))
    entries = list({entry.case.fingerprint: entry for entry in usable}.values())
    if len(entries) < 2 or trials < 1:
        raise InputError(f"{loaded.where}: tuning needs a trial, and two different instances so as to hold one out")
    training, held_out, folder = entries[::2], entries[1::2], Path(out, loaded.name)
    space = loaded.spec.tune.space or _default_space(loaded, entries[0], spec)
    command = join_command(["truegap", "tune", loaded.label, "--solver", spec.name, "--trials", str(trials)])
    with Store(folder) as store, Conductor(store, jobs=jobs, scheduler=scheduler, progress=progress) as conductor:
        history = _search(conductor, loaded, training, spec, space, trials)
        best = min(history, key=lambda trial: trial[1])[0]
        tuned = spec.model_copy(
            update={"name": f"{spec.name}, tuned", "solver": _built_in_name(spec), "settings": best}
        )
        rivals = [
            replace(entry, solvers=[(one, solver_for(loaded, entry.problem, one)) for one in (spec, tuned)])
            for entry in held_out
        ]
        results = conductor.conduct(loaded, rivals, f"{command} --jobs {jobs}", _HELD_OUT_SEEDS)
        blocks = _sections(results, history, space, len(training), tuned)
        results = Results(replace(results.manifest, extras=list(map(to_json, blocks))), results.stored)
        store.set_manifest(results.manifest)
    write_atomically(folder / "settings.toml", _suite_block(tuned))
    return Tuned(best, folder / "settings.toml", publish(results, folder))


def _chosen_solver(suite: Suite, name: str | None) -> SolverSpec:
    named = {spec.name: spec for spec in suite.spec.solvers}
    if name is None and len(named) > 1:
        raise InputError(f"{suite.where}: say which of {', '.join(named)} to tune with --solver")
    if name is not None and name not in named:
        raise unknown("solver", name, named)
    return named[name or next(iter(named))]


def _built_in_name(spec: SolverSpec) -> str | None:
    return None if spec.python or spec.command else spec.solver or spec.name


def _default_space(suite: Suite, entry: Entry, spec: SolverSpec) -> Space:
    """For a built-in solver: every choice, rates from 0 to 1, and counts from a quarter to four times the default."""
    solver, space = solver_for(suite, entry.problem, spec), {}
    fields = settings_model(load(str(solver.source)), 3)[0].model_fields if solver.built_in else {}
    for name, field in fields.items():
        least = next((rule.ge for rule in field.metadata if hasattr(rule, "ge")), 0)
        most = next((rule.le for rule in field.metadata if hasattr(rule, "le")), np.inf)
        if typing.get_origin(field.annotation) is typing.Literal:
            space[name] = list(typing.get_args(field.annotation))
        elif field.annotation is float:
            space[name] = Range(low=float(least), high=float(min(most, max(1, 4 * field.default))))
        elif field.annotation is int:
            space[name] = Range(low=max(least, field.default // 4), high=min(most, max(4, 4 * field.default)))
    if not space:
        raise InputError(
            f"{suite.where}: say what to search under [tune.space], as in size = {{ low = 10, high = 99 }}"
        )
    return space


def _search(
    conductor: Conductor, suite: Suite, entries: list[Entry], spec: SolverSpec, space: Space, trials: int
) -> list[tuple[dict[str, Any], float]]:
    """Each trial's settings and mean error. The first trial is the solver as it stands."""
    try:
        import optuna
    except ImportError:
        raise InputError("tune needs Optuna; install truegap with its extra 'tune'") from None
    references = [reference.value for reference in conductor.references(suite, entries)]
    if None in references:
        raise InputError(f"{suite.where}: an instance has no reference to measure errors against; raise its time limit")

    def mean_error(settings: dict[str, Any]) -> float:
        trial_spec, jobs = spec.model_copy(update={"settings": settings}), []
        for entry, reference in zip(entries, references, strict=True):
            solver = solver_for(suite, entry.problem, trial_spec)
            jobs += [(job, entry.case, reference) for job in jobs_for(suite, entry, trial_spec, solver, reference)]
        runs = conductor.complete([job for job, _, _ in jobs])
        values = [(runs[job.key].earned, reference, case) for job, case, reference in jobs]
        return float(np.mean([_FAILED_ERROR if one[0] is None else np.nan_to_num(error_of(*one)) for one in values]))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    bar = conductor.bars.add_task(f"{suite.name}: tuning", total=trials)
    history, refusal = [(spec.settings, mean_error(spec.settings))], None
    for _ in range(trials):
        trial = study.ask()
        settings = spec.settings | {name: _suggest(trial, name, values) for name, values in space.items()}
        try:
            history.append((settings, mean_error(settings)))
            study.tell(trial, history[-1][1])
        except InputError as error:  # Settings within their ranges may still clash with one another.
            refusal = error
            study.tell(trial, state=optuna.trial.TrialState.PRUNED)
        conductor.bars.advance(bar)
    if refusal and len(history) == 1:
        raise refusal
    return history


def _suggest(trial: Any, name: str, values: Range | list[Any]) -> Any:
    if isinstance(values, list):
        return trial.suggest_categorical(name, values)
    if isinstance(values.low, int) and isinstance(values.high, int):
        return trial.suggest_int(name, values.low, values.high, log=values.log)
    return float(f"{trial.suggest_float(name, values.low, values.high, log=values.log):.4g}")


def _suite_block(tuned: SolverSpec) -> str:
    sources = {"name": tuned.name, "solver": tuned.solver, "python": tuned.python, "command": tuned.command}
    lines = [f"{key} = {json.dumps(value)}" for key, value in sources.items() if isinstance(value, str | list)]
    settings = [f"{json.dumps(name)} = {json.dumps(value)}" for name, value in tuned.settings.items()]
    return "\n".join(["[[solvers]]", *lines, "", "[solvers.settings]", *settings, ""])


def _sections(
    results: Results, history: list[tuple[dict[str, Any], float]], space: Space, trained_on: int, tuned: SolverSpec
) -> list[Block]:
    errors = np.array([error for _, error in history])
    before, after = (percent_errors(runs).mean() for _, runs in results.runs_of().groupby("solver", sort=False))
    tested_on = count(len(results.cases), "other instance")
    text = (
        f"{count(len(history) - 1, 'trial')} on {count(trained_on, 'training instance')} took the mean error "
        f"there from {percent(errors[0])} to {percent(errors.min())}. On {tested_on}, "
        f"with other seeds, it goes from {percent(before)} to {percent(after)}. Every table below is about those."
    )
    first = results.stored[results.runs["key"].iloc[0]].settings
    rows = [
        {
            "Setting": name,
            "Searched": ", ".join(map(str, values)) if isinstance(values, list) else f"{values.low} to {values.high}",
            "Before": first.get(name, "-"),
            "Tuned": tuned.settings.get(name, first.get(name, "-")),
        }
        for name, values in space.items()
    ]
    figure, (axes,) = new_figure()
    axes.plot(errors, "o", markersize=4, label="Trial")
    axes.step(range(len(errors)), np.minimum.accumulate(errors), where="post", label="Best so far")
    axes.set(xlabel="Trial (0 is the solver as it stood)", ylabel="Mean error in percent", ylim=(0, None))
    legend(figure)
    trials = picture(figure, "trials", "The search on the training instances.")
    return [Heading("Tuning"), Paragraph(text), Table.of("settings", rows), trials, Code(_suite_block(tuned))]
