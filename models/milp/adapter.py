"""Solve a PuLP model and report no more than was proven.

PuLP builds the model and writes it as MPS; we call the back ends ourselves. That is the part on which PuLP 3 and 4
differ, and where PuLP 3 says "Optimal" after a time limit and drops the bound.
"""

import math
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pulp

from ..arrays import Floats, require_memory
from ..budget import Budget
from ..outcome import Outcome
from ..settings import Settings
from . import cbc, highs
from .answer import Answer

_INTEGER_TOLERANCE = 1e-5
_BYTES_PER_TERM = 700


class MilpSettings(Settings):
    backend: Literal["cbc", "highs"] = "cbc"


@dataclass(frozen=True)
class Solved:
    """Checked values by variable name (None if no solution was found), and a lower bound."""

    values: dict[str, float] | None
    bound: float | None
    proven: bool
    note: str = ""

    @property
    def found(self) -> bool:
        return self.values is not None

    def of(self, variables: Iterable[Any]) -> Floats:
        """The values of `variables`. Integer ones are exactly whole."""
        assert self.values is not None
        return np.array([self.values.get(variable.name, variable.lowBound or 0.0) for variable in variables])

    def outcome(self, solution: Any, *, negated: bool = False) -> Outcome:
        """`negated` says that the model minimised the negative of the problem's objective."""
        bound = -self.bound if negated and self.bound is not None else self.bound
        return Outcome(solution, bound, self.proven, self.note)


def new_model() -> Any:
    """An empty minimisation. CBC mishandles maximising, so negate instead. Name variables by index, never by id."""
    return pulp.LpProblem("model", pulp.LpMinimize)


def require_room(terms: float) -> None:
    """Refuse a model of about this many non-zero coefficients if it cannot fit in memory."""
    require_memory(terms * _BYTES_PER_TERM, f"a MILP of {terms:,.0f} terms", "use the exact or memetic solver")


def solve_model(model: Any, budget: Budget, settings: MilpSettings) -> Solved:
    """Minimise `model` to a gap of zero, or until the budget's time is up."""
    objective = model.objective
    coefficients = {variable.name: float(value) for variable, value in objective.items()}
    constant = float(objective.constant)
    scale = highs.objective_scale(np.array(list(coefficients.values())))
    model.setObjective((objective - constant) * scale)
    with tempfile.TemporaryDirectory(prefix="truegap-") as folder:
        file = Path(folder, "model.mps")
        names = _write(model, file)
        answer = _run(file, len(names), budget, settings.backend)
    model.setObjective(objective)
    bound = None if answer.bound is None else answer.bound / scale + constant
    if not answer.complete:
        budget.stop("time_limit" if budget.time_limit is not None else "solver_stopped")
    if answer.values is None:
        return Solved(None, bound, answer.complete, answer.note)
    values = _rounded(model, dict(zip(names, answer.values.tolist(), strict=True)))
    if values is None:
        return Solved(None, None if answer.complete else bound, proven=False)
    if answer.complete:
        bound = constant + math.fsum(value * values.get(name, 0.0) for name, value in coefficients.items())
    return Solved(values, bound, answer.complete, answer.note)


def _write(model: Any, file: Path) -> list[str]:
    """Write the model, and return its variables' names in column order."""
    written = model.writeMPS(str(file), rename=True)
    is_pulp_3 = isinstance(written[1], dict)
    return [variable.name for variable in written[0]] if is_pulp_3 else list(written[3])


def _run(file: Path, columns: int, budget: Budget, backend: str) -> Answer:
    if budget.out_of_time():
        return Answer()
    if backend == "cbc":
        try:
            answer = cbc.solve_file(file, columns, budget.remaining)
        except cbc.Crashed as crash:  # The CBC that comes with PuLP 4 aborts on some sound models.
            return highs.solve_file(file, budget.remaining)._replace(note=f"{crash}, so HiGHS solved the model")
        # CBC has called feasible models infeasible, above all when stopped early: that claim needs a second opinion.
        if answer.values is not None or not answer.complete:
            return answer
    return highs.solve_file(file, budget.remaining)


def _rounded(model: Any, values: dict[str, float]) -> dict[str, float] | None:
    """Round the integer variables, or return None if the values are no solution: a stopped run may leave anything."""
    for variable in model.variables():
        if variable.cat != pulp.LpContinuous and variable.name in values:
            value = values[variable.name]
            if not abs(value - np.rint(value)) <= _INTEGER_TOLERANCE:
                return None
            values[variable.name] = float(round(value))
    for constraint in model.constraints():
        terms = [coefficient * values.get(variable.name, 0.0) for variable, coefficient in constraint.items()]
        excess = sum(terms) + constraint.constant
        slack = 10 * _INTEGER_TOLERANCE * (1 + sum(map(abs, terms)))
        if (excess > slack and constraint.sense <= 0) or (excess < -slack and constraint.sense >= 0):
            return None
    return values
