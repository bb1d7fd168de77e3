"""The subtour model (Dantzig, Fulkerson and Johnson, 1954) on one live HiGHS model that gains edges and cuts.

min  sum c(e) x(e)
x(delta(i)) = 2                 for every city; if directed, one arc out and one arc in
x(E(S)) <= |S| - 1              for every set S so far; given the degrees, this is x(delta(S)) >= 2
"""

import math
from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Ints
from ..milp import highs


class SubtourModel:
    """Edges are entries of a square matrix: above the diagonal only, unless the model is directed."""

    def __init__(self, costs: Floats, directed: bool) -> None:
        """`costs` is infinite wherever there is no edge."""
        self.costs, self.cities = costs, len(costs)
        self.tails = self.heads = np.zeros(0, dtype=np.int64)
        self.sets = np.zeros((0, self.cities), dtype=bool)
        self.present = np.zeros(costs.shape, dtype=bool)
        self._first_head_row = self.cities if directed else 0
        self._degrees = np.ones(2 * self.cities) if directed else np.full(self.cities, 2.0)
        self._known: set[bytes] = set()
        self.solver = highs.new_solver()
        highs.add_rows(self.solver, sparse.csr_array((len(self._degrees), 1)), self._degrees, self._degrees)

    def add_edges(self, wanted: Flags) -> int:
        """Add those of the edges that are not yet columns, and count them."""
        tails, heads = np.nonzero(wanted & ~self.present & np.isfinite(self.costs))
        count = len(tails)
        ends = (np.concatenate([tails, self._first_head_row + heads]), np.tile(np.arange(count), 2))
        in_degrees = sparse.csr_array((np.ones(2 * count), ends), shape=(len(self._degrees), count))
        terms = sparse.vstack([in_degrees, _inside(self.sets, tails, heads)], format="csc", dtype=np.float64)
        bounds = np.zeros(count), np.ones(count)
        self.solver.addCols(
            count, self.costs[tails, heads], *bounds, terms.nnz, terms.indptr[:-1], terms.indices, terms.data
        )
        self.tails, self.heads = np.concatenate([self.tails, tails]), np.concatenate([self.heads, heads])
        self.present[tails, heads] = True
        return count

    def add_cuts(self, sets: Iterable[Flags]) -> int:
        """Add those of the sets that are new, each by its smaller side, and count them."""
        sides = (~side if (2 * side.sum(), side[0]) > (self.cities, False) else side for side in sets)
        new = {key: side for side in sides if (key := side.tobytes()) not in self._known}
        if new:
            rows = np.array(list(new.values()))
            highs.add_rows(self.solver, _inside(rows, self.tails, self.heads), upper=rows.sum(axis=1) - 1)
            self.sets = np.vstack([self.sets, rows])
            self._known.update(new)
        return len(new)

    def relax(self, seconds: float) -> Floats | None:
        """The optimal fractional x, or None if it was not reached in time."""
        # For a linear programme HiGHS counts the limit from the model's first run.
        self.solver.setOptionValue("time_limit", self.solver.getRunTime() + seconds)
        self.solver.run()
        solved = self.solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self.solver.getSolution().col_value) if solved else None

    def price(self) -> tuple[float, Floats]:
        """A lower bound on every tour, and the reduced cost of every edge, whether it is a column or not.

        A tour that uses an edge of positive reduced cost exceeds the bound by at least that. The bound is the
        Lagrangian one, which holds for any multipliers of the right sign, so it owes nothing to HiGHS's tolerances.
        """
        duals = np.array(self.solver.getSolution().row_dual)
        of_degrees, of_cuts = duals[: len(self._degrees)], np.minimum(duals[len(self._degrees) :], 0)
        binding = self.sets[of_cuts < 0].astype(np.float64)
        reduced = self.costs - of_degrees[: self.cities, None] - of_degrees[self._first_head_row :]
        reduced -= (binding.T * of_cuts[of_cuts < 0]) @ binding
        terms = np.concatenate(
            [self._degrees * of_degrees, (self.sets.sum(axis=1) - 1) * of_cuts, reduced[reduced < 0]]
        )
        rounding_error = 1e-13 * np.abs(terms).sum()
        return math.fsum(terms) - rounding_error, reduced

    def restrict_to(self, kept: Flags) -> None:
        """Make the model an integer one whose columns are exactly the `kept` edges."""
        stays = kept[self.tails, self.heads]
        self.solver.deleteCols(int((~stays).sum()), np.flatnonzero(~stays).astype(np.int32))
        self.tails, self.heads = self.tails[stays], self.heads[stays]
        self.present &= kept
        self.add_edges(kept)
        highs.make_integer(self.solver, range(len(self.tails)))
        self.solver.setOptionValue("mip_improving_solution_save", True)

    def rule_out(self, tour: Floats) -> None:
        """Forbid the one tour with this x. Only for the integer model, since `price` knows nothing of the row."""
        highs.add_rows(self.solver, tour[None, :], upper=self.cities - 1)

    def suggest(self, edges: Flags) -> None:
        """Start the next integer search from the tour with these edges."""
        start = highspy.HighsSolution()
        start.col_value = edges[self.tails, self.heads].astype(np.float64).tolist()
        self.solver.setSolution(start)

    def solutions_met(self) -> list[Floats]:
        """Each x that was the best for a while in the last integer search."""
        return [np.rint(solution.col_value) for solution in self.solver.getSavedMipSolutions()]


def _inside(sets: Flags, tails: Ints, heads: Ints) -> Any:
    """Sets by edges: whether both ends lie in the set."""
    members = sparse.csc_array(sets)
    return members[:, tails].multiply(members[:, heads])
