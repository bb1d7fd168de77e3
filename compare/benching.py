"""The `bench` and `report` commands."""

import importlib
import importlib.util
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from ..models import InputError
from .arguments import join_command
from .conducting import Conductor
from .datasets import DataFolder
from .planning import Entry, expand
from .references import Contradiction
from .reporting.blocks import to_json
from .reporting.finding import finding
from .reporting.writing import runs_table, write_report
from .results import Results
from .store import FILE_NAME, Store
from .suite import Suite, SuiteSource, load_suite


@dataclass(frozen=True)
class Report:
    """A written report: its Markdown file, its opening sentences, and one row for each run."""

    path: Path
    finding: str
    runs: pd.DataFrame


def bench(
    *suites: SuiteSource,
    out: str | PathLike[str] = "reports",
    data: DataFolder = None,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    progress: bool = False,
) -> list[Report]:
    """Run each suite (by default `quick`) and write its report to `out/<suite>/`.

    Stored runs are not repeated, unless `fresh` is set.
    Raises `Contradiction`, after writing the report, if a solution beats a proven or published optimum.
    """
    loaded = [load_suite(source) for source in suites or ["quick"]]
    reports = []
    for suite in loaded:
        entries, folder = expand(suite, data), Path(out, suite.name)
        where = ["--scheduler", "ADDRESS"] if scheduler else ["--jobs", str(jobs)]
        with Store(folder) as store:
            with Conductor(store, jobs=jobs, scheduler=scheduler, fresh=fresh, progress=progress) as conductor:
                results = conductor.conduct(suite, entries, join_command(["truegap", "bench", suite.label, *where]))
            results = _with_study(suite, entries, results)
            store.set_manifest(results.manifest)
        reports.append(publish(results, folder))
    return reports


def report(folder: str | PathLike[str]) -> list[Report]:
    """Write the report of the store in `folder`, or of each store one level below it, from the store alone."""
    stores = sorted(Path(folder).glob(FILE_NAME)) or sorted(Path(folder).glob(f"*/{FILE_NAME}"))
    if not stores:
        raise InputError(f"{folder}: there is no {FILE_NAME} here; name a folder that truegap bench wrote")
    reports = []
    for file in stores:
        with Store(file.parent) as store:
            results = Results.load(store, store.manifest())
        reports.append(publish(results, file.parent))
    return reports


def _with_study(suite: Suite, entries: list[Entry], results: Results) -> Results:
    """A built-in suite may have a module of its name, whose `sections` compares the runs with a published study."""
    module = f"{__package__}.suites.{suite.name}"
    if not suite.built_in or importlib.util.find_spec(module) is None:
        return results
    blocks = importlib.import_module(module).sections(results, [entry.instance for entry in entries])
    return Results(replace(results.manifest, extras=[to_json(block) for block in blocks]), results.stored)


def publish(results: Results, folder: Path) -> Report:
    path = write_report(results, folder)
    if results.contradictions:
        raise Contradiction("\n".join([*results.contradictions, f"See {path}."]))
    return Report(path, finding(results), runs_table(results))
