"""Every run on a row, for runs.csv and `Report.runs`. Programs read it, so a new column goes at the end."""

import math

import pandas as pd

from ..results.errors import ErrorRange
from ..results.records import proved_by
from ..results.results import Results
from .wording import error_text

_FIRST_COLUMNS = (
    *("group", "instance", "solver", "seed", "status", "objective", "reference", "reference_kind", "error"),
    *("error_to_bound", "hit", "bound", "seconds", "seconds_to_best", "iterations", "stop_reason", "note", "overran"),
)


def runs_table(results: Results) -> pd.DataFrame:
    runs = results.runs
    stored = [results.stored[key] for key in runs["key"]]
    references = [results.references[case] for case in runs["case"]]
    ranges = list(map(ErrorRange, runs["low"], runs["high"], runs["reference"] != 0))
    provers = [
        proved_by(run, solver, solver in results.cases[case].users_solvers)
        for run, solver, case in zip(stored, runs["solver"], runs["case"], strict=True)
    ]
    table = runs.assign(error_to_bound=runs["high"].replace(math.inf, math.nan))[list(_FIRST_COLUMNS)].assign(
        proved_by=["; ".join(names) for names in provers],
        check_seconds=[run.check_seconds for run in stored],
        error_unit=["" if math.isnan(one.low) else one.unit for one in ranges],
        error_range=["" if math.isnan(one.low) else error_text(one) for one in ranges],
        reference_bound=[math.nan if one.bound is None else one.bound for one in references],
        reference_proved_by=["; ".join(one.proved_by) for one in references],
    )
    return table.round({"seconds": 6, "seconds_to_best": 6, "check_seconds": 6})
