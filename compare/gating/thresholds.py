"""Hold each solver's runs on each instance against the suite's thresholds."""

from collections.abc import Iterator
from typing import Any

from ...models.outcome import shortfall
from ..planning import Entry
from ..running.solver import Solver
from ..suite import Gate
from .verdict import Check, Judged

UNPROVEN = "against a best known value that is not proven optimal, so the true error may be larger"
CLAIMED = "against an optimum that is only the claim of the problem's own exact solver"
_OWN_BEST = "only the best that this very method has found, and not proven optimal"
_FROM_OUTSIDE = "proven, published or matched by another method (give `reference` more time, or add a stronger solver)"


def threshold_checks(judged: Judged) -> Iterator[Check]:
    results, claimed = judged.results, set(judged.results.claimed)
    for found in results.contradictions:
        yield Check("the suite", "every solver", "a result", f"contradictory ({found})", "consistent", passed=False)
    grouped: Any = results.runs.groupby(["case", "solver"], sort=False)
    for (case, solver), runs in grouped:
        gate, where = judged.gate(case, solver), (judged.name(case), solver)
        for _, run in runs[runs["failed"]].iterrows():
            yield Check(
                *where,
                figure=f"the run with seed {run['seed']}",
                value=f"{run['status']} ({run['note']})" if run["note"] else run["status"],
                threshold="a valid solution",
                passed=False,
                repeat=judged.repeat(run),
                log=results.stored[run["key"]].log,
            )
        if (gate.max_mean_error, gate.max_worst_error, gate.min_hit_rate) == (None, None, None):
            continue
        repeat = judged.repeat(runs.loc[runs["error"].fillna(-1).idxmax()])
        figures = list(_figures(runs["error"].mask(runs["hit"], 0.0), runs, gate))
        is_unproven = results.references[case].kind == "best known"
        # What holds even against the bound is proven, whoever found the best known value.
        against_bound = list(_figures(runs["error_to_bound"], runs, gate))
        if is_unproven and not (len(against_bound) == len(figures) and _all_met(against_bound)):
            if _all_met(figures) and not _has_outside_reference(judged, case, solver):
                yield Check(*where, "the reference", _OWN_BEST, _FROM_OUTSIDE, passed=False)
            else:
                yield from (Check(*where, *figure, repeat, caveat=UNPROVEN) for figure in figures)
        else:
            caveat = CLAIMED if case in claimed else ""
            yield from (Check(*where, *figure, repeat, caveat=caveat) for figure in figures)


def _has_outside_reference(judged: Judged, index: int, name: str) -> bool:
    """Whether the literature, or a method other than the judged one, is as good as the best known value."""
    results, entry = judged.results, judged.entries[index]
    case, best = results.cases[index], results.references[index].value
    methods = {spec.name: _method(entry, solver) for spec, solver in entry.solvers}
    runs: Any = results.runs[results.runs["case"] == index]
    values = runs["objective"][runs["solver"].map(methods) != methods[name]].dropna().tolist()
    if entry.proof and (proof := results.proof(case)) and _method(entry, entry.proof.task.solver) != methods[name]:
        values.append(proof.objective)
    values.append(case.published and case.published["value"])
    return best is not None and any(value is not None and shortfall(value, best, case.sense) <= 0 for value in values)


def _method(entry: Entry, solver: Solver) -> str:
    """The same for any settings and budget. An unfinished `exact` mostly hands back its `memetic` start."""
    starts_exact = solver.built_in and solver.source in [
        entry.problem.solvers.get(name) for name in ("exact", "memetic")
    ]
    return "memetic" if starts_exact else solver.code_digest


def _all_met(figures: list[tuple[str, str, str, bool]]) -> bool:
    return all(passed for *_, passed in figures)


def _figures(all_errors: Any, runs: Any, gate: Gate) -> Iterator[tuple[str, str, str, bool]]:
    unit = "%" if runs["reference"].iloc[0] != 0 else ""
    errors = all_errors.dropna()
    for figure, value, most in (
        ("mean error", errors.mean(), gate.max_mean_error),
        ("worst error", errors.max(), gate.max_worst_error),
    ):
        if most is not None and len(errors):
            yield figure, f"{value:.4g}{unit}", f"at most {most:g}{unit}", bool(value <= most + 1e-12)
    if gate.min_hit_rate is not None:
        rate = (all_errors == 0).mean()
        yield "hit rate", f"{rate:.4g}", f"at least {gate.min_hit_rate:g}", bool(rate >= gate.min_hit_rate)
