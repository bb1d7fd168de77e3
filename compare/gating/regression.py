"""Regression against a baseline file: the same seeds on the same instances, then and now."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...models import InputError, Settings
from ...models.arrays import Floats
from ...models.files.text import read_text
from ...models.outcome import shortfall
from ..files import write_atomically
from ..results import Results
from ..statistics import signed_rank_test
from .verdict import Check, Judged

FORMAT_VERSION = 1
FALSE_ALARM_LEVEL = 0.005
DEFAULT_MIN_EFFECT = 0.05


class _Series(Settings):
    instance: str
    fingerprint: str
    solver: str
    objectives: dict[int, float]


class _Baseline(Settings):
    format: int
    runs: list[_Series]


Objectives = dict[tuple[str, str, int], float]
"""By the instance's fingerprint, the solver's name and the seed."""


def write_baseline(file: Path, results: Results) -> None:
    """One line for each instance and solver, so that a change reads well in a diff."""
    lines = []
    solved: Any = results.runs.dropna(subset="objective")
    for (case, solver), runs in solved.groupby(["case", "solver"], sort=False):
        names = {"instance": results.cases[case].label, "fingerprint": results.cases[case].fingerprint}
        objectives = dict(zip(runs["seed"].tolist(), runs["objective"].tolist(), strict=True))
        lines.append(json.dumps(names | {"solver": solver, "objectives": objectives}))
    write_atomically(file, f'{{"format": {FORMAT_VERSION}, "runs": [\n' + ",\n".join(lines) + "\n]}\n")


def read_baseline(file: Path) -> Objectives:
    remedy = "write it with --update-baseline"
    if not file.exists():
        raise InputError(f"{file}: there is no such baseline; {remedy}")
    text = read_text(file)
    try:
        content = dict(json.loads(text))
        newer = content.get("format", 0) > FORMAT_VERSION
    except (ValueError, TypeError) as error:
        raise InputError(f"{file}: this is not a baseline ({error}); {remedy}") from None
    if newer:
        raise InputError(f"{file}: format {content['format']} is newer than this truegap reads; upgrade truegap")
    series = _Baseline.parse(content, str(file)).runs
    return {(one.fingerprint, one.solver, seed): value for one in series for seed, value in one.objectives.items()}


def has_regressed(losses: list[Floats], min_effect: float, level: float = FALSE_ALARM_LEVEL) -> tuple[bool, float]:
    """Whether the losses of each instance's seeds are both more than chance and large enough, and the p-value."""
    p_value = signed_rank_test(np.concatenate(losses), "greater")
    return p_value < level and max(one.mean() for one in losses) > min_effect, p_value


def regression_checks(judged: Judged, baseline: Objectives) -> Iterator[Check]:
    """One test for each solver. The solvers share the false alarm level between them."""
    runs: Any = judged.results.runs
    level = FALSE_ALARM_LEVEL / runs["solver"].nunique()
    fewest = math.floor(-math.log2(level)) + 1
    for solver, own in runs.dropna(subset="objective").groupby("solver", sort=False):
        own = own.assign(loss=[_loss(judged.results, run, baseline) for run in own.itertuples()])
        for case, fresh in own.groupby("case"):
            if fresh["loss"].isna().all():
                remedy = "in the baseline (run --update-baseline)"
                yield Check(judged.name(case), solver, "this pair", "new", remedy, passed=False)
        own = own.dropna(subset="loss")
        if 0 < len(own) < fewest:
            needed = f"at least {fewest} for a loss to show (add seeds)"
            yield Check("all instances", solver, "the number of paired runs", str(len(own)), needed, passed=False)
        elif len(own):
            by_case = own.groupby("case")["loss"]
            worst_case = by_case.mean().idxmax()
            min_effect = judged.gate(worst_case, solver).min_effect
            min_effect = DEFAULT_MIN_EFFECT if min_effect is None else min_effect
            failed, p_value = has_regressed([losses.to_numpy() for _, losses in by_case], min_effect, level)
            value = f"{by_case.mean().max():.4g}% (p = {p_value:.2g} over {len(own)} paired runs)"
            threshold = f"at most {min_effect:g}%, or chance (p of at least {level:.2g})"
            worst_run = own.loc[own["loss"][own["case"] == worst_case].idxmax()]
            figure = "the mean loss against the baseline"
            yield Check(judged.name(worst_case), solver, figure, value, threshold, not failed, judged.repeat(worst_run))


def _loss(results: Results, run: Any, baseline: Objectives) -> float:
    """How much the run's error has grown, in points of percent."""
    case = results.cases[run.case]
    before = baseline.get((case.fingerprint, run.solver, run.seed))
    if before is None:
        return math.nan
    loss = shortfall(run.objective, before, case.sense)
    return 100 * loss / abs(run.reference) if run.reference else loss
