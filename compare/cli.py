"""The command line: a thin shell over the functions of `truegap.compare`, each imported only when it is used."""

import io
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

if TYPE_CHECKING:
    from .benching import Report
    from .solving import Result

app = typer.Typer(
    help="How far is a heuristic from the true optimum?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Data = Annotated[
    Path | None, Option(help="Folder of public data sets [default: TRUEGAP_DATA, or the cache].", metavar="DIR")
]
Jobs = Annotated[int, Option(help="Runs at a time, each in its own process.", metavar="N")]
Out = Annotated[Path, Option(help="Each report goes to DIR/<suite>/report.md.", metavar="DIR")]
Scheduler = Annotated[str | None, Option(help="Run on this Dask cluster instead.", metavar="ADDRESS")]
SuiteName = Annotated[str, Argument(help="A built-in name or a TOML file.")]
_INTERRUPTED = 130
_JSON_FIELDS = (
    *("problem", "solver", "status", "objective", "bound", "seconds", "stop_reason", "seed", "solution", "read_as"),
)


@app.command()
def bench(
    suites: Annotated[list[str] | None, Argument(help="Built-in names or TOML files [default: quick].")] = None,
    out: Out = Path("reports"),
    data: Data = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    fresh: Annotated[bool, Option("--fresh", help="Repeat even the runs that are stored.")] = False,
) -> None:
    """Run suites and write their reports."""
    from .benching import bench

    _say_when_compiling()
    _announce(bench(*suites or [], out=out, data=data, jobs=jobs, scheduler=scheduler, fresh=fresh, progress=True))


@app.command()
def check(
    suite: SuiteName,
    data: Data = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    junit: Annotated[Path | None, Option(help="Write the checks as JUnit XML.", metavar="FILE")] = None,
    baseline: Annotated[Path | None, Option(help="[default: <suite>.baseline.json]", metavar="FILE")] = None,
    update: Annotated[bool, Option("--update-baseline", help="Make these runs the baseline.")] = False,
) -> None:
    """Run a suite, and exit with 1 if it fails its gate."""
    from .gating.checking import check

    _say_when_compiling()
    files = {"junit": junit, "baseline": baseline}
    verdict = check(suite, data=data, jobs=jobs, scheduler=scheduler, update_baseline=update, progress=True, **files)
    ending = " The baseline is updated." if verdict else " The baseline is left as it was."
    print(f"{verdict}{ending if update else ''}")
    raise typer.Exit(0 if verdict else 1)


