"""Bounds that hold whatever the LP's errors (Neumaier and Shcherbina, 2004), over all columns that are still alive.

For any multipliers y, a solution x costs y @ (A x) + (c - y A) @ x. The rows bound the first term and the columns'
own limits the second. The LP only proposes y.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from .formulation import Formulation, Row

_ROUNDING = 2.0**-50
"""Several times the relative error of one operation, which is all that any term of a bound has suffered."""


class Multipliers(NamedTuple):
    of_equations: Floats
    rows: list[Row]
    of_rows: Floats


class Priced(NamedTuple):
    bound: float
    reduced_costs: Floats
    """Of the living columns. A solution that uses one costs at least the bound plus this."""
    multipliers: Multipliers


class LivingColumns:
    """The columns that a solution better than the best may still use."""

    def __init__(self, model: Formulation) -> None:
        self.model, self.columns = model, np.arange(len(model.costs))
        self._costs, self._most, self._forced = model.costs, model.most, model.forced
        self._by_column = model.equations.T
        self._least_with = np.full(len(self.columns), -np.inf)

    def among(self, columns: Ints) -> Ints:
        """Those of the `columns` that are alive."""
        return columns[np.searchsorted(self.columns, columns, "right") > np.searchsorted(self.columns, columns)]

    def safe_bound(self, proposed: Multipliers) -> Priced:
        multipliers, terms = self._exactly_summable(proposed)
        reduced = self._costs - self._charges(multipliers)
        gainful = np.flatnonzero((reduced < 0) | self._forced)
        terms = np.concatenate([terms, reduced[gainful] * self._most[gainful], [self.model.offset]])
        return Priced(math.fsum(terms.tolist()) - _ROUNDING * float(np.abs(terms).sum()), reduced, multipliers)

    def growth(self, ray: Multipliers, among: Flags) -> float:
        """How fast the bound rises along the ray in the end, if only the columns marked in `among` exist."""
        multipliers, terms = self._exactly_summable(ray)
        charges = self._charges(multipliers)
        counted = among[self.columns] & ((charges > 0) | self._forced)
        return float(terms.sum() - charges[counted] @ self._most[counted])

    def learn(self, priced: Priced) -> None:
        """Note what multipliers that hold for the whole problem say of each column."""
        rise = np.where(self._forced, 0.0, np.maximum(priced.reduced_costs, 0.0))
        self._least_with = np.maximum(self._least_with, priced.bound + rise * (1 - _ROUNDING))

    def drop_above(self, cutoff: float) -> Ints:
        """Reduced-cost fixing. Returns the columns that it has ended."""
        kept = (self._least_with <= cutoff) | self._forced
        ended = self.columns[~kept]
        if len(ended):
            self.columns, self._least_with = self.columns[kept], self._least_with[kept]
            self._costs, self._most, self._forced = self._costs[kept], self._most[kept], self._forced[kept]
            self._by_column = self._by_column[kept]
        return ended

    def _charges(self, multipliers: Multipliers) -> Floats:
        charges = self._by_column @ multipliers.of_equations
        if multipliers.rows:
            charges += self.model.charges([row.form for row in multipliers.rows], multipliers.of_rows, self.columns)
        return charges

    def _exactly_summable(self, proposed: Multipliers) -> tuple[Multipliers, Floats]:
        """Multipliers of the right signs, on a grid on which no sum of them is rounded, and each times its side."""
        count, rows = len(proposed.of_equations), proposed.rows
        y = np.nan_to_num(np.concatenate([proposed.of_equations, proposed.of_rows]), posinf=0.0, neginf=0.0)
        lower = np.concatenate([self.model.sides[0], [row.lower for row in rows]])
        upper = np.concatenate([self.model.sides[1], [row.upper for row in rows]])
        grid = math.ldexp(1.0, max(-1000, math.frexp(np.abs(y).sum())[1] - 50))
        side = np.where(y > 0, lower, upper)
        y = np.where(np.isfinite(side), np.rint(y / grid) * grid, 0.0)
        used = np.flatnonzero(y[count:])
        multipliers = Multipliers(y[:count], [rows[index] for index in used], y[count:][used])
        return multipliers, y[y != 0] * side[y != 0]
