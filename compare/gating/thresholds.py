"""Hold each solver's runs on each instance against the suite's thresholds."""

from collections.abc import Iterator
from typing import Any

from ..planning import Entry
from ..results import Results
from ..suite import Gate, Suite
from .verdict import Check


def threshold_checks(suite: Suite, entries: list[Entry], results: Results) -> Iterator[Check]:
    for found in results.contradictions:
        yield Check("the suite", "every solver", "a result", f"contradictory ({found})", "consistent", passed=False)
    grouped: Any = results.runs.groupby(["case", "solver"], sort=False)
    for (case, solver), runs in grouped:
        own = next(spec.gate for spec, _ in entries[case].solvers if spec.name == solver)
        gate = suite.spec.gate.model_copy(update=own.model_dump(exclude_none=True) if own else {})
        where = instance_name(results, case), solver
        for run in runs[runs["failed"]].itertuples():
            cause = f"{run.status} ({run.note})" if run.note else run.status
            yield Check(*where, f"the run with seed {run.seed}", cause, "a valid solution", passed=False)
        if gate == Gate():
            continue
        if not results.references[case].independent:
            yield Check(*where, "the reference", "only these runs' own best", "independent of them", passed=False)
        else:
            yield from _figures(where, runs, gate)


def instance_name(results: Results, index: int) -> str:
    case = results.cases[index]
    return f"{case.group} {case.label}" if len(results.groups) > 1 else case.label


def _figures(where: tuple[str, str], runs: Any, gate: Gate) -> Iterator[Check]:
    unit = "%" if runs["reference"].iloc[0] != 0 else ""
    errors = runs["error"].dropna()
    for figure, value, most in (
        ("mean error", errors.mean(), gate.max_mean_error),
        ("worst error", errors.max(), gate.max_worst_error),
    ):
        if most is not None and len(errors):
            yield Check(*where, figure, f"{value:.4g}{unit}", f"at most {most:g}{unit}", bool(value <= most + 1e-12))
    if gate.min_hit_rate is not None:
        rate = runs["hit"].mean()
        yield Check(
            *where, "hit rate", f"{rate:.4g}", f"at least {gate.min_hit_rate:g}", bool(rate >= gate.min_hit_rate)
        )