@app.command()
def tune(
    suite: SuiteName,
    solver: Annotated[str | None, Option(help="Which of the suite's solvers.", metavar="NAME")] = None,
    trials: Annotated[int | None, Option(help="How many settings to try [default: 40].", metavar="N")] = None,
    out: Out = Path("reports"),
    data: Data = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Search a solver's settings on half of a suite's instances, and test them on the rest."""
    from .tuning import tune

    _say_when_compiling()
    tuned = tune(suite, solver=solver, trials=trials, out=out, data=data, jobs=jobs, scheduler=scheduler, progress=True)
    _announce([tuned.report])
    print(f"Settings: {tuned.settings_file}")


@app.command(context_settings={"ignore_unknown_options": True})
def solve(
    words: Annotated[list[str], Argument(metavar="PROBLEM INPUT [--OPTION VALUE]...", show_default=False)],
    solver: Annotated[str, Option(help="A solver's name, or file.py:function.", metavar="NAME")] = "memetic",
    command: Annotated[str | None, Option(help="A program with its arguments, as the solver.", metavar="WORDS")] = None,
    seed: Annotated[int, Option(metavar="N")] = 0,
    time_limit: Annotated[float | None, Option(metavar="SECONDS")] = None,
    iterations: Annotated[
        int | None, Option(help="A budget that gives one result on any machine.", metavar="N")
    ] = None,
    target: Annotated[float | None, Option(help="Stop at this objective.", metavar="VALUE")] = None,
    settings: Annotated[list[str] | None, Option("--set", help="A solver's setting.", metavar="NAME=VALUE")] = None,
    backend: Annotated[str | None, Option(help="For milp: cbc (the default) or highs.", metavar="NAME")] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    plot: Annotated[Path | None, Option(help="Draw the solution.", metavar="FILE")] = None,
    out: Annotated[Path | None, Option(help="Save the solution as .csv or .geojson.", metavar="FILE")] = None,
    log_file: Annotated[Path | None, Option(help="Save the solver's output, or CBC's log.", metavar="FILE")] = None,
    data: Data = None,
) -> None:
    """Solve one instance.

    INPUT is a file, builtin:NAME, generated:SEED, or data:FILE from a public set. Further options, such as --p 5,
    --layout matrix or --columns id=Town, belong to the problem: `truegap list` shows them.
    """
    from .arguments import parse_settings, parse_words, split_command
    from .solving import Interrupted, solve

    _say_when_compiling()
    problem, source, options = parse_words(words)
    try:
        result = solve(
            problem,
            source,
            solver=split_command(command) if command else solver,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            target=target,
            settings=parse_settings(settings or []),
            backend=backend,
            plot=plot,
            out=out,
            data=data,
            log_file=log_file,
            show_progress=True,
            **options,
        )
    except Interrupted as interruption:
        _print_result(interruption.result, as_json)
        sys.stdout.flush()
        os._exit(_INTERRUPTED)  # The solver's thread may still be inside HiGHS, which a tidy exit would crash.
    _print_result(result, as_json)
    raise typer.Exit(1 if result.solution is None or result.stop_reason == "crashed" else 0)


@app.command()
def report(folder: Annotated[Path, Argument(metavar="DIR", help="A folder that bench wrote.")]) -> None:
    """Write a report again from its stored runs."""
    from .benching import report

    _announce(report(folder))


@app.command()
def fetch(
    name: Annotated[str, Argument(metavar="SET", help="galvao, orlib, tsplib or tntp.")], data: Data = None
) -> None:
    """Download a public data set, and print its credit and terms."""
    from .datasets import fetch

    print(f"Saved in {fetch(name, data=data)}")


@app.command("list")
def list_all() -> None:
    """Show the problems, their options and solvers, and the built-in suites."""
    from .catalogue import listing

    known = listing()
    for name, problem in known["problems"].items():
        print(name)
        print("  options:", *(_flag(option) for option in problem["options"]))
        print("  options of generated:SEED:", *(_flag(option) for option in problem["generator"] if option != "seed"))
        for solver, settings in problem["solvers"].items():
            defaults = (f"{setting}={'auto' if value is None else value}" for setting, value in settings.items())
            print(f"  {solver:14}{' '.join(defaults)}".rstrip())
    print("suites")
    for name, title in known["suites"].items():
        print(f"  {name:14}{title}")


def _say_when_compiling() -> None:
    from ..models import clock

    clock.on_first_compilation(clock.say_compiling)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _announce(reports: "list[Report]") -> None:
    for written in reports:
        print(f"{written.finding}\nReport: {written.path}")


def _print_result(result: "Result", as_json: bool) -> None:
    if result.stop_reason in ("crashed", "timed_out", "not_loaded") and result.log:
        print("The solver's last output:", result.log.rstrip(), sep="\n", file=sys.stderr)
    if not as_json:
        return _print_in_words(result)
    claim = {"claimed_by": result.claimed_by} if result.claimed_by else {}
    print(json.dumps({name: getattr(result, name) for name in _JSON_FIELDS} | claim))
    if result.solution is None or claim or result.stop_reason in ("crashed", "timed_out"):
        print(*result.notes, sep="\n", file=sys.stderr)


def _print_in_words(result: "Result") -> None:
    from .reporting.wording import percent, seconds

    lines: dict[str, Any] = {"status": result.status}
    if result.objective is not None:
        lines["objective"] = f"{result.objective:.12g}"
    if result.claimed_by:
        lines["claimed by"] = result.claimed_by
    if result.bound is not None and result.status != "optimal":
        lines["bound"] = f"{result.bound:.12g}" + ("" if result.gap is None else f" (gap {percent(result.gap)})")
    lines["solver"] = (
        f"{result.solver}, seed {result.seed}, {seconds(result.seconds)}, stop reason: {result.stop_reason}"
    )
    for name, value in (lines | (result.solution or {})).items():
        print(f"{name}: {_words(value)}")
    print(*result.notes, f"read as: {result.read_as}", sep="\n")


def _words(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_words(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else ", ").join(map(_words, value))
    return str(value)


def main() -> None:
    """Exit codes: 0 done; 1 a gate failed, no solution was found or an optimum was contradicted; 2 bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="truegap")
    except Exception as error:
        from ..models import InputError
        from .references import Contradiction

        if not isinstance(error, InputError | Contradiction | MemoryError):
            raise
        message = "out of memory; use a smaller instance" if isinstance(error, MemoryError) else error
        print(f"truegap: {message}", file=sys.stderr)
        sys.exit(1 if isinstance(error, Contradiction) else 2)
