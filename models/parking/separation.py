"""Find the sets of lots that a fractional route enters less often than it serves someone from them.

For a set S of lots and a customer k, every route has x(δ(S)) >= 2 * sum of y(k,j) over S. The most violated S is a
minimum cut between the depot and a sink that is joined to each lot j with capacity 2 y(k,j).
"""

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..runtime.compiled import kernel, tight_kernel
from .instance import DEPOT

_EMPTY = 1e-9


@kernel
def weakest_sets(capacity: Floats, demands: Floats) -> tuple[Flags, Floats]:
    """For each row d of `demands`, the set S without the depot that maximises 2 d(S) - capacity(δ(S)), and that."""
    stops = len(capacity)
    neighbours, degree = np.empty((stops, stops), dtype=np.int64), np.zeros(stops, dtype=np.int64)
    for i in range(stops):
        for j in range(stops):
            if capacity[i, j] > _EMPTY:
                neighbours[i, degree[i]] = j
                degree[i] += 1
    sets, violations = np.zeros(demands.shape, dtype=np.bool_), np.zeros(len(demands))
    residual, unmet = capacity.copy(), np.zeros(stops)
    onward, queue = np.empty(stops, dtype=np.int64), np.empty(stops, dtype=np.int64)
    for row in range(len(demands)):
        for i in range(stops):
            unmet[i] = 0.0 if i == DEPOT else 2 * demands[row, i]
            for j in neighbours[i, : degree[i]]:
                residual[i, j] = capacity[i, j]
        while _search(neighbours, degree, residual, unmet, sets[row], onward, queue):
            _augment(residual, unmet, onward)
        violations[row] = unmet.sum()
    return sets, violations


@tight_kernel
def _search(
    neighbours: Ints, degree: Ints, residual: Floats, unmet: Floats, reached: Flags, onward: Ints, queue: Ints
) -> bool:
    """Mark the stops that can still send flow to unmet demand. Returns whether the depot is one of them."""
    count = 0
    for stop in range(len(unmet)):
        reached[stop] = unmet[stop] > _EMPTY
        if reached[stop]:
            onward[stop], queue[count] = -1, stop
            count += 1
    done = 0
    while done < count and not reached[DEPOT]:
        stop = queue[done]
        done += 1
        for before in neighbours[stop, : degree[stop]]:
            if not reached[before] and residual[before, stop] > _EMPTY:
                reached[before], onward[before], queue[count] = True, stop, before
                count += 1
    return bool(reached[DEPOT])


@tight_kernel
def _augment(residual: Floats, unmet: Floats, onward: Ints) -> None:
    stop, amount = DEPOT, np.inf
    while onward[stop] >= 0:
        amount, stop = min(amount, residual[stop, onward[stop]]), onward[stop]
    amount = min(amount, unmet[stop])
    unmet[stop] -= amount
    stop = DEPOT
    while onward[stop] >= 0:
        residual[stop, onward[stop]] -= amount
        residual[onward[stop], stop] += amount
        stop = onward[stop]
