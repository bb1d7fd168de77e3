"""Before and after, in a view that is short enough for a pull request."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...models.formats.reading import counted
from ..results.changes import Judgement, Pair, judge_instances, judge_solvers
from .blocks import Block, Folded, Heading, Paragraph, Table
from .wording import named, number, p_value, percent, seconds

_ORDER = ("worse", "better", "mixed", "chance", "same")
_WORDS = {"mixed": "mixed: a few runs pull the mean against the rest", "chance": "may be chance"}
_MOST_ROWS = 10


class Changes(NamedTuple):
    brief: list[Block]
    in_full: list[Block]


def changes_view(pairs: list[Pair], title: str, remarks: list[str]) -> Changes:
    judged = sorted(zip(pairs, judge_instances(pairs), strict=True), key=_urgency)
    overall = judge_solvers(pairs)
    counts = {solver: Counter(one.change for pair, one in judged if pair.solver == solver) for solver in overall}
    solvers = sorted(overall, key=lambda solver: _ORDER.index(_net_change(overall[solver], counts[solver])))
    opening: list[Block] = [Heading(title), Paragraph(" ".join([*_headline(overall, counts), *remarks]))]
    by_solver = [_solver_row(solver, pairs, overall[solver], counts[solver]) for solver in solvers]
    by_instance = [_instance_row(pair, one) for pair, one in judged]
    changed = sum(one.change != "same" for _, one in judged)
    brief = [*opening, Table.of("changes-by-solver", by_solver[:_MOST_ROWS])]
    brief += [Table.of("largest-changes", by_instance[: min(changed, _MOST_ROWS)])] if changed else []
    if changed > _MOST_ROWS:
        brief.append(Paragraph(f"Of {changed:,} changes on an instance, these are the clearest and the largest."))
    in_full = [*opening, Table.of("changes-by-solver", by_solver), *brief[3:]]
    return Changes(brief, [*in_full, Folded("Every instance", [Table.of("changes", by_instance)])])


def _urgency(judged: tuple[Pair, Judgement]) -> tuple[int, float]:
    before, now = judged[0].means
    return _ORDER.index(judged[1].change), -math.inf if math.isnan(now - before) else -abs(now - before)


def _net_change(overall: Judgement, counts: Counter[str]) -> str:
    return min([overall.change, *counts], key=_ORDER.index)


def _headline(overall: dict[str, Judgement], counts: dict[str, Counter[str]]) -> list[str]:
    kinds: dict[str, list[str]] = {change: [] for change in _ORDER}
    for solver, judgement in overall.items():
        local = [change for change in ("worse", "better") if counts[solver][change] and change != judgement.change]
        for change in local:
            kinds[change].append(f"{solver} on {counted(counts[solver][change], 'instance')}")
        if not local or judgement.change not in ("chance", "same"):
            kinds[judgement.change].append(solver)
    leads = ("Worse", "Better", "Mixed", "Changed by no more than chance could explain", "The same")
    return [f"{lead}: {named(names)}." for lead, names in zip(leads, kinds.values(), strict=True) if names]


def _solver_row(solver: str, pairs: list[Pair], overall: Judgement, counts: Counter[str]) -> dict[str, str]:
    own = [pair for pair in pairs if pair.solver == solver]
    # Only instances that both sides solved, or a failure could lower the mean.
    means = [pair.means for pair in own if pair.in_percent and not np.isnan(pair.means).any()]
    before, now = np.mean(means, axis=0) if means else (None, None)
    failed = np.sum([pair.failed for pair in own], axis=0)
    row = {
        "Solver": solver,
        "Mean error before": _with_failures(percent(before), failed[0]),
        "Mean error now": _with_failures(percent(now), failed[1]),
        "Over all instances": _verdict(overall),
        "Instance by instance": ", ".join(f"{counts[change]} {change}" for change in _ORDER if counts[change]),
    }
    if times := [pair.seconds for pair in own if pair.seconds]:
        row |= dict(zip(("Time before", "Time now"), map(seconds, np.mean(times, axis=0)), strict=True))
    return row


def _instance_row(pair: Pair, judgement: Judgement) -> dict[str, str]:
    shown = percent if pair.in_percent else lambda error: f"+{number(error)}".replace("+-", "-")
    before, now = (_with_failures(shown(mean), failed) for mean, failed in zip(pair.means, pair.failed, strict=True))
    names = {"Instance": pair.instance, "Solver": pair.solver}
    return names | {"Mean error before": before, "Mean error now": now, "Change": _verdict(judgement)}


def _with_failures(error: str, failed: int) -> str:
    return f"{error} ({failed} failed)" if failed else error


def _verdict(judgement: Judgement) -> str:
    evidence = judgement.reason if judgement.p_value is None else f"p {p_value(judgement.p_value, '= ')}"
    return _WORDS.get(judgement.change, judgement.change) + f" ({evidence})" * bool(evidence)
