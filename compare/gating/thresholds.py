"""Hold each solver's runs on each instance against the suite's thresholds."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import pandas as pd

from ..suites.entries import Entry
from ..suites.solver import Solver
from ..suites.suite import Gate
from .verdict import Check, Judged

UNPROVEN = "against a best known value that is not proven optimal, so the true error may be larger"
CLAIMED = "against an optimum that is only the claim of the problem's own exact solver"
_OWN_BEST = "only the best that this very method has found, and not proven optimal"
_FROM_OUTSIDE = (
    "proven, published, given or matched by another method (give `reference` more time, or add a stronger solver)"
)


def threshold_checks(judged: Judged) -> Iterator[Check]:
    for found in judged.results.contradictions:
        yield Check.of_the_suite(figure="a result", value=f"contradictory ({found})", threshold="consistent")
    for _, runs in judged.results.runs.groupby(["case", "solver"], sort=False):
        case, solver = int(runs["case"].iloc[0]), runs["solver"].iloc[0]
        for _, run in runs[runs["failed"]].iterrows():
            yield Check(
                instance=judged.name(case),
                solver=solver,
                figure=f"the run with seed {run['seed']}",
                value=f"{run['status']} ({run['note']})" if run["note"] else run["status"],
                threshold="a valid solution",
                passed=False,
                repeat=judged.repeat(run),
                log=judged.results.stored[run["key"]].log,
            )
        gate = judged.gate(case, solver)
        if (gate.max_mean_error, gate.max_worst_error, gate.min_hit_rate) != (None, None, None):
            yield from _accuracy_checks(judged, case, solver, runs)


def _accuracy_checks(judged: Judged, case: int, solver: str, runs: pd.DataFrame) -> list[Check]:
    gate, check = judged.gate(case, solver), partial(Check, instance=judged.name(case), solver=solver)
    unit = "%" if runs["reference"].iloc[0] != 0 else ""
    figures = list(_figures(runs["error"].mask(runs["hit"], 0.0), unit, gate))
    # What holds even against the bound is proven, whoever found the best known value.
    against_bound = list(_figures(runs["error_to_bound"], unit, gate))
    holds_against_bound = len(against_bound) == len(figures) and all(one.passed for one in against_bound)
    caveat = CLAIMED if case in judged.results.claimed else ""
    if judged.results.references[case].is_open and not holds_against_bound:
        if all(one.passed for one in figures) and not _has_outside_reference(judged, case, solver):
            return [check(figure="the reference", value=_OWN_BEST, threshold=_FROM_OUTSIDE, passed=False)]
        caveat = UNPROVEN
    repeat = judged.repeat(runs.iloc[runs["error"].fillna(-1).argmax()])
    return [check(**figure._asdict(), repeat=repeat, caveat=caveat) for figure in figures]


def _has_outside_reference(judged: Judged, index: int, name: str) -> bool:
    """Whether the literature, or a method other than the judged one, is as good as the best known value."""
    results, entry = judged.results, judged.entries[index]
    case, best = results.cases[index], results.references[index].value
    methods = {spec.name: _method(entry, solver) for spec, solver in entry.solvers}
    runs = results.runs[results.runs["case"] == index]
    values = runs["objective"][runs["solver"].map(methods) != methods[name]].dropna().tolist()
    if entry.proof and (proof := results.proof(case)) and _method(entry, entry.proof.task.solver) != methods[name]:
        values.append(proof.objective)
    values += [outside["value"] for outside in (case.published, case.given) if outside]
    return best is not None and any(value is not None and case.shortfall(value, best) <= 0 for value in values)


def _method(entry: Entry, solver: Solver) -> str:
    """The same for any settings and budget. An unfinished `exact` mostly hands back its `memetic` start."""
    starts_exact = solver.built_in and solver.source in [
        entry.problem.solvers.get(name) for name in ("exact", "memetic")
    ]
    return "memetic" if starts_exact else solver.code_digest


class _Figure(NamedTuple):
    figure: str
    value: str
    threshold: str
    passed: bool


def _figures(all_errors: pd.Series, unit: str, gate: Gate) -> Iterator[_Figure]:
    errors = all_errors.dropna()
    for figure, value, most in (
        ("mean error", errors.mean(), gate.max_mean_error),
        ("worst error", errors.max(), gate.max_worst_error),
    ):
        if most is not None and len(errors):
            yield _Figure(figure, f"{value:.4g}{unit}", f"at most {most:g}{unit}", passed=bool(value <= most + 1e-12))
    if (least := gate.min_hit_rate) is not None:
        rate = (all_errors == 0).mean()
        yield _Figure("hit rate", f"{rate:.4g}", f"at least {least:g}", passed=bool(rate >= least))
