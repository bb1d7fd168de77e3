"""Costs and multipliers as whole numbers of a very small unit, so that every sum after this is exact.

Costs are rounded down, which can only lower a bound. Multipliers may be rounded anyhow, since any give a true bound.
"""

import math
from fractions import Fraction

import numpy as np

from ..arrays import Floats, Ints, is_whole
from ..outcome import LARGEST_EXACT, RELATIVE_TOLERANCE

_ROOM = 2.0**61
_HUGE = 1e60


class Grid:
    def __init__(self, costs: Floats, value: Fraction) -> None:
        """For showing that no sum of `costs`, which are finite and not negative, is better than `value`."""
        step = int(np.gcd.reduce(costs.astype(np.int64))) if value < LARGEST_EXACT and _are_small_wholes(costs) else 0
        self.exact = step > 0 or value == 0
        """Otherwise a better solution may exist, by less than the relative tolerance."""
        self._shift = max(53 - math.frexp(value)[1], 20 if step else -2000)
        scaled = value * Fraction(2) ** self._shift
        # With whole costs, every total is a multiple of the step, so a better one is lower by a whole step.
        self.best_of_interest = (
            math.ceil(value / step - 1) * step << self._shift
            if step
            else math.ceil(scaled * (1 - Fraction(RELATIVE_TOLERANCE))) - 1
        )
        """A part of the search whose bound is above this holds nothing better."""

    def whole(self, values: Floats, weight: float = 1.0) -> Ints:
        """Rounded down. They are Python's own integers unless `weight` times the largest is safe in 64 bits."""
        with np.errstate(over="ignore"):
            scaled = np.floor(np.clip(np.ldexp(values, self._shift), -_HUGE, _HUGE))
        if weight * np.abs(scaled).max(initial=0.0) < _ROOM:
            return scaled.astype(np.int64)
        return np.array([int(value) for value in scaled.tolist()], dtype=object)

    def summable(self, values: Floats, times: float) -> Ints:
        """The same, where all of them may be added up so many times over."""
        sizes = np.abs(values).clip(max=_HUGE)
        return self.whole(values, max(1.0, times * (sizes / (sizes.max(initial=0.0) or 1.0)).sum()))

    def room_above(self, bound: int, rises: Ints) -> int:
        """How far a bound may rise and stay of interest, as a number that the `rises` can be compared with."""
        room = self.best_of_interest - bound
        return room if rises.dtype == object else min(room, 2**63 - 1)


def total(values: Ints) -> int:
    return sum(values.tolist())


def exact_sum(costs: Floats) -> Fraction:
    return sum(map(Fraction, costs.tolist()), Fraction(0))


def _are_small_wholes(costs: Floats) -> bool:
    return is_whole(costs) and costs.max(initial=0.0) < _ROOM
