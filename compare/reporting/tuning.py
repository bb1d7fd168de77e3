"""The part of a report that tells of the search for a solver's settings."""

from typing import Any

import numpy as np
import tomli_w

from ...models.formats.reading import counted
from ..results.records import Tuning
from ..results.results import Results, by_solver, percent_errors
from .blocks import Block, Code, Heading, Paragraph, Table
from .canvas import legend, new_figure, picture
from .wording import percent


def suite_block(tuning: Tuning) -> str:
    """The tuned solver, to paste into a suite file. TOML has no None, so such a setting is left at its default."""
    settings = {name: value for name, value in tuning.solver["settings"].items() if value is not None}
    sources = {key: value for key, value in tuning.solver.items() if key != "settings"}
    # Written as a plain table, since tomli-w would inline a short list of tables, which cannot be appended to a file.
    return tomli_w.dumps({"solvers": sources | {"settings": settings}}).replace("[solvers]", "[[solvers]]", 1)


def tuning_sections(results: Results, tuning: Tuning) -> list[Block]:
    errors = np.array(tuning.errors)
    mean_errors = [percent_errors(runs).mean() for _, runs in by_solver(results.runs)]
    before, after = mean_errors[0], mean_errors[-1]
    text = (
        f"{counted(len(errors) - 1, 'trial')} on {counted(tuning.training_instances, 'training instance')} took the "
        f"mean error there from {percent(errors[0])} to {percent(errors.min())}. "
        f"On {counted(len(results.cases), 'other instance')}, with other seeds, it goes from {percent(before)} to "
        f"{percent(after)}. Every table below is about those."
    )
    first = results.stored[results.runs["key"].iloc[0]].settings
    rows = [
        {
            "Setting": name,
            "Searched": _searched(values),
            "Before": first.get(name, "-"),
            "Tuned": tuning.solver["settings"].get(name, first.get(name, "-")),
        }
        for name, values in tuning.space.items()
    ]
    figure, (axes,) = new_figure()
    axes.plot(errors, "o", markersize=4, markerfacecolor="none", label="Trial")
    axes.step(range(len(errors)), np.minimum.accumulate(errors), where="post", label="Best so far")
    axes.set(xlabel="Trial (0 is the solver as it stood)", ylabel="Mean error in percent", ylim=(0, None))
    legend(figure)
    trials = picture(figure, "trials", "The search on the training instances.")
    return [Heading("Tuning"), Paragraph(text), Table.of("settings", rows), trials, Code(suite_block(tuning))]


def _searched(values: dict[str, Any] | list[Any]) -> str:
    return ", ".join(map(str, values)) if isinstance(values, list) else f"{values['low']} to {values['high']}"
