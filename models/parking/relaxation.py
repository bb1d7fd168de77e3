"""The cut formulation's linear relaxation, on one live HiGHS model that grows only where it must.

    min  sum c(e) x(e) + sum d(k,j) y(k,j)
    x(δ(i)) = 2 z(i),   z(depot) = 1,   fewest <= sum of z over lots <= most
    sum_j y(k,j) = 1,   y(k,j) <= z(j)
    x(δ(S)) >= 2 sum_{j in S} y(k,j)   and   x(δ(S)) >= 2 z(j) for j in S,   for sets S of lots

Legs are undirected where driving is symmetric; otherwise each stop is also left as often as it is entered. A customer
has columns only for its nearest stops, and one that stands for all the rest at the least of their costs.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Ints
from ..budget import OutOfTime
from ..milp import highs
from ..proofs import Scale
from .instance import DEPOT, Parking
from .separation import weakest_sets

_LEAST_VIOLATION = 1e-4
_CUTS_A_ROUND = 120


class Cut(NamedTuple):
    inside: Flags
    witness: int
    """The customer on the right-hand side or, counting on from the customers, the stop."""


class Core(NamedTuple):
    """What a relaxation is built from: the legs and walks still in play, and what was learnt about them."""

    tails: Ints
    heads: Ints
    walk: Floats
    depth: Ints
    """How many of each customer's nearest stops have a column."""
    cuts: list[Cut]


class Stuck(Exception):
    """The search cannot go on. The message says why."""


