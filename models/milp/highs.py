"""HiGHS through its own interface, for `milp` and for the exact methods that solve in integers."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from ..arrays import Floats
from ..budget import Budget
from ..proofs.lp import add_columns, add_rows, new_solver
from .answer import INFEASIBLE, Answer, Listener
from .matrix import Mip

_Status = highspy.HighsModelStatus


def make_integer(solver: Any, columns: Any) -> None:
    chosen = np.asarray(columns, dtype=np.int32)
    solver.changeColsIntegrality(len(chosen), chosen, np.ones(len(chosen), dtype=np.uint8))


def solve_mip(solver: Any, budget: Budget, listen: Listener = lambda answer: None) -> Answer:
    """Run the solver's integer model until it is solved, the budget's time is up, or the run is interrupted."""

    def look_up(event: Any) -> None:
        listen(Answer(bound=min(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)))
        event.data_in.user_interrupt = budget.interrupted

    def pass_on(event: Any) -> None:
        listen(Answer(np.array(event.data_out.mip_solution)))

    solver.setOptionValue("time_limit", max(budget.remaining, 1e-3))
    solver.cbMipInterrupt.subscribe(look_up)
    solver.cbMipImprovingSolution.subscribe(pass_on)
    solver.run()
    solver.clearCallbacks()
    status, info = solver.getModelStatus(), solver.getInfo()
    if status == _Status.kInfeasible:
        return INFEASIBLE
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
        return Answer(note=f"HiGHS stopped with the status '{solver.modelStatusToString(status)}'")
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(solver.getSolution().col_value) if feasible else None
    bound = info.mip_dual_bound if info.mip_node_count >= 0 and math.isfinite(info.mip_dual_bound) else -math.inf
    return Answer(values, bound, status == _Status.kOptimal and feasible)


def solve(mip: Mip, budget: Budget, listen: Listener, start: Floats | None = None) -> Answer:
    """For a minimisation."""
    solver = _loaded(mip)
    if start is not None and mip.integer.any():
        solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    answer = solve_mip(solver, budget, listen)
    is_solved_lp = answer.values is not None and answer.complete and not mip.integer.any()
    return answer._replace(bound=solver.getObjectiveValue()) if is_solved_lp else answer


def polish(mip: Mip, point: Floats) -> Floats | None:
    """The point with the best continuous values for its whole ones, or None if there are none."""
    lower, upper = (np.where(mip.integer, point, bounds) for bounds in (mip.lower, mip.upper))
    costs = np.where(mip.integer, 0.0, mip.costs if mip.sense == "min" else -mip.costs)
    costs *= 1024 / (np.abs(costs).max() or 1)
    fixed = replace(mip, costs=costs, lower=lower, upper=upper, integer=np.zeros_like(mip.integer))
    # This may run inside another HiGHS's callback, whose scheduler must stay.
    solver = _loaded(fixed.with_small_rows_enlarged(), highspy.Highs())
    solver.run()
    if solver.getModelStatus() != _Status.kOptimal:
        return None
    return np.clip(solver.getSolution().col_value, lower, upper) + 0.0


def _loaded(mip: Mip, solver: Any = None) -> Any:
    solver = solver or new_solver()
    solver.setOptionValue("output_flag", False)
    add_columns(solver, mip.costs, mip.lower, mip.upper)
    add_rows(solver, mip.matrix, mip.row_lower, mip.row_upper)
    make_integer(solver, np.flatnonzero(mip.integer))
    return solver
