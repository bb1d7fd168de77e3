"""How costs are put to CBC or HiGHS, whose tolerances are absolute, and how far their bounds are then believed."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

_BITS = 22
"""What is at stake becomes about 2 ** 22: far above the tolerances, and far below where rounding reaches them."""
_ABSOLUTE_DOUBT, _RELATIVE_DOUBT = 5e-5, 1e-11
"""What is taken off a back end's bound. Its tolerances are 1e-5 at most, and an MPS file holds 13 digits."""


class Scale(NamedTuple):
    """The back end sees each cost as `min(cost, cap) / unit`. For variables that are never negative, that relaxes."""

    unit: float
    cap: float

    @classmethod
    def fitting(cls, stake: float, step: float = 0.0) -> "Scale":
        """For a search in which no solution of interest pays more than `stake`, in multiples of `step`."""
        stake = stake or step or 1.0
        return cls(max(step, 2.0 ** max(-1000, math.ceil(math.log2(stake)) - _BITS)), 2 * stake)

    def apply(self, costs: Floats) -> Floats:
        return np.minimum(costs, self.cap) / self.unit

    def safe_bound(self, claimed: float) -> float:
        """A back end's lower bound in the original units, less all that its tolerances may have added."""
        if math.isinf(claimed):
            return claimed
        return (claimed - _ABSOLUTE_DOUBT - _RELATIVE_DOUBT * abs(claimed)) * self.unit

    def claim_needed(self, bound: float) -> float:
        """A claim above this has a safe bound above `bound`."""
        return bound / self.unit + 2 * (_ABSOLUTE_DOUBT + _RELATIVE_DOUBT * abs(bound / self.unit))

    def is_coarser_than(self, other: "Scale") -> bool:
        """Whether it is worth starting again with `other`."""
        return self.unit > 4 * other.unit
