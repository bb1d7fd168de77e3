"""Who wins: the statistics of one group of instances, in words, as a table and as plots."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from ..results import statistics
from ..results.results import Results, by_solver, percent_errors, rows_of
from .blocks import Block, Paragraph, Table
from .canvas import colour, legend, literal, log_axis, new_figure, picture
from .wording import named, percent, seconds, share

_MOST_LINES = 8


class Comparison:
    def __init__(self, results: Results, group: str) -> None:
        self.results, self.group, self.runs = results, group, results.runs_of(group)
        repeats = self.runs.assign(repeats=results.repeats).groupby(["case", "solver"], sort=False)["repeats"].first()
        self.repeats = repeats.unstack(fill_value=False)
        errors = statistics.paired(self.runs, self.runs["error"].mask(self.runs["hit"], 0.0))
        # A solver that ignores the seed need not have run with each of its rivals' seeds.
        ignores_seed = self.repeats.reindex(errors.index.get_level_values("case"))[errors.columns].to_numpy(dtype=bool)
        self.errors = errors.mask(ignores_seed, errors.groupby(level="case").transform("first"))
        self.times = statistics.expected_times(self.runs)
        self.tests = statistics.pairwise_tests(self.errors, self.repeats)
        common = self.errors.dropna() if len(self.errors.dropna()) else self.errors
        self.leader = min(self.errors.columns, key=lambda solver: (common[solver].mean(), self.times[solver].mean()))
        self.rivals = [solver for solver in self.errors.columns if solver != self.leader]

    @cached_property
    def friedman(self) -> tuple[pd.Series | None, float]:
        """Each solver's mean rank, and the p-value of there being no difference. It needs three solvers."""
        if len(self.rivals) < 2:
            return None, math.nan
        return statistics.friedman(statistics.counted_once(self.errors, self.repeats))

    def _differ(self, rival: str) -> bool:
        return bool((self.errors[rival] - self.errors[self.leader]).abs().max() > 0)

    def verdict(self) -> str:
        """Empty if there is only one solver."""
        beaten = [rival for rival in self.rivals if _wins(self.tests[self.leader, rival])]
        ahead = [rival for rival in self.rivals if _wins(self.tests[rival, self.leader])]
        level = [rival for rival in self.rivals if rival not in beaten + ahead]
        parts = [f"{self.leader} is more accurate than {named(beaten)}."] if beaten else []
        if ahead:
            parts.append(
                f"{self.leader} has the lowest mean error, but run for run it tends to lose to {named(ahead)}."
            )
        if not level:
            return " ".join(parts)
        if not (beaten or ahead) and self.friedman[1] < statistics.LEVEL:
            differ = f"The solvers differ in accuracy, but no test of one pair singles out {self.leader}"
            parts.append(f"{differ}, which has the lowest mean error.")
        else:
            parts.append(f"The data cannot tell {self.leader} from {named(level)} in accuracy.")
        if any((self.repeats[self.leader] & self.repeats[rival]).any() and self._differ(rival) for rival in level):
            parts.append("Where seeds only repeat a run they count once, so add instances rather than seeds.")
        # Among solvers that always arrive, the time to arrive is a fair second measure.
        sure = [solver for solver in [self.leader, *level] if self.runs["hit"][self.runs["solver"] == solver].all()]
        if self.leader in sure and len(sure) > 1:
            runs = self.runs[self.runs["solver"].isin(sure)]
            tests = statistics.pairwise_tests(statistics.paired(runs, statistics.time_spent(runs)))
            if slower := [rival for rival in sure if rival != self.leader and _wins(tests[self.leader, rival])]:
                parts.append(f"{self.leader} reaches the reference sooner than {named(slower)}.")
        return " ".join(parts)

    def table(self) -> Iterator[Block]:
        ranks, p_value = self.friedman
        horizons = self.runs.groupby("case")["seconds"].transform("max")
        integrals = [
            statistics.primal_integral(
                [] if run["failed"] else self.results.stored[run["key"]].trace, run["reference"], horizon
            )
            for run, horizon in zip(rows_of(self.runs), horizons, strict=True)
        ]
        rows = []
        for solver, runs in by_solver(self.runs.assign(integral=integrals)):
            samples = runs.drop_duplicates("case") if self.results.repeats[runs.index].all() else runs
            errors, hits = statistics.mean_interval(percent_errors(samples)), int(samples["hit"].sum())
            row = {
                "Solver": solver,
                "Mean error": "-" if math.isnan(errors[0]) else " to ".join(map(percent, errors)),
                "Hit rate": " to ".join(map(share, statistics.rate_interval(hits, len(samples)))),
                "Time to reference": _expected(self.times[solver].dropna()),
                "Primal integral": seconds(runs["integral"].mean()),
            }
            row |= {} if ranks is None else {"Mean rank": f"{ranks[solver]:.2f}".replace("nan", "-")}
            if self.rivals:
                p = self.tests.get((self.leader, solver), (None,))[0]
                row[f"p against {self.leader}"] = "-" if p is None else _p(p)
            rows.append(row)
        yield Table.of(f"{self.group}-statistics", rows)
        if ranks is not None:
            yield Paragraph(f"Friedman's test that all the solvers rank alike gives p {_p(p_value, '= ')}.")

    def profile(self) -> Iterator[Block]:
        ratios = statistics.performance_ratios(self.times)
        if len(ratios) < 4 or not 0 < len(self.rivals) < _MOST_LINES or not np.isfinite(ratios.to_numpy()).any():
            return
        figure, (axes,) = new_figure()
        factors = np.geomspace(1, 2 * ratios[np.isfinite(ratios)].max().max(), 200)
        for index, solver in enumerate(ratios.columns):
            within = (ratios[solver].to_numpy()[:, None] <= factors).mean(axis=0)
            axes.step(factors, 100 * within, where="post", color=colour(index), label=literal(solver))
        log_axis(axes.xaxis)
        axes.set(xlabel="Factor over the fastest solver", ylabel="Instances in percent", ylim=(-3, 103))
        legend(figure)
        caption = (
            "Performance profile: on how many instances a solver reaches the reference within a factor of the fastest."
        )
        yield picture(figure, f"{self.group}-profile", caption)

    def scaling(self) -> Iterator[Block]:
        """The time to find the optimum beside the time to prove it, as instances grow."""
        cases = [self.results.cases[index] for index in self.times.index]
        sizes, proofs = [case.facts.get("n") for case in cases], [self.results.proof(case) for case in cases]
        if None in sizes or len(set(sizes)) < 3 or not any(proofs) or len(self.rivals) >= _MOST_LINES:
            return
        proving = [np.nan if not run else run.seconds if run.status == "optimal" else np.inf for run in proofs]
        times = self.times.groupby(np.array(sizes)).mean()
        exact = self.times.assign(proving=proving)["proving"].groupby(np.array(sizes)).mean().dropna()
        figure, (axes,) = new_figure()
        for index, solver in enumerate(times.columns):
            axes.plot(times[solver].replace(np.inf, np.nan), "o-", color=colour(index), label=literal(solver), ms=4)
        axes.plot(exact.replace(np.inf, np.nan), "s--", color="black", label="proof by exact", ms=4)
        log_axis(axes.xaxis)
        log_axis(axes.yaxis)
        axes.set(xlabel="Size n", ylabel="Seconds")
        legend(figure)
        caption = "Expected time to the reference, and the time to prove it. A point is missing if that never happened."
        yield picture(figure, f"{self.group}-sizes", caption)
        yield Paragraph(_crossing(exact, times[self.leader][exact.index], self.leader))


