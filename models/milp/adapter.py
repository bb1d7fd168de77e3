"""Solve a PuLP model and report no more than was proven.

PuLP builds the model and writes it as MPS; we call the back ends ourselves. That is the part on which PuLP 3 and 4
differ, and where PuLP 3 says "Optimal" after a time limit and drops the bound.
"""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import pulp

from ..arrays import Flags, Floats
from ..budget import Budget, OutOfTime
from ..proofs import Incumbent
from ..proofs.incumbent import MOST_NEAR_TIES, TOO_FINE
from ..runtime.memory import require_memory
from ..settings import Settings
from . import cbc, highs
from .answer import HANDED_OVER, Answer, Listener
from .objective import Objective

_INTEGER_TOLERANCE = 1e-5
BYTES_PER_TERM = 700
Item = TypeVar("Item")


class MilpSettings(Settings):
    backend: Literal["cbc", "highs"] = "cbc"


HIGHS = MilpSettings(backend="highs")


class Formulation(NamedTuple):
    """A minimisation, the binary variables that make up a solution, and the solution for given values of those."""

    model: Any
    decisions: Sequence[Any]
    decode: Callable[[Flags], Any]


def new_model() -> Any:
    """An empty minimisation. CBC mishandles maximising, so negate instead. Name variables by index, never by id."""
    return pulp.LpProblem("model", pulp.LpMinimize)


def in_time(items: Iterable[Item], budget: Budget) -> Iterator[Item]:
    """For the outer loop of a `build` function, since building a large model can outlast the budget."""
    for item in items:
        if budget.out_of_time():
            raise OutOfTime
        yield item


def require_room(terms: float) -> None:
    """Refuse a model of about this many non-zero coefficients if it cannot fit in memory."""
    require_memory(terms * BYTES_PER_TERM, f"a MILP of {terms:,.0f} terms", "use the exact or memetic solver")


def solve_model(build: Callable[[], Formulation], best: Incumbent, settings: MilpSettings) -> str:
    """Give `best` the model's solutions and bounds until it is proven or its time is up. Returns a note for the user.

    A back end's "optimal" is only a point and a bound, and the incumbent prices the point by itself. If the bound then
    falls short, because the point was valid or best only within the back end's tolerances, the point is ruled out and
    the model solved again, with its costs scaled to the best solution so far.
    """
    if best.proven:
        return ""
    try:
        formulation = build()
    except OutOfTime:
        return ""
    model, decisions, _ = formulation
    objective = Objective(model)
    best.raise_bound(objective.floor)
    for _ in range(MOST_NEAR_TIES):
        if best.budget.out_of_time():
            return ""
        answer, chosen = _solve_once(formulation, objective, best, settings.backend)
        if best.proven or not answer.complete:
            return answer.note
        if chosen is None:
            return "the back end called a fractional solution optimal"
        model += pulp.lpSum(1 - x if is_one else x for x, is_one in zip(decisions, chosen, strict=True)) >= 1
    return TOO_FINE


def _solve_once(
    formulation: Formulation, objective: Objective, best: Incumbent, backend: str
) -> tuple[Answer, Flags | None]:
    """The back end's last answer, and the decisions in it."""
    scale = objective.scale_for(best)
    formulation.model.setObjective(objective.scaled(scale))
    with tempfile.TemporaryDirectory(prefix="truegap-") as folder:
        file = Path(folder, "model.mps")
        column_of = {name: column for column, name in enumerate(_write(formulation.model, file))}
        columns = [column_of[variable.name] for variable in formulation.decisions]

        def take(answer: Answer) -> Flags | None:
            chosen = None if answer.values is None else _rounded(answer.values[columns])
            bound = objective.constant + scale.safe_bound(answer.bound)
            if chosen is not None:
                cost = best.offer(formulation.decode(chosen))
                if bound - cost > 1e-6 * abs(cost) + scale.unit * 1e-3:
                    raise RuntimeError(f"the model's bound is {bound!r}, but its solution costs only {cost!r}")
            best.raise_bound(bound)
            if answer.objective < math.inf:
                best.budget.report(best.objective(objective.constant + answer.objective * scale.unit))
            return chosen

        answer = _run(file, len(column_of), best.budget, backend, take)
    return answer, take(answer)


def _write(model: Any, file: Path) -> list[str]:
    """Write the model, and return its variables' names in column order."""
    written = model.writeMPS(str(file), rename=True)
    is_pulp_3 = isinstance(written[1], dict)
    return [variable.name for variable in written[0]] if is_pulp_3 else list(written[3])


def _run(file: Path, columns: int, budget: Budget, backend: str, listen: Listener) -> Answer:
    if backend == "cbc":
        try:
            answer = cbc.solve_file(file, columns, budget, listen)
        except cbc.Crashed as crash:  # The CBC that comes with PuLP 4 aborts on some sound models.
            return highs.solve_file(file, budget, listen)._replace(note=f"{crash}, {HANDED_OVER}")
        # CBC has called feasible models infeasible, above all when stopped early: that claim needs a second opinion.
        if answer.values is not None or not answer.complete:
            return answer
    return highs.solve_file(file, budget, listen)


def _rounded(values: Floats) -> Flags | None:
    """None if a value is neither 0 nor 1: a stopped run may leave anything."""
    chosen = values > 0.5
    return chosen if np.all(np.abs(values - chosen) <= _INTEGER_TOLERANCE) else None
