"""A mixed-integer programme as plain arrays, which check a point by their own arithmetic."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Ints
from ..errors import InvalidSolution
from ..outcome import LARGEST_EXACT, RELATIVE_TOLERANCE, Sense

INTEGER_TOLERANCE = 1e-5
CONTINUOUS_TOLERANCE = 1e-6
"""By how much of its size a continuous variable may miss a bound or a row. MIPLIB's checker allows ten times this."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Mip:
    """Optimise `constant + costs @ x` where `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    sense: Sense
    names: tuple[str, ...]
    costs: Floats
    constant: float
    lower: Floats
    upper: Floats
    integer: Flags
    row_names: tuple[str, ...]
    row_lower: Floats
    row_upper: Floats
    starts: Ints
    """With `columns` and `factors`, the matrix in compressed sparse rows."""
    columns: Ints
    factors: Floats
    rationals: dict[str, dict[int, str]] = field(default_factory=dict, compare=False)
    """By field and index, each number of a file that differs from the shortest decimal of its float. See `exact`."""

    def exact(self, name: str, index: int = 0) -> Fraction:
        """A finite number of the field `name` as the model's author wrote it: 0.1 is one tenth."""
        written = self.rationals.get(name, {}).get(index)
        return Fraction(written or repr(float(np.atleast_1d(getattr(self, name))[index])))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        shape = len(self.row_names), len(self.names)
        return sparse.csr_array((self.factors, self.columns, self.starts), shape=shape, copy=True)

    @cached_property
    def row_of_term(self) -> Ints:
        return np.repeat(np.arange(len(self.row_names)), np.diff(self.starts))

    @property
    def binary(self) -> Flags:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def value(self, point: Floats) -> float:
        return math.fsum([self.constant, *(self.costs * point).tolist()])

    def rounded(self, point: Floats) -> Floats:
        """The point with its integer variables made whole. Raises `InvalidSolution` if one is not nearly so."""
        whole = np.where(self.integer, np.rint(point), point) + 0.0
        for column in np.flatnonzero(~(np.abs(whole - point) <= INTEGER_TOLERANCE))[:1]:
            raise InvalidSolution(f"the variable '{self.names[column]}' is {point[column]:.12g}, not a whole number")
        return whole

    def check(self, point: Floats) -> None:
        """Raise `InvalidSolution` at the first bound or row that a rounded point breaks."""
        slack = np.where(self.integer, 0.0, CONTINUOUS_TOLERANCE * np.maximum(1, np.abs(point)))
        _require_within("variable", self.names, point, self.lower, self.upper, slack)
        terms = self.factors * point[self.columns]
        sums, sizes = self._by_row(terms), self._by_row(np.abs(terms))
        # Whole numbers add up exactly, fractions up to rounding, and continuous values are only so accurate.
        is_exact = (self._by_row(terms != np.rint(terms)) == 0) & (sizes < LARGEST_EXACT)
        slack = np.where(is_exact, 1e-9, RELATIVE_TOLERANCE * sizes) * (sizes > 0)
        leeway = ~self.integer[self.columns] * np.maximum(np.abs(terms), np.minimum(1, np.abs(self.factors)))
        slack += CONTINUOUS_TOLERANCE * self.largest_by_row(leeway)
        _require_within("row", self.row_names, sums, self.row_lower, self.row_upper, slack)

    def largest_by_row(self, terms: Floats) -> Floats:
        """Of values that go with `factors`, and 0."""
        largest = np.zeros(len(self.row_names))
        np.maximum.at(largest, self.row_of_term, terms)
        return largest

    def spreads(self) -> Floats:
        """For each row, its largest factor over the least difference that a back end must see in it."""
        sizes = np.abs(self.factors)
        reach = np.maximum(np.abs(self.lower), np.abs(self.upper))[self.columns]
        with np.errstate(divide="ignore", invalid="ignore"):
            finest = np.maximum(1, self.largest_by_row(np.where(sizes * reach > 1e-9, 1 / sizes, 0.0)))
        divisors = np.zeros(len(self.row_names), dtype=np.int64)
        whole = np.where((sizes == np.rint(sizes)) & (sizes < LARGEST_EXACT), sizes, 1)
        np.gcd.at(divisors, self.row_of_term, whole.astype(np.int64))
        return self.largest_by_row(sizes) * finest / np.maximum(1, divisors)

    def _by_row(self, terms: Floats | Flags) -> Floats:
        return np.bincount(self.row_of_term, terms, len(self.row_names)).astype(float)

    def without(self, point: Floats, binaries: Ints) -> "Mip":
        """With one more row, which every point satisfies that differs from this one in one of the `binaries`."""
        is_one = point[binaries] == 1
        return replace(
            self,
            row_names=(*self.row_names, "differ"),
            row_lower=np.append(self.row_lower, 1.0 - is_one.sum()),
            row_upper=np.append(self.row_upper, np.inf),
            starts=np.append(self.starts, len(self.columns) + len(binaries)),
            columns=np.append(self.columns, binaries),
            factors=np.append(self.factors, np.where(is_one, -1.0, 1.0)),
        )

    def with_small_rows_enlarged(self) -> "Mip":
        """The same rows, each with a factor of at least 1, since the back ends' tolerances are absolute."""
        largest = self.largest_by_row(np.abs(self.factors))
        times = np.ldexp(1.0, np.clip(1 - np.frexp(largest)[1], 0, 900))
        return replace(
            self,
            factors=self.factors * times[self.row_of_term],
            row_lower=self.row_lower * times,
            row_upper=self.row_upper * times,
        )


def _require_within(
    kind: str, names: tuple[str, ...], values: Floats, lower: Floats, upper: Floats, slack: Floats
) -> None:
    broken = np.flatnonzero(~((lower - slack <= values) & (values <= upper + slack)))
    for at in broken[:1]:
        side, limit = ("at least", lower[at]) if values[at] < lower[at] else ("at most", upper[at])
        side = "exactly" if lower[at] == upper[at] else side
        others = f" (and {len(broken) - 1:,} more fail)" if len(broken) > 1 else ""
        raise InvalidSolution(f"the {kind} '{names[at]}' is {values[at]:.12g}, but must be {side} {limit:.12g}{others}")
