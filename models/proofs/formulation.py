"""What a problem gives to branch and cut: its columns, its equations, and ways to cut and to split."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints

WHOLE = 1e-6
LEAST_VIOLATION = 1e-4


class Row(NamedTuple):
    """`lower <= form <= upper`. A form is the problem's own code for a sum of columns, and is whole on any solution.

    Coefficients are multiples of a half, and no larger than 4. That keeps the sums in `safe_bound` exact.
    """

    form: Any
    lower: float = -np.inf
    upper: float = np.inf


Split = tuple[Row, Row]
"""A form at most some whole number, and at least the next."""


def split_at(form: Any, whole: float) -> Split:
    return Row(form, upper=whole), Row(form, lower=whole + 1)


def interleaved(kinds: Sequence[Sequence[Split]]) -> list[Split]:
    """The first of each kind, then the second of each, and so on, without repeats."""
    return list(dict.fromkeys(split for rank in itertools.zip_longest(*kinds) for split in rank if split))


class Point(NamedTuple):
    """A solution of the relaxation, by its columns that are not 0."""

    columns: Ints
    values: Floats

    def first(self, count: int) -> Floats:
        """The values of the first so many columns, with the zeros."""
        return np.bincount(self.columns, self.values, count)[:count]


class Formulation(ABC):
    """Minimise `offset + costs @ x` over whole x from `forced` to `most`, within `equations` and every cut.

    Costs are finite and never negative. There may be far more columns than a relaxation could hold.
    """

    offset: float
    costs: Floats
    forced: Flags
    """The columns that are 1 in every solution."""
    most: Ints
    equations: Any
    """A sparse matrix by columns, whose rows lie between the two arrays of `sides`."""
    sides: tuple[Floats, Floats]
    patience = 5
    """The rounds of cuts with little gain after which the root is split."""

    @abstractmethod
    def start(self, solution: Any) -> tuple[Ints, list[Row]]:
        """The columns and the cuts to begin with, given the best solution so far or None."""

    @abstractmethod
    def terms(self, forms: Sequence[Any], columns: Ints) -> Any:
        """The coefficients, as a sparse matrix of forms by columns."""

    @abstractmethod
    def separate(self, point: Point, near: Sequence[Any]) -> list[Row]:
        """Cuts that the point violates, the best first. For a whole point, none only if it is a solution.

        `near` has the forms of known cuts that it almost violates.
        """

    @abstractmethod
    def splits(self, point: Point, binding: Sequence[Any]) -> list[Split]:
        """Splits that leave the point in neither half, the likeliest first. None exactly if it is whole."""

    @abstractmethod
    def solution(self, point: Point) -> Any:
        """What a whole point without a violated cut stands for."""

    @abstractmethod
    def pins(self, point: Point) -> list[Split]:
        """For such a point, splits whose upper halves together leave no other solution."""

    def is_whole(self, point: Point) -> bool:
        return not self.splits(point, [])

    def values(self, forms: Sequence[Any], point: Point) -> Floats:
        return self.terms(forms, point.columns) @ point.values

    def charges(self, forms: Sequence[Any], multipliers: Floats, columns: Ints) -> Floats:
        """For each of the columns, which are in rising order, its coefficients times the multipliers."""
        return multipliers @ self.terms(forms, columns)
