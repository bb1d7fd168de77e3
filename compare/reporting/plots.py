"""The plots of one group of instances."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ..results import statistics
from ..results.results import Results, by_solver, percent_errors
from .blocks import Picture
from .canvas import legend, literal, new_figure, picture, series_style
from .proving import proof_times
from .scales import error_axis, log_axis
from .sweeps import Sweep, sweeps
from .tables import identities

_MOST_TICKS, _MOST_LINES = 45, 8


def pictures(results: Results, group: str) -> Iterator[Picture]:
    runs = results.solvable[results.solvable["group"] == group]
    if measurable(runs).empty:
        return
    yield from (_swept(results, group, sweep) for sweep in sweeps(results, group))
    yield from (_errors(results, group), _convergence(results, group))
    times = statistics.expected_times(runs)
    if len(times.columns) <= _MOST_LINES:
        yield from (*_profile(results, group, times), *_sizes(results, group, times))


def style_of(results: Results, solver: str) -> dict[str, Any]:
    """A solver looks the same in all the plots of a report."""
    pictured = results.runs["group"].isin(list(filter(results.is_detailed, results.groups)))
    solvers = list(dict.fromkeys([*results.runs["solver"][pictured].unique(), solver]))
    return series_style(solvers.index(solver)) | {"label": literal(solver)}


def error_curves(results: Results, runs: pd.DataFrame, moments: Floats, clock: int = 0) -> Floats:
    """Each run's error in percent at each moment, or NaN before its first solution. Clock 1 counts iterations."""
    curves = np.full((len(runs), len(moments)), np.nan)
    for row, (key, reference) in enumerate(zip(runs["key"], runs["reference"], strict=True)):
        trace = np.array(results.stored[key].trace).reshape(-1, 3)
        errors = np.append(100 * np.abs(trace[:, 2] - reference) / abs(reference), np.nan)
        curves[row] = errors[np.searchsorted(trace[:, clock], moments, side="right") - 1]
    return np.where(curves < 1e-7, 0.0, curves)


