"""One warm HiGHS LP that holds only the columns and rows which have been needed lately."""

from collections.abc import Iterable, Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..budget import Budget, OutOfTime
from . import lp
from .formulation import Formulation, Point, Row
from .pricing import Multipliers
from .scale import Scale

_Status = highspy.HighsModelStatus
_NO_LIMIT = 2**31 - 1
_IDLE_SOLVES = 2


class Stuck(Exception):
    """The search cannot go on. The message says why."""


class Relaxation:
    """Rows are the equations and then `forms`. Column 0 is a blank, since HiGHS will not solve without one."""

    def __init__(self, model: Formulation, scale: Scale, budget: Budget) -> None:
        self.model, self.scale, self.budget = model, scale, budget
        self.columns = np.zeros(0, dtype=np.int64)
        self.holds = np.zeros(len(model.costs), dtype=bool)
        self.forms: dict[Any, int] = {}
        """Each form's place after the equations."""
        self.slack = np.zeros(0)
        """Of each form, at the last optimum."""
        self._cuts: dict[Any, Row] = {}
        self._decided: dict[Any, Row] = {}
        self._sides, self._idle = np.zeros((0, 2)), np.zeros(0, dtype=np.int64)
        self._equations = model.equations.shape[0]
        self._solver = solver = lp.new_solver()
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("simplex_scale_strategy", 0)  # All coefficients are near 1.
        solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex: steepest edge restarts at each new row.
        lp.add_columns(solver, np.zeros(1))
        lp.add_rows(solver, sparse.csr_array((self._equations, 1)), *model.sides)

    def add_columns(self, columns: Ints) -> None:
        model, blocks = self.model, [self.model.equations[:, columns]]
        blocks += [model.terms(list(self.forms), columns)] if self.forms else []
        terms = sparse.vstack(blocks, format="csc", dtype=np.float64)
        limits = model.forced[columns].astype(np.float64), model.most[columns].astype(np.float64)
        costs = self.scale.apply(model.costs[columns])
        self._solver.addCols(len(columns), costs, *limits, terms.nnz, terms.indptr[:-1], terms.indices, terms.data)
        self.columns, self.holds[columns] = np.concatenate([self.columns, columns]), True

    def drop_columns(self, columns: Ints) -> None:
        self.holds[columns] = False
        stays = self.holds[self.columns]
        if not stays.all():
            self._solver.deleteCols(int((~stays).sum()), (1 + np.flatnonzero(~stays)).astype(np.int32))
            self.columns = self.columns[stays]

    def rescale(self, scale: Scale) -> None:
        self.scale, places = scale, np.arange(1, len(self.columns) + 1, dtype=np.int32)
        self._solver.changeColsCost(len(places), places, scale.apply(self.model.costs[self.columns]))

    def add_cuts(self, cuts: Iterable[Row]) -> int:
        """Add those that are not in force yet, and count them."""
        new = {cut.form: cut for cut in cuts if cut.form not in self._cuts}
        self._cuts |= new
        self._enforce(new)
        return len(new)

    def decide(self, decisions: Iterable[Row]) -> None:
        """Replace the rows that branching has imposed."""
        former, self._decided = self._decided, {}
        for row in decisions:
            self._decided[row.form] = _both(row, self._decided.get(row.form))
        self._enforce(former | self._decided)

    def has_cut(self, cut: Row) -> bool:
        return cut.form in self._cuts

    def cuts(self) -> list[Row]:
        return list(self._cuts.values())

    def drop_idle_rows(self, fewest: int) -> list[Row]:
        """Take out the rows that have long been slack, if there are so many. Returns the cuts among them."""
        forms = list(self.forms)
        idle = [place for place in np.flatnonzero(self._idle >= _IDLE_SOLVES) if forms[place] not in self._decided]
        if len(idle) < fewest:
            return []
        self._solver.deleteRows(len(idle), (self._equations + np.array(idle)).astype(np.int32))
        gone = dict.fromkeys(forms[place] for place in idle)
        self.forms = {form: place for place, form in enumerate(form for form in forms if form not in gone)}
        self._sides, self._idle = np.delete(self._sides, idle, axis=0), np.delete(self._idle, idle)
        return [self._cuts.pop(form) for form in gone if form in self._cuts]

    def solve(self, cutoff: float) -> Point | None:
        """The optimum, or None if HiGHS holds that there is none up to `cutoff`. Nothing rests on that alone."""
        for _ in range(2):
            status = self._run(cutoff, _NO_LIMIT)
            if status in (_Status.kInfeasible, _Status.kObjectiveBound):
                return None
            if status == _Status.kOptimal:
                return self._take_optimum()
            self.forget_basis()
        raise Stuck("HiGHS cannot solve a relaxation, even from a cold start")

    def forget_basis(self) -> None:
        """A warm start can run into numerical trouble that a cold one avoids."""
        self._solver.clearSolver()

    @property
    def value(self) -> float:
        """An estimate, to steer by."""
        return self.model.offset + self._solver.getObjectiveValue() * self.scale.unit

    def duals(self) -> Multipliers:
        return self._multipliers(np.array(self._solver.getSolution().row_dual) * self.scale.unit)

    def ray(self) -> Multipliers | None:
        """Farkas's multipliers, if the last solve ended as infeasible."""
        if self._solver.getModelStatus() != _Status.kInfeasible:
            return None
        return self._multipliers(np.array(self._solver.getDualRay()[2]))

    def trial_values(self, rows: Sequence[Row], cutoff: float, iterations: int) -> Floats:
        """About how high the value rises under each of the rows alone, by a few steps of the dual simplex method."""
        self._enforce(row.form for row in rows)
        solver, values = self._solver, []
        basis = solver.getBasis()
        for row in rows:
            usual = self._in_force(row.form)
            self._set_sides(_both(row, usual))
            beyond = self._run(cutoff, iterations) in (_Status.kInfeasible, _Status.kObjectiveBound)
            values.append(cutoff if beyond else min(cutoff, self.value))
            self._set_sides(usual)
            solver.setBasis(basis)
        return np.array(values)

    def _run(self, cutoff: float, iterations: int) -> Any:
        solver = self._solver
        if self.budget.out_of_time():
            raise OutOfTime
        # For a linear programme HiGHS counts the limit from the model's first run.
        solver.setOptionValue("time_limit", solver.getRunTime() + self.budget.remaining)
        solver.setOptionValue("objective_bound", self.scale.claim_needed(cutoff - self.model.offset))
        solver.setOptionValue("simplex_iteration_limit", iterations)
        solver.run()
        if solver.getModelStatus() == _Status.kTimeLimit:
            self.budget.stop("time_limit")
            raise OutOfTime
        return solver.getModelStatus()

    def _take_optimum(self) -> Point:
        solution = self._solver.getSolution()
        values, activity = np.array(solution.col_value)[1:], np.array(solution.row_value)[self._equations :]
        self.slack = np.minimum(activity - self._sides[:, 0], self._sides[:, 1] - activity)
        self._idle = np.where(self.slack > 1e-6, self._idle + 1, 0)
        used = np.flatnonzero(values > 1e-9)
        used = used[np.argsort(self.columns[used])]
        return Point(self.columns[used], values[used])

    def _multipliers(self, y: Floats) -> Multipliers:
        if len(y) != self._equations + len(self.forms):
            y = np.zeros(self._equations + len(self.forms))
        forms, used = list(self.forms), np.flatnonzero(y[self._equations :])
        rows = [Row(forms[place], *sides) for place, sides in zip(used, self._sides[used].tolist(), strict=True)]
        return Multipliers(y[: self._equations], rows, y[self._equations + used])

    def _in_force(self, form: Any) -> Row:
        return _both(self._cuts.get(form) or Row(form), self._decided.get(form))

    def _enforce(self, forms: Iterable[Any]) -> None:
        new = []
        for row in map(self._in_force, dict.fromkeys(forms)):
            if row.form in self.forms:
                self._set_sides(row)
            else:
                new.append(row)
        if new:
            added, lower, upper = zip(*new, strict=True)
            terms = sparse.csr_array(self.model.terms(added, self.columns))
            shifted = sparse.csr_array((terms.data, terms.indices + 1, terms.indptr), (len(new), len(self.columns) + 1))
            lp.add_rows(self._solver, shifted, lower, upper)
            self.forms |= {form: place for place, form in enumerate(added, len(self.forms))}
            self._sides = np.vstack([self._sides, np.column_stack([lower, upper])])
            self._idle = np.concatenate([self._idle, np.zeros(len(new), dtype=np.int64)])

    def _set_sides(self, row: Row) -> None:
        self._sides[self.forms[row.form]] = row.lower, row.upper
        self._solver.changeRowBounds(self._equations + self.forms[row.form], row.lower, row.upper)


def _both(row: Row, other: Row | None) -> Row:
    return row if other is None else Row(row.form, max(row.lower, other.lower), min(row.upper, other.upper))
