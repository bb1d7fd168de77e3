"""What each instance's runs are measured against, and the checks that keep it honest."""

import csv
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from .records import Case, Run

OPTIMA_FOLDER = Path(__file__).with_name("optima")


class Contradiction(RuntimeError):
    """A checked solution beats an optimum or a bound, two proofs disagree, or a model and its scorer do."""


@dataclass(frozen=True)
class Reference:
    value: float | None
    kind: Literal["proven", "published", "given", "best known", "infeasible", "none"]
    bound: float | None = None
    proof_seconds: float | None = None
    optimal: bool = False
    """A given value may be an optimum, or only the best known."""

    @property
    def is_open(self) -> bool:
        """Whether a better solution may exist."""
        return self.value is not None and not self.optimal


def published(fingerprint: str) -> dict[str, Any] | None:
    """The literature's value for an instance with exactly this content."""
    return _published().get(fingerprint)


@cache
def _published() -> dict[str, dict[str, Any]]:
    rows = [row for file in OPTIMA_FOLDER.glob("*.csv") for row in csv.DictReader(file.read_text("utf-8").splitlines())]
    return {
        row["fingerprint"]: {"value": float(row["value"]), "status": row["status"], "source": row["source"]}
        | ({"slack": float(row["slack"])} if row.get("slack") else {})
        for row in rows
    }


def resolve(case: Case, proof: Run | None, runs: Sequence[Run] = ()) -> Reference:
    """A proof of ours if there is one, else a published or given optimum, else the best that anyone has found."""
    if proof and proof.status == "infeasible":
        return Reference(None, "infeasible", proof_seconds=proof.seconds)
    if proof and proof.status == "optimal":
        return Reference(proof.objective, "proven", proof.objective, proof.seconds, optimal=True)
    values = [run.objective for run in [proof, *runs] if run and run.objective is not None]
    if case.published and case.published["status"] == "optimal":
        optimum, slack = case.published["value"], case.published.get("slack")
        # A solution within the rounding of such a value has the digits that it lacks.
        matching = [value for value in values if slack and abs(value - optimum) <= slack]
        optimum = (min if case.sense == "min" else max)(matching, default=optimum)
        return Reference(optimum, "published", optimum, optimal=True)
    values += [case.published["value"]] if case.published else []
    best, bound = (min if case.sense == "min" else max)(values, default=None), proof.bound if proof else None
    if case.given and (case.given["optimal"] or best is None or against_given(case, best) >= 0):
        is_matched = best is not None and against_given(case, best) == 0
        value, optimal = best if is_matched else case.given["value"], case.given["optimal"]
        return Reference(value, "given", value if optimal else bound, optimal=optimal)
    return Reference(None, "none") if best is None else Reference(best, "best known", bound)


def against_given(case: Case, value: float) -> float:
    """The shortfall from the case's given value, which is 0 within its rounding."""
    assert case.given is not None
    short = case.shortfall(value, case.given["value"])
    return 0.0 if abs(short) <= case.given["slack"] else short


def contradictions(case: Case, proof: Run | None, runs: Sequence[tuple[str, Run]]) -> list[str]:
    """Each claim about the optimum that a checked solution, or a published or given value, shows to be false."""
    named = [(case.proof_solver, proof), *runs] if proof else runs
    found = [f"{case.label}: {name}: {run.note}" for name, run in named if run.stop_reason == "mismatch"]
    found += [f"{case.label}: {name}: {run.note}" for name, run in named if run.certificate == "rejected"]
    # Each value and bound has a name, and the slack of its rounding.
    values = [(run.objective, f"{name} with seed {run.seed}", 0.0) for name, run in named if run.objective is not None]
    bounds = [(run.bound, f"the bound that {name} proved", 0.0) for name, run in named if run.bound is not None]
    if case.published and case.published["status"] == "optimal":
        values.append((case.published["value"], "the published optimum", case.published.get("slack", 0.0)))
        bounds.append(values[-1])
    if given := case.given:
        values.append((given["value"], f"the given {'optimum' if given['optimal'] else 'value'}", given["slack"]))
        bounds += values[-1:] if given["optimal"] else []
    values.sort(reverse=case.sense == "max")
    for bound, claim, leeway in bounds:
        beating = (entry for entry in values if case.shortfall(entry[0], bound) < -(entry[2] + leeway))
        for value, finder, _ in itertools.islice(beating, 1):
            found.append(f"{case.label}: {finder} gives {value:.12g}, which beats {claim}, {bound:.12g}")
    found += [
        f"{case.label}: {finder} gives {value:.12g}, but {name} calls the instance infeasible"
        for value, finder, _ in values[:1]
        for name, run in named
        if run.status == "infeasible"
    ]
    return list(dict.fromkeys(found))
