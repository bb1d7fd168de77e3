"""Hold each solver's runs on each instance against the suite's thresholds."""

from collections.abc import Iterator
from typing import Any

from ..suite import Gate
from .verdict import Check, Judged


def threshold_checks(judged: Judged) -> Iterator[Check]:
    results = judged.results
    for found in results.contradictions:
        yield Check("the suite", "every solver", "a result", f"contradictory ({found})", "consistent", passed=False)
    grouped: Any = results.runs.groupby(["case", "solver"], sort=False)
    for (case, solver), runs in grouped:
        gate, where = judged.gate(case, solver), (judged.name(case), solver)
        for _, run in runs[runs["failed"]].iterrows():
            cause = f"{run['status']} ({run['note']})" if run["note"] else run["status"]
            yield Check(
                *where, f"the run with seed {run['seed']}", cause, "a valid solution", False, judged.repeat(run)
            )
        if (gate.max_mean_error, gate.max_worst_error, gate.min_hit_rate) == (None, None, None):
            continue
        if not results.references[case].independent:
            yield Check(*where, "the reference", "only these runs' own best", "independent of them", passed=False)
            continue
        repeat = judged.repeat(runs.loc[runs["error"].fillna(-1).idxmax()])
        yield from (Check(*where, *figure, repeat) for figure in _figures(runs, gate))


def _figures(runs: Any, gate: Gate) -> Iterator[tuple[str, str, str, bool]]:
    unit = "%" if runs["reference"].iloc[0] != 0 else ""
    errors = runs["error"].mask(runs["hit"], 0.0).dropna()
    for figure, value, most in (
        ("mean error", errors.mean(), gate.max_mean_error),
        ("worst error", errors.max(), gate.max_worst_error),
    ):
        if most is not None and len(errors):
            yield figure, f"{value:.4g}{unit}", f"at most {most:g}{unit}", bool(value <= most + 1e-12)
    if gate.min_hit_rate is not None:
        rate = runs["hit"].mean()
        yield "hit rate", f"{rate:.4g}", f"at least {gate.min_hit_rate:g}", bool(rate >= gate.min_hit_rate)
