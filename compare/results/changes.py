"""What got better, what got worse and what is chance, between two sets of runs of the same solvers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...models.arrays import Floats
from .losses import DEFAULT_MIN_EFFECT, Errors, instance_alarms
from .records import Case
from .results import error_of
from .statistics import LEVEL, holm, rank_sum_test, signed_rank_test

Objectives = Mapping[int, float | None]
"""By seed. A failed run has none."""
Change = Literal["worse", "better", "mixed", "chance", "same"]
"""Mixed is a clear change run for run, against which a few runs pull the mean."""


class Judgement(NamedTuple):
    change: Change
    p_value: float | None = None
    reason: str = ""
    """Why it is no chance, where that is not the p-value."""


@dataclass(frozen=True, kw_only=True)
class Pair:
    """One solver on one instance, then and now. Errors are by seed, and NaN for a failed run."""

    instance: str
    solver: str
    before: dict[int, float]
    now: dict[int, float]
    in_percent: bool
    repeats: bool = False
    """Whether the seed makes no difference on either side."""
    seconds: tuple[float, float] | None = None

    @cached_property
    def sides(self) -> tuple[Floats, Floats]:
        return np.array(list(self.before.values())), np.array(list(self.now.values()))

    @cached_property
    def matched(self) -> Errors:
        """Run against run: by seed or, if the sides share none, in order."""
        shared = [seed for seed in self.now if seed in self.before]
        seeds = [(seed, seed) for seed in shared] or list(zip(self.before, self.now, strict=False))
        return Errors(*np.array([(self.before[old], self.now[new]) for old, new in seeds]).T)

    @property
    def is_same(self) -> bool:
        return self.failed[0] == self.failed[1] and np.array_equal(*self.matched, equal_nan=True)

    @property
    def failed(self) -> tuple[int, int]:
        return int(np.isnan(self.sides[0]).sum()), int(np.isnan(self.sides[1]).sum())

    @property
    def means(self) -> tuple[float, float]:
        before, now = (float(np.nanmean(side)) if np.isfinite(side).any() else math.nan for side in self.sides)
        return before, now

    def ranked(self, errors: Floats) -> Floats:
        """A failed run ranks below all the others."""
        return np.nan_to_num(errors, nan=2 * np.nan_to_num(np.concatenate(self.sides)).max() + 1)


def errors_of(case: Case, known: list[float | None], *sides: Objectives) -> tuple[list[dict[int, float]], bool]:
    """Each side's errors against the best of all the values, and whether they are in percent."""
    values = [value for value in [*known, *(one for side in sides for one in side.values())] if value is not None]
    best = (min if case.sense == "min" else max)(values, default=None)
    errors = [{seed: round(error_of(value, best, case), 9) for seed, value in side.items()} for side in sides]
    return errors, best != 0


def judge_instances(pairs: list[Pair]) -> list[Judgement]:
    """Holm's correction is over the pairs that changed, so many instances make no more false findings than one."""
    changed = [at for at, pair in enumerate(pairs) if not pair.is_same]
    tests = [_rank_sum(pairs[at]) for at in changed]
    judgements, leaps = [Judgement("same")] * len(pairs), _leaps(pairs)
    for at, (_, is_worse, loss), p_value in zip(changed, tests, holm([test[0] for test in tests]), strict=True):
        failed_before, failed_now = pairs[at].failed
        if bool(failed_before) != bool(failed_now):
            judgements[at] = Judgement("worse" if failed_now else "better", reason="failed runs")
        elif pairs[at].repeats:
            judgements[at] = Judgement("worse" if loss > 0 else "better", reason="every seed gives this")
        elif p_value >= LEVEL and at in leaps:
            judgements[at] = Judgement(leaps[at], reason="far beyond the seeds' spread")
        else:
            judgements[at] = _by_test(p_value, is_worse, loss)
    return judgements


def judge_solvers(pairs: list[Pair]) -> dict[str, Judgement]:
    """Each solver over all its instances, by Wilcoxon's test on the matched runs."""
    losses: dict[str, list[Floats]] = {}
    for pair in (pair for pair in pairs if not pair.is_same):
        differences = pair.ranked(pair.matched.now) - pair.ranked(pair.matched.before)
        losses.setdefault(pair.solver, []).append(differences[:1] if pair.repeats else differences)
    pooled = {solver: np.concatenate(own) for solver, own in losses.items()}
    judgements = {pair.solver: Judgement("same") for pair in pairs}
    for (solver, own), p_value in zip(pooled.items(), holm(list(map(signed_rank_test, pooled.values()))), strict=True):
        judgements[solver] = _by_test(p_value, signed_rank_test(own, "greater") < 0.5, float(own.mean()))
    return judgements


def _by_test(p_value: float, is_worse: bool, loss: float) -> Judgement:
    if p_value >= LEVEL:
        return Judgement("chance", p_value)
    return Judgement("mixed" if is_worse != (loss > 0) else "worse" if is_worse else "better", p_value)


def _rank_sum(pair: Pair) -> tuple[float, bool, float]:
    """The two-sided p-value, whether the runs tend to be worse now, and the growth of the mean error."""
    before, now = map(pair.ranked, pair.sides)
    worse, better = rank_sum_test(before, now), rank_sum_test(now, before)
    return min(1.0, 2 * min(worse, better)), worse < better, float(now.mean() - before.mean())


def _leaps(pairs: list[Pair]) -> dict[int, Change]:
    """The gate's rule for a collapse, in both directions. It needs no number of seeds."""
    leaps: dict[int, Change] = {}
    for solver in dict.fromkeys(pair.solver for pair in pairs):
        own = [at for at, pair in enumerate(pairs) if pair.solver == solver and not any(pair.failed)]
        forwards = [pairs[at].matched for at in own]
        backwards = [Errors(before=errors.now, now=errors.before) for errors in forwards]
        leaps |= {own[alarm.instance]: "worse" for alarm in instance_alarms(forwards, DEFAULT_MIN_EFFECT, 0.0)}
        leaps |= {own[alarm.instance]: "better" for alarm in instance_alarms(backwards, DEFAULT_MIN_EFFECT, 0.0)}
    return leaps
