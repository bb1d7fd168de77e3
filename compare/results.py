"""Runs set against their references: the figures behind every table and gate."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..models.outcome import shortfall
from .records import SOLVED, Case, Manifest, Run
from .references import Reference, contradictions, resolve
from .store import Store

_COLUMNS = (
    *("case", "group", "instance", "solver", "seed", "status", "objective", "reference", "reference_kind", "error"),
    *(
        "error_to_bound",
        "hit",
        "failed",
        "bound",
        "seconds",
        "seconds_to_best",
        "iterations",
        "stop_reason",
        "note",
        "key",
    ),
)


def error_of(value: float | None, reference: float | None, case: Case) -> float:
    """The shortfall in percent of the reference, or the plain difference if that is 0. Never negative."""
    if value is None or reference is None or (short := shortfall(value, reference, case.sense)) < 0:
        return np.nan
    return 100 * short / abs(reference) if reference else short


@dataclass(frozen=True)
class Results:
    manifest: Manifest
    stored: dict[str, Run]

    @classmethod
    def load(cls, store: Store, manifest: Manifest) -> "Results":
        keys = [key for *_, key in manifest.planned] + [case.proof_key for case in manifest.cases if case.proof_key]
        return cls(manifest, store.runs(keys))

    @property
    def cases(self) -> list[Case]:
        return self.manifest.cases

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(case.group for case in self.cases))

    @property
    def missing(self) -> int:
        """How many planned runs have not finished."""
        return len(self.manifest.planned) - len(self.runs)

    def proof(self, case: Case) -> Run | None:
        return self.stored.get(case.proof_key or "")

    @cached_property
    def _by_case(self) -> dict[int, list[tuple[str, Run]]]:
        runs = defaultdict(list)
        for case, solver, _, key in self.manifest.planned:
            if key in self.stored:
                runs[case].append((solver, self.stored[key]))
        return runs

    @cached_property
    def references(self) -> list[Reference]:
        return [
            resolve(case, self.proof(case), [run for _, run in self._by_case[index]])
            for index, case in enumerate(self.cases)
        ]

    @cached_property
    def contradictions(self) -> list[str]:
        return [
            found
            for index, case in enumerate(self.cases)
            for found in contradictions(case, self.proof(case), self._by_case[index])
        ]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each finished run. `case` indexes `cases` and `references`, and `key` indexes `stored`."""
        rows = [self._row(*planned) for planned in self.manifest.planned if planned[3] in self.stored]
        numbers = dict.fromkeys(
            ("objective", "reference", "error", "error_to_bound", "bound", "seconds_to_best"), float
        )
        return pd.DataFrame(rows, columns=pd.Index(_COLUMNS)).astype(numbers | {"hit": bool, "failed": bool})

    def _row(self, index: int, solver: str, seed: int, key: str) -> tuple[Any, ...]:
        case, reference, run = self.cases[index], self.references[index], self.stored[key]
        error = error_of(run.objective, reference.value, case)
        rightly_empty = reference.kind == "infeasible" and run.status in ("infeasible", "no_solution")
        return (
            *(index, case.group, case.label, solver, seed, run.status, run.objective, reference.value, reference.kind),
            *(error, error_of(run.objective, reference.bound, case), error == 0 or rightly_empty),
            *(run.status not in SOLVED and not rightly_empty, run.bound, run.seconds),
            *(run.trace[-1][0] if run.trace else None, run.iterations, run.stop_reason, run.note, key),
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each instance and solver. Errors are over the runs with a solution; all runs count for hits."""
        sign = np.array([1 if case.sense == "min" else -1 for case in self.cases])
        runs = self.runs.assign(cost=self.runs["objective"] * sign[self.runs["case"].to_numpy(dtype=int)])
        table: Any = runs.groupby(["case", "group", "instance", "solver"], sort=False, as_index=False).agg(
            reference=("reference", "first"),
            reference_kind=("reference_kind", "first"),
            runs=("seed", "size"),
            failed=("failed", "sum"),
            best=("cost", "min"),
            worst=("cost", "max"),
            best_error=("error", "min"),
            worst_error=("error", "max"),
            mean_error=("error", "mean"),
            best_error_to_bound=("error_to_bound", "min"),
            worst_error_to_bound=("error_to_bound", "max"),
            mean_error_to_bound=("error_to_bound", "mean"),
            hit_rate=("hit", "mean"),
            seconds=("seconds", "mean"),
        )
        table[["best", "worst"]] = table[["best", "worst"]].mul(sign[table["case"].to_numpy(dtype=int)], axis=0)
        return table

    def runs_of(self, group: str | None = None, solver: str | None = None) -> Any:
        return _where(self.runs, group, solver)

    def summary_of(self, group: str | None = None, solver: str | None = None) -> Any:
        return _where(self.summary, group, solver)


def _where(table: Any, group: str | None, solver: str | None) -> Any:
    table = table if group is None else table[table["group"] == group]
    return table if solver is None else table[table["solver"] == solver]


def percent_errors(runs: Any) -> Any:
    """The errors that can be averaged over instances: those against a reference of 0 are differences instead."""
    return runs["error"].where(runs["reference"] != 0)
