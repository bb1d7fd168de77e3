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
INFINITE = 1e20
"""From here on a bound or a right-hand side is no limit, as in every back end."""
ROUNDING = 2.0**-53
"""The largest relative error of one floating-point operation."""
_RESOLUTION = 1e-3
"""The share of a row's smallest coefficient that no tolerance may reach, lest an integer variable gain a step by it."""
_LARGEST_NOISE = 1e-10
"""A smaller limit is taken for what rounding has left of 0."""
_MOST_CANCELLATION = 2.0**20
"""A sum that is this much smaller than its terms has lost digits that the tolerance of objectives needs."""
_LARGEST_EXPONENT = 40
"""HiGHS refuses a coefficient from 1e15, about 2 ** 50, on."""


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
        terms = self.costs * point
        total = math.fsum([self.constant, *terms.tolist()])
        if np.abs(terms).sum() <= _MOST_CANCELLATION * abs(total):
            return total
        exact_terms = (self.exact("costs", j) * Fraction(point[j]) for j in np.flatnonzero(terms).tolist())
        return float(sum(exact_terms, self.exact("constant")))

    def rounded(self, point: Floats) -> Floats:
        """The point with its integer variables made whole. Raises `InvalidSolution` if one is not nearly so."""
        whole = np.where(self.integer, np.rint(point), point) + 0.0
        for column in np.flatnonzero(~(np.abs(whole - point) <= INTEGER_TOLERANCE))[:1]:
            raise InvalidSolution(f"the variable '{self.names[column]}' is {point[column]:.12g}, not a whole number")
        return whole

    def check(self, point: Floats) -> None:
        """Raise `InvalidSolution` at the first bound or row that a rounded point breaks."""
        slack = np.where(
            self.integer, 0.0, CONTINUOUS_TOLERANCE * np.maximum(_least_size(self.lower, self.upper), np.abs(point))
        )
        _require_within("variable", self.names, point, self.lower, self.upper, slack)
        terms = self.factors * point[self.columns]
        sizes = self.by_row(np.abs(terms))
        # Integers add up exactly, fractions up to rounding, and continuous values are only so accurate.
        is_exact = (self.by_row(terms != np.rint(terms)) == 0) & (sizes < LARGEST_EXACT)
        slack = np.maximum(np.minimum(RELATIVE_TOLERANCE * sizes, self.resolutions()), self.rounding_errors(point))
        slack = np.where(is_exact, 1e-9, slack) * (sizes > 0)
        least = np.minimum(_least_size(self.row_lower, self.row_upper)[self.row_of_term], np.abs(self.factors))
        leeway = ~self.integer[self.columns] * np.maximum(np.abs(terms), least)
        slack += CONTINUOUS_TOLERANCE * self.largest_by_row(leeway)
        _require_within("row", self.row_names, self.by_row(terms), self.row_lower, self.row_upper, slack)
        is_integer = self.by_row(~self.integer[self.columns] | (self.factors != np.rint(self.factors))) == 0
        for row in np.flatnonzero(is_integer & (sizes >= LARGEST_EXACT)).tolist():
            self._check_in_rationals(row, point)

    def _check_in_rationals(self, row: int, point: Floats) -> None:
        total = self.exact_activity(row, point)
        for sides, sign, relation in (("row_lower", 1, "least"), ("row_upper", -1, "most")):
            if math.isfinite(getattr(self, sides)[row]) and sign * (total - (side := self.exact(sides, row))) < 0:
                raise InvalidSolution(f"the row '{self.row_names[row]}' is {total}, but must be at {relation} {side}")

    def exact_activity(self, row: int, point: Floats) -> Fraction:
        terms = range(self.starts[row], self.starts[row + 1])
        values = point[self.columns[terms.start : terms.stop]].tolist()
        products = (self.exact("factors", term) * Fraction(value) for term, value in zip(terms, values, strict=True))
        return sum(products, Fraction())

    def by_row(self, terms: Floats | Flags) -> Floats:
        """The sums of values that go with `factors`."""
        return np.bincount(self.row_of_term, terms, len(self.row_names)).astype(float)

    def largest_by_row(self, terms: Floats) -> Floats:
        """Of values that go with `factors`, and 0."""
        largest = np.zeros(len(self.row_names))
        np.maximum.at(largest, self.row_of_term, terms)
        return largest

    def smallest_by_row(self, terms: Floats) -> Floats:
        """Of those that are not 0, and infinity."""
        smallest = np.full(len(self.row_names), np.inf)
        np.minimum.at(smallest, self.row_of_term, np.where(terms != 0, terms, np.inf))
        return smallest

    def resolutions(self) -> Floats:
        """For each row, the largest error in its sum that is surely too small to admit another integer point."""
        return _RESOLUTION * self.smallest_by_row(np.abs(self.factors))

    def rounding_errors(self, point: Floats) -> Floats:
        """For each row, the most by which its slack in floating point may differ from that in decimal arithmetic."""
        terms = self.factors * point[self.columns]
        sizes = self.by_row(np.abs(terms))
        is_fractional = self.by_row((self.factors != np.rint(self.factors)) | (terms != np.rint(terms))) > 0
        for sides in (self.row_lower, self.row_upper):
            is_fractional |= sides != np.rint(sides)
        # Each coefficient, product and partial sum is rounded once, and so is the side.
        errors = (self.by_row(terms != 0) + 2) * ROUNDING * sizes
        return np.where(is_fractional | (sizes >= LARGEST_EXACT), errors, 0.0)

    def row_divisors(self) -> Floats:
        """The greatest common divisor of each row's coefficients, or 0 unless they are all integer."""
        sizes = np.abs(self.factors)
        is_integer = (sizes == np.rint(sizes)) & (sizes < LARGEST_EXACT)
        divisors = np.zeros(len(self.row_names), dtype=np.int64)
        np.gcd.at(divisors, self.row_of_term, np.where(is_integer, sizes, 1).astype(np.int64))
        return np.where(self.by_row(~is_integer) == 0, divisors, 0.0)

    def coefficient_ranges(self) -> Floats:
        """For each row, its largest coefficient over the least difference that a back end must see in it."""
        sizes = np.abs(self.factors)
        reach = np.maximum(np.abs(self.lower), np.abs(self.upper))[self.columns]
        with np.errstate(divide="ignore", invalid="ignore"):
            finest = np.maximum(1, self.largest_by_row(np.where(sizes * reach > 1e-9, 1 / sizes, 0.0)))
        return self.largest_by_row(sizes) * finest / np.maximum(1, self.row_divisors())

    def translated(self, origin: Floats) -> "Mip":
        """The same model in the variables `x - origin`."""
        sums = self.by_row(self.factors * origin[self.columns])
        return replace(
            self,
            constant=self.value(origin),
            lower=self.lower - origin,
            upper=self.upper - origin,
            row_lower=self.row_lower - sums,
            row_upper=self.row_upper - sums,
            rationals={},
        )

    def with_no_good_cut(self, point: Floats, binaries: Ints) -> "Mip":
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

    def with_rows_scaled(self) -> "Mip":
        """The same rows, each with a coefficient of at least 1, since the back ends' tolerances are absolute."""
        exponents = np.frexp(self.largest_by_row(np.abs(self.factors)))[1]
        times = np.ldexp(1.0, np.minimum(np.clip(exponents, 1, _LARGEST_EXPONENT) - exponents, 900))
        return replace(
            self,
            factors=self.factors * times[self.row_of_term],
            row_lower=self.row_lower * times,
            row_upper=self.row_upper * times,
        )


def _least_size(lower: Floats, upper: Floats) -> Floats:
    """The size from which a tolerance is taken at least: 1, or so much less that 0 cannot pass for a tiny limit."""
    distance_from_0 = np.maximum(lower, -upper)
    is_meant = distance_from_0 > _LARGEST_NOISE
    return np.where(is_meant, np.minimum(1, _RESOLUTION / CONTINUOUS_TOLERANCE * distance_from_0), 1.0)


def _require_within(
    kind: str, names: tuple[str, ...], values: Floats, lower: Floats, upper: Floats, slack: Floats
) -> None:
    broken = np.flatnonzero(~((lower - slack <= values) & (values <= upper + slack)))
    for at in broken[:1]:
        side, limit = ("at least", lower[at]) if values[at] < lower[at] else ("at most", upper[at])
        side = "exactly" if lower[at] == upper[at] else side
        others = f" (and {len(broken) - 1:,} more fail)" if len(broken) > 1 else ""
        raise InvalidSolution(f"the {kind} '{names[at]}' is {values[at]:.12g}, but must be {side} {limit:.12g}{others}")