def measurable(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[percent_errors(runs).notna()]


def _convergence(results: Results, group: str) -> Picture:
    figure, (axes,) = new_figure()
    for solver, runs in by_solver(results.runs_of(group)):
        runs = measurable(runs)
        if runs.empty:
            continue
        start = max(1e-6, *(results.stored[key].trace[0][0] for key in runs["key"]))
        moments = np.geomspace(start, max(1.01 * start, runs["seconds"].max()), 120) * (1 + 1e-9)
        means = error_curves(results, runs, moments).mean(axis=0)
        axes.plot(moments, means, markevery=[0, 30, 60, 90, 119], **style_of(results, solver))
    log_axis(axes.xaxis)
    axes.set_xlabel("Seconds")
    error_axis(axes, "Mean error")
    legend(figure)
    caption = "Mean error of the best solution so far, from the moment that every run has one until the last run ends."
    return picture(figure, f"{group}-convergence", caption)


def _errors(results: Results, group: str) -> Picture:
    figure, (axes,) = new_figure()
    summary = results.summary_of(group)
    cases = list(dict.fromkeys(summary["case"]))
    solvers = by_solver(summary)
    for index, (solver, lines) in enumerate(solvers):
        lines = lines[lines["reference"] != 0]
        places = lines["case"].map({case: place for place, case in enumerate(cases)})
        places = places + 0.6 * ((index + 0.5) / len(solvers) - 0.5)
        style = style_of(results, solver) | {"linestyle": "none", "markersize": 5.5 if len(cases) < 25 else 3.5}
        axes.vlines(places, lines["best_error"], lines["worst_error"], color=style["color"], linewidth=1)
        axes.plot(places, lines["mean_error"], **style)
    names = identities([results.cases[case] for case in cases])
    by_one_fact = len(names[0]) == 1
    labels = [
        next(iter(name.values())) if by_one_fact else results.cases[case].label
        for name, case in zip(names, cases, strict=True)
    ]
    if len({results.cases[case].name for case in cases}) == len(cases):
        labels, by_one_fact = [results.cases[case].name for case in cases], False
    stride = 1 + len(cases) // _MOST_TICKS
    slanted = sum(map(len, labels[::stride])) > 60
    style = {"rotation": 60, "ha": "right", "rotation_mode": "anchor", "fontsize": 8} if slanted else {}
    axes.set_xticks(range(0, len(cases), stride), [literal(label[:30]) for label in labels[::stride]], **style)
    axes.set_xlabel(literal(next(iter(names[0]))) if by_one_fact else "")
    axes.set_xlim(-0.6, len(cases) - 0.4)
    axes.grid(False, axis="x")
    error_axis(axes)
    legend(figure)
    return picture(figure, f"{group}-errors", "Mean error on each instance. A line spans the best and the worst run.")


def _swept(results: Results, group: str, sweep: Sweep) -> Picture:
    figure, (objectives, errors) = new_figure(2, width=10)
    lines = results.summary_of(group).merge(
        results.solvable.groupby(["case", "solver"], as_index=False)["objective"].mean()
    )
    lines = lines[lines["case"].isin(sweep.values)]
    lines = lines.assign(
        value=lines["case"].map(sweep.values), mean_error=lines["mean_error"].where(lines["reference"] != 0)
    )
    is_optimal = all(results.references[case].optimal for case in lines["case"])
    best = lines.drop_duplicates("case").groupby("value")["reference"].mean()
    objectives.plot(best, color="black", linewidth=2, label="Optimum" if is_optimal else "Reference", zorder=1.5)
    for solver, own in by_solver(lines):
        # A mean over fewer instances than the optimum's could seem to beat it.
        solved = own[own["failed"] == 0].groupby("value")
        means = (
            solved[["objective", "mean_error"]]
            .mean()
            .where(solved.size() == sweep.families, axis=0)
            .reindex(best.index)
        )
        if solver not in results.exact_methods or (means["mean_error"] > 0).any():
            objectives.plot(means["objective"], linewidth=1, **style_of(results, solver))
            errors.plot(means["mean_error"], linewidth=1, **style_of(results, solver))
    for axes in (objectives, errors):
        axes.set_xlabel(literal(sweep.option))
        if best.index[0] > 0 and best.index[-1] >= 50 * best.index[0]:
            log_axis(axes.xaxis)
        elif np.ptp(best.index) <= 10 * np.diff(best.index).min(initial=np.inf):
            axes.set_xticks(best.index)
        else:
            axes.locator_params(axis="x", integer=all(value.is_integer() for value in best.index))
    objectives.set_ylabel("Mean objective")
    error_axis(errors, "Mean error")
    legend(figure)
    over = f", averaged over {sweep.families} inputs" * (sweep.families > 1)
    return picture(
        figure, f"{group}-against-{sweep.option}", f"The reference and each solver's mean against {sweep.option}{over}."
    )


def _profile(results: Results, group: str, times: pd.DataFrame) -> Iterator[Picture]:
    ratios = statistics.performance_ratios(times)
    if len(ratios) < 4 or len(ratios.columns) < 2 or not np.isfinite(ratios.to_numpy()).any():
        return
    figure, (axes,) = new_figure()
    factors = np.geomspace(1, 2 * ratios[np.isfinite(ratios)].max().max(), 200)
    for index, solver in enumerate(ratios.columns):
        within = (ratios[solver].to_numpy()[:, None] <= factors).mean(axis=0)
        axes.step(factors, 100 * within, where="post", markevery=(5 * index, 40), **style_of(results, solver))
    log_axis(axes.xaxis)
    axes.set(xlabel="Factor over the fastest solver", ylabel="Instances in percent", ylim=(-3, 103))
    legend(figure)
    caption = (
        "Performance profile: on how many instances a solver reaches the reference within a factor of the fastest."
    )
    yield picture(figure, f"{group}-profile", caption)


def _sizes(results: Results, group: str, times: pd.DataFrame) -> Iterator[Picture]:
    """The time to find the optimum beside the time to prove it, as instances grow."""
    cases = [results.cases[index] for index in times.index]
    sizes = [case.facts.get("n") for case in cases]
    if None in sizes or len(set(sizes)) < 3 or not any(map(results.proof, cases)):
        return
    prover = next(case.proof_solver for case in cases if case.proof_key)
    proving = pd.Series([proof_times(results, index).get(prover, np.nan) for index in times.index])
    figure, (axes,) = new_figure()
    for solver, means in times.groupby(np.array(sizes)).mean().items():
        axes.plot(means.replace(np.inf, np.nan), **style_of(results, str(solver)))
    exact = proving.groupby(np.array(sizes)).mean().dropna().replace(np.inf, np.nan)
    axes.plot(exact, "o-", color="black", linewidth=2, markersize=4, label=literal(f"proof by {prover}"))
    log_axis(axes.xaxis)
    log_axis(axes.yaxis)
    axes.set(xlabel="Size n", ylabel="Seconds")
    legend(figure)
    caption = "Expected time to the reference, and the time to prove it. A point is missing if that never happened."
    yield picture(figure, f"{group}-sizes", caption)