class Relaxation:
    """Columns are z, then x, then each customer's rest, then the y in order of creation."""

    def __init__(self, instance: Parking, core: Core, directed: bool, scale: Scale) -> None:
        self.instance, self.core, self.directed, self.scale = instance, core, directed, scale
        stops, legs, customers = instance.lots + 1, len(core.tails), instance.customers
        self.legs, self.rests = slice(stops, stops + legs), slice(stops + legs, stops + legs + customers)
        self.order = np.argsort(core.walk, axis=1, kind="stable")
        self.ranked = np.column_stack([np.take_along_axis(core.walk, self.order, axis=1), np.full(customers, np.inf)])
        self.depth = np.zeros(customers, dtype=np.int64)
        self.y_column = np.full(core.walk.shape, -1)
        self.values, self.reduced_costs = np.zeros(0), np.zeros(0)
        # A round with one lot drives the same undirected leg there and back.
        most_drives = np.where((core.tails == DEPOT) & (not directed) & (instance.fewest == 1), 2.0, 1.0)
        self.lower = np.concatenate([np.arange(stops) == DEPOT, np.zeros(legs)])
        self.upper = np.concatenate([np.ones(stops), most_drives])

        self.solver = solver = highs.new_solver()
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex: steepest edge restarts at each new row.
        highs.add_columns(solver, np.append(np.zeros(stops), scale.apply(instance.drive[core.tails, core.heads])))
        highs.add_columns(solver, np.zeros(customers), upper=np.inf)
        self.restrict({})
        highs.add_rows(solver, sparse.eye_array(customers, self.rests.stop, k=self.rests.start), lower=1, upper=1)
        self._add_route_rows()
        self.row_cuts: list[Cut | None] = [None] * solver.getNumRow()
        self._deepen(core.depth)
        self._add_cuts(core.cuts)

    def _add_route_rows(self) -> None:
        stops, legs = self.legs.start, np.arange(len(self.core.tails))
        leaving, entering = (
            sparse.coo_array((np.ones(len(legs)), (ends, legs)), shape=(stops, len(legs))) for ends in self.core[:2]
        )
        for incident, times in [(leaving, 1), (entering, 1)] if self.directed else [(leaving + entering, 2)]:
            highs.add_rows(self.solver, sparse.hstack([-times * sparse.eye_array(stops), incident]), lower=0, upper=0)
        highs.add_rows(self.solver, np.ones((1, stops)), self.instance.fewest + 1, self.instance.most + 1)

    def restrict(self, bounds: dict[int, tuple[float, float]]) -> None:
        """Replace the branching bounds on z and x."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for column, (least, most) in bounds.items():
            lower[column], upper[column] = least, most
        self.solver.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def solve(self, seconds: float, enough: float = np.inf) -> float:
        """A bound just below the optimal value, or infinity if there is none or it exceeds `enough`."""
        solver = self.solver
        solver.setOptionValue("time_limit", solver.getRunTime() + seconds)
        solver.setOptionValue("objective_bound", self.scale.claim_needed(enough))
        for _ in range(2):
            solver.run()
            status = solver.getModelStatus()
            if status == highspy.HighsModelStatus.kTimeLimit:
                raise OutOfTime
            if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kObjectiveBound):
                return np.inf
            if status == highspy.HighsModelStatus.kOptimal:
                self.values = np.array(solver.getSolution().col_value)
                return self.scale.safe_bound(solver.getObjectiveValue())
            solver.clearSolver()  # A warm start can run into numerical trouble that a cold one avoids.
        raise Stuck(f"HiGHS stopped with the status '{solver.modelStatusToString(solver.getModelStatus())}'")

    def tighten(self) -> bool:
        """Add columns or cuts that rule out the last solution. Returns whether there were any."""
        spilling = self.values[self.rests] > 1e-9
        cuts = self._violated_cuts()
        if spilling.any():
            self._deepen(np.where(spilling, self.depth + 1 + self.depth // 3, self.depth))
        self._add_cuts(cuts)
        return bool(cuts) or bool(spilling.any())

    def drop_slack_cuts(self) -> None:
        activity = np.array(self.solver.getSolution().row_value)
        slack = [row for row in np.flatnonzero(activity > 0.01) if self.row_cuts[row] is not None]
        if len(slack) > 50:
            self.solver.deleteRows(len(slack), np.array(slack, dtype=np.int32))
            for row in reversed(slack):
                del self.row_cuts[row]

    def narrowed(self, room: float) -> Core:
        """The core without the legs and walks that would lift the last optimum by more than `room`."""
        solution = self.solver.getSolution()
        extra = np.maximum(0.0, np.array(solution.col_dual) * self.scale.unit) * (self.values < 1e-9)
        visiting = extra[: self.legs.start]
        kept = extra[self.legs] + visiting[self.core.tails] + visiting[self.core.heads] <= room
        rest_costs = np.nan_to_num(self.ranked[np.arange(len(self.depth)), self.depth], posinf=0.0)
        beyond = extra[self.rests, None] + self.core.walk - rest_costs[:, None]
        walk = np.where(
            np.where(self.y_column >= 0, extra[self.y_column], beyond) + visiting <= room, self.core.walk, np.inf
        )
        depth = (np.isfinite(walk) & (self.y_column >= 0)).sum(axis=1)
        binding = [cut for cut, dual in zip(self.row_cuts, solution.row_dual, strict=True) if cut and dual]
        return Core(self.core.tails[kept], self.core.heads[kept], walk, depth, binding)

    def _deepen(self, depth: Ints) -> None:
        depth = np.minimum(depth, np.isfinite(self.ranked).sum(axis=1))
        ranks = np.arange(self.order.shape[1])
        customers, new_ranks = np.nonzero((ranks >= self.depth[:, None]) & (ranks < depth[:, None]))
        stops, count, first = self.order[customers, new_ranks], len(customers), self.solver.getNumCol()
        self.depth, self.y_column[customers, stops] = depth, first + np.arange(count)
        costs, starts = self.scale.apply(self.ranked[customers, new_ranks]), np.arange(count, dtype=np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self.solver.addCols(count, costs, *bounds, count, starts, customers.astype(np.int32), np.ones(count))
        terms = np.column_stack([stops, first + starts]).ravel()
        only_if_visited = (np.tile([1.0, -1.0], count), terms, 2 * np.arange(count + 1))
        highs.add_rows(self.solver, sparse.csr_array(only_if_visited, shape=(count, first + count)), lower=0)
        self.row_cuts += [None] * count

        rest_costs = self.ranked[np.arange(len(depth)), depth]
        rests, any_left = np.arange(self.rests.start, self.rests.stop, dtype=np.int32), np.isfinite(rest_costs)
        self.solver.changeColsCost(len(rests), rests, self.scale.apply(np.where(any_left, rest_costs, 0.0)))
        self.solver.changeColsBounds(len(rests), rests, np.zeros(len(rests)), np.where(any_left, np.inf, 0.0))

    def _violated_cuts(self) -> list[Cut]:
        stops = self.legs.start
        capacity = np.zeros((stops, stops))
        capacity[self.core.tails, self.core.heads] = self.values[self.legs]
        shares = np.where(self.y_column >= 0, self.values[self.y_column], 0.0)
        sets, violations = weakest_sets(capacity + capacity.T, np.vstack([shares, np.diag(self.values[:stops])]))
        cuts: dict[bytes, Cut] = {}
        for witness in np.argsort(-violations, kind="stable"):
            if violations[witness] < _LEAST_VIOLATION or len(cuts) == _CUTS_A_ROUND:
                break
            cuts.setdefault(sets[witness].tobytes(), Cut(sets[witness].copy(), int(witness)))
        return list(cuts.values())

    def _add_cuts(self, cuts: list[Cut]) -> None:
        if cuts:
            columns, coefficients = zip(*map(self._cut_terms, cuts), strict=True)
            rows = np.repeat(np.arange(len(cuts)), [len(terms) for terms in columns])
            matrix = sparse.csr_array((np.concatenate(coefficients), (rows, np.concatenate(columns))))
            matrix.eliminate_zeros()
            highs.add_rows(self.solver, matrix, lower=0)
            self.row_cuts += cuts

    def _cut_terms(self, cut: Cut) -> tuple[Ints, Floats]:
        """By the degree rows, half of x(δ(S)) is z(T) - x(E(T)) on either side T. The smaller has fewer terms."""
        side = cut.inside if 2 * cut.inside.sum() <= len(cut.inside) else ~cut.inside
        within = self.legs.start + np.flatnonzero(side[self.core.tails] & side[self.core.heads])
        if cut.witness < len(self.depth):
            served = self.y_column[cut.witness, cut.inside & (self.y_column[cut.witness] >= 0)]
        else:
            served = np.array([cut.witness - len(self.depth)])
        columns = np.concatenate([np.flatnonzero(side), within, served])
        return columns, np.where(np.arange(len(columns)) < side.sum(), 1.0, -1.0)