def _crossing(exact: pd.Series, leader_times: pd.Series, leader: str) -> str:
    """A proof is the better choice while it is quick, or no slower than searching."""
    worthwhile = (exact <= np.maximum(1.0, leader_times)) & np.isfinite(exact)
    rule = f"it proves the optimum within a second, or sooner than {leader} finds it"
    if worthwhile.all():
        return f"exact is the better choice at every size that it tried, up to n = {exact.index[-1]:,}: {rule}."
    if not worthwhile.iloc[0]:
        return f"At n = {exact.index[0]:,}, exact already takes more than a second, and {leader} is no slower."
    first = int(np.argmin(worthwhile))
    last_good, first_bad = exact.index[first - 1 : first + 1]
    return f"exact is the better choice up to n = {last_good:,}: {rule}. At n = {first_bad:,} it is not."


def _wins(test: tuple[float, bool]) -> bool:
    return test[0] < statistics.LEVEL and test[1]


def _expected(times: pd.Series) -> str:
    reached = times[np.isfinite(times)]
    if reached.empty:
        return "never"
    return seconds(reached.mean()) + ("" if len(reached) == len(times) else f" on {len(reached)} of {len(times)}")


def _p(value: float, equals: str = "") -> str:
    return "< 0.001" if value < 0.001 else f"{equals}{value:.3f}"
