"""The form in which solvers see the costs: weights multiplied in, and a finite penalty for forbidden pairs."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, frozen, is_whole
from .instance import PMedian


class Weighted(NamedTuple):
    """A choice of sites serves every client exactly if its total is below `penalty`."""

    costs: Floats
    penalty: float
    whole: bool

    def total(self, sites: Ints) -> float:
        return float(self.costs[:, sites].min(axis=1).sum())


def weighted(instance: PMedian) -> Weighted:
    costs, penalty = instance.costs, np.inf
    if costs.max() == np.inf:
        forbidden = np.isinf(costs)
        costs = np.where(forbidden, 0.0, costs) * instance.weights[:, None]
        dearest = float(costs.max(axis=1).sum())
        penalty = float(np.ceil(2 * dearest)) if is_whole(costs) else 2 * dearest
        penalty = costs[forbidden] = penalty or 1.0
    elif np.any(instance.weights != 1):
        costs = costs * instance.weights[:, None]
    return Weighted(frozen(costs), penalty, is_whole(costs))
