"""What is stored: the instances of a suite, and the runs on them."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ..models.outcome import Sense

Status = Literal["optimal", "feasible", "infeasible", "no_solution", "crashed", "invalid", "timed_out", "refused"]
SOLVED = ("optimal", "feasible")


@dataclass(frozen=True)
class Limits:
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """One finished run. `objective` is the scorer's, never the solver's."""

    status: Status
    stop_reason: str
    seed: int
    seconds: float
    iterations: int = 0
    objective: float | None = None
    bound: float | None = None
    solution: Any = None
    trace: list[tuple[float, int, float]] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    limits: dict[str, Any] = field(default_factory=dict)
    note: str = ""
    """Why the run failed, or the solver's own remark."""
    machine: str = ""


@dataclass(frozen=True, kw_only=True)
class Case:
    """One instance of a suite."""

    label: str
    name: str
    group: str
    problem: str
    sense: Sense
    fingerprint: str
    facts: dict[str, Any]
    details: bool = True
    published: dict[str, Any] | None = None
    """The `value`, `status` and `source` from the literature."""
    proof_key: str | None = None
    """The run of `exact` that supplies the reference."""


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """The latest `bench` on a store: what it set out to run, in order."""

    name: str
    title: str
    description: str
    command: str
    cases: list[Case]
    planned: list[tuple[int, str, int, str]]
    """The case's index, the solver's name, the seed and the run's key."""
    extras: list[dict[str, Any]] = field(default_factory=list)
    """Report blocks that a built-in suite adds about its study."""
