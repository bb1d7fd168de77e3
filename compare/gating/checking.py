"""The `check` command, and the same gate as an assertion for pytest."""

import contextlib
from os import PathLike
from pathlib import Path
from typing import Any

import platformdirs

from ...models import InputError
from ..conducting import Conductor
from ..datasets import DataFolder
from ..files import check_writable, write_atomically
from ..planning import expand
from ..reporting.blocks import Table
from ..reporting.fairness import overruns
from ..reporting.tables import error_cell
from ..reporting.wording import number, share
from ..store import Store
from ..suite import Suite, SuiteSource, load_suite
from .baseline import read_baseline, write_baseline
from .outputs import append_step_summary, to_junit
from .regression import regression_checks
from .thresholds import threshold_checks
from .verdict import Check, Judged, Verdict


def check(
    suite: SuiteSource,
    *,
    data: DataFolder = None,
    jobs: int = 1,
    scheduler: str | None = None,
    baseline: str | PathLike[str] | None = None,
    update_baseline: bool = False,
    junit: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Verdict:
    """Run the suite's solvers afresh, and hold the runs against its thresholds and its baseline.

    `update_baseline` writes the baseline instead of testing against it, provided that nothing else fails.
    """
    loaded = load_suite(suite)
    file = _baseline_file(loaded, baseline, update_baseline)
    for output in (junit, file if update_baseline else None):
        if output is not None:
            check_writable(Path(output))
    before = read_baseline(file) if file and not update_baseline else None
    entries = expand(loaded, data)
    proof_keys = [entry.proof.key for entry in entries if entry.proof]
    with Store(None) as store, Conductor(store, jobs=jobs, scheduler=scheduler, progress=progress) as conductor:
        _share_proofs(store, proof_keys)
        judged = Judged(loaded, entries, conductor.conduct(loaded, entries), data)
        _share_proofs(store, proof_keys)
    checks = [*threshold_checks(judged), *(() if before is None else regression_checks(judged, before))]
    if file and update_baseline and all(check.passed for check in checks):
        write_baseline(file, judged)
        checks.append(Check("all instances", "every solver", "the baseline", "written", "written", passed=True))
    if not checks:
        remedy = "at least 1: the gate checked nothing, so add thresholds under [gate] or a baseline"
        checks.append(Check("the suite", "every solver", "the number of checks", "0", remedy, passed=False))
    verdict = Verdict(loaded.name, checks, _table(judged), overruns(judged.results))
    if junit is not None:
        write_atomically(Path(junit), to_junit(verdict))
    append_step_summary(verdict)
    return verdict


def assert_gate(suite: SuiteSource, **options: Any) -> None:
    """For a test: `check` the suite, and fail with its table if the gate does."""
    __tracebackhide__ = True
    verdict = check(suite, **options)
    if not verdict:
        raise AssertionError(f"{verdict.headline}\n\n{verdict}")


def _baseline_file(suite: Suite, given: str | PathLike[str] | None, updating: bool) -> Path | None:
    """The one named, or else <suite>.baseline.json beside the suite if it exists or is to be written."""
    if given is not None or suite.spec.baseline:
        return suite.folder / suite.spec.baseline if given is None else Path(given)
    usual = suite.file.with_suffix(".baseline.json") if suite.file and not suite.built_in else None
    if updating and usual is None:
        raise InputError(f"{suite.name} has no folder of yours to keep a baseline in; name a file with --baseline")
    return usual if usual and (updating or usual.exists()) else None


def _share_proofs(store: Store, keys: list[str]) -> None:
    """Trade proven optima, and nothing else, with the user's cache. The gate works without one."""
    with contextlib.suppress(InputError), Store(Path(platformdirs.user_cache_dir("truegap"), "proofs")) as cache:
        for source, target in ((cache, store), (store, cache)):
            for key, run in source.runs(keys).items():
                if run.status == "optimal":
                    target.add(key, run)


def _table(judged: Judged) -> Table:
    rows = [
        {"Instance": judged.name(line["case"]), "Solver": line["solver"], "Reference": number(line["reference"])}
        | {f"{figure.title()} error": error_cell(line, figure) for figure in ("mean", "worst")}
        | {"Hit rate": share(line["hit_rate"]), "Failed runs": line["failed"]}
        for line in judged.results.summary_of().to_dict("records")
    ]
    return Table.of("gate", rows)
