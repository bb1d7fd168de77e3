"""What each instance's runs are measured against, and the checks that keep it honest."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from ...models.outcome import shortfall
from .records import PROVEN, Case, Run

OPTIMA_FOLDER = Path(__file__).with_name("optima")


class Contradiction(RuntimeError):
    """A checked solution beats an optimum or a bound, or two proofs disagree. One of them is wrong."""


@dataclass(frozen=True)
class Reference:
    value: float | None
    kind: Literal["proven", "published", "best known", "infeasible", "none"]
    bound: float | None = None
    proof_seconds: float | None = None

    @property
    def optimal(self) -> bool:
        return self.kind in ("proven", "published")


def published(fingerprint: str) -> dict[str, Any] | None:
    """The literature's value for an instance with exactly this content."""
    return _published().get(fingerprint)


@cache
def _published() -> dict[str, dict[str, Any]]:
    rows = [row for file in OPTIMA_FOLDER.glob("*.csv") for row in csv.DictReader(file.read_text("utf-8").splitlines())]
    return {
        row["fingerprint"]: {"value": float(row["value"]), "status": row["status"], "source": row["source"]}
        for row in rows
    }


def resolve(case: Case, proof: Run | None, runs: Sequence[Run] = ()) -> Reference:
    """A proof of ours if there is one, else a published optimum, else the best that anyone has found."""
    if proof and proof.status in PROVEN:
        return Reference(
            proof.objective, "proven" if proof.status == "optimal" else "infeasible", proof.objective, proof.seconds
        )
    if case.published and case.published["status"] == "optimal":
        return Reference(case.published["value"], "published", case.published["value"])
    values = [run.objective for run in [proof, *runs] if run and run.objective is not None]
    values += [case.published["value"]] if case.published else []
    if not values:
        return Reference(None, "none")
    best = min(values) if case.sense == "min" else max(values)
    return Reference(best, "best known", proof.bound if proof else None)


def contradictions(case: Case, proof: Run | None, runs: Sequence[tuple[str, Run]]) -> list[str]:
    """Each claim about the optimum that a checked solution, or a published optimum, shows to be false."""
    named = [("exact", proof), *runs] if proof else runs
    values = [(run.objective, f"{name} with seed {run.seed}") for name, run in named if run.objective is not None]
    bounds = [(run.bound, f"the bound that {name} proved") for name, run in named if run.bound is not None]
    if case.published and case.published["status"] == "optimal":
        values.append((case.published["value"], "the published optimum"))
        bounds.append((case.published["value"], "the published optimum"))
    if not values:
        return []
    best, finder = min(values) if case.sense == "min" else max(values)
    found = [
        f"{case.label}: {finder} gives {best:.12g}, which beats {claim}, {bound:.12g}"
        for bound, claim in bounds
        if shortfall(best, bound, case.sense) < 0
    ]
    found += [
        f"{case.label}: {finder} gives {best:.12g}, but {name} calls the instance infeasible"
        for name, run in named
        if run.status == "infeasible"
    ]
    return list(dict.fromkeys(found))
