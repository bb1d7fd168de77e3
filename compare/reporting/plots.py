"""The convergence plot and the error plot."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ..results.results import Results, by_solver, percent_errors
from .blocks import Picture
from .canvas import colour, error_axis, legend, literal, log_axis, new_figure, picture
from .tables import identities

_MOST_TICKS = 45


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


def convergence(results: Results, group: str) -> Picture:
    figure, (axes,) = new_figure()
    for index, (solver, runs) in enumerate(by_solver(results.runs_of(group))):
        runs = measurable(runs)
        if runs.empty:
            continue
        start = max(1e-6, *(results.stored[key].trace[0][0] for key in runs["key"]))
        moments = np.geomspace(start, max(1.01 * start, runs["seconds"].max()), 120) * (1 + 1e-9)
        means = error_curves(results, runs, moments).mean(axis=0)
        axes.plot(moments, means, color=colour(index), label=literal(solver), marker="o", markevery=[-1], markersize=5)
    log_axis(axes.xaxis)
    axes.set_xlabel("Seconds")
    error_axis(axes, "Mean error")
    legend(figure)
    caption = "Mean error of the best solution so far, from the moment that every run has one until the last run ends."
    return picture(figure, f"{group}-convergence", caption)


def errors(results: Results, group: str) -> Picture:
    figure, (axes,) = new_figure()
    summary = results.summary_of(group)
    cases = list(dict.fromkeys(summary["case"]))
    solvers = by_solver(summary)
    for index, (solver, lines) in enumerate(solvers):
        lines = lines[lines["reference"] != 0]
        places = lines["case"].map({case: place for place, case in enumerate(cases)})
        places = places + 0.6 * ((index + 0.5) / len(solvers) - 0.5)
        axes.vlines(places, lines["best_error"], lines["worst_error"], color=colour(index), linewidth=1.2)
        axes.plot(places, lines["mean_error"], "o", color=colour(index), markersize=4, label=literal(solver))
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
    axes.grid(False, axis="x")
    error_axis(axes)
    legend(figure)
    return picture(figure, f"{group}-errors", "Mean error on each instance. A line spans the best and the worst run.")
