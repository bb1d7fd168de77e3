"""Find the sets of cities that a solution of the degree equations leaves too weakly joined to the rest."""

import numpy as np
from scipy.sparse import coo_array, csgraph

from ..arrays import Flags, Floats, Ints
from ..runtime.compiled import kernel

_ZERO = 1e-7
_VIOLATED = 2 - 1e-4


def violated_sets(cities: int, tails: Ints, heads: Ints, x: Floats) -> list[Flags]:
    """Sets S with x(delta(S)) < 2, counting both directions, among them a minimum cut. Empty if there are none."""
    used = x > _ZERO
    tails, heads, x = tails[used], heads[used], x[used]
    pieces, piece = _components(cities, tails, heads)
    if pieces > 1:
        return [piece == label for label in range(pieces)]
    # If any cut is violated, so is one that crosses no whole edge (Padberg and Rinaldi), so those may be shrunk.
    whole = x > 1 - _ZERO
    groups, group = _components(cities, tails[whole], heads[whole])
    weights = np.zeros((groups, groups))
    np.add.at(weights, (group[tails], group[heads]), x)
    sides, values = phase_cuts(weights + weights.T)
    return [side[group] for side in sides[values < _VIOLATED]]


def _components(cities: int, tails: Ints, heads: Ints) -> tuple[int, Ints]:
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(cities, cities))
    return csgraph.connected_components(graph, directed=False)


@kernel
def phase_cuts(weights: Floats) -> tuple[Flags, Floats]:
    """One side and the value of the cut of each phase of Stoer and Wagner (1997). The least is a minimum cut.

    A phase adds the nodes in order of their pull to those already added, cuts off the last and merges it into the
    one before. `weights` is symmetric and is overwritten.
    """
    size = len(weights)
    sides, values = np.zeros((size - 1, size), dtype=np.bool_), np.zeros(size - 1)
    owner, pull = np.arange(size), np.zeros(size)
    for phase in range(size - 1):
        for node in range(size):
            pull[node] = 0.0 if owner[node] == node else -np.inf
        before = last = 0
        for _ in range(size - phase):
            before, last = last, pull.argmax()
            values[phase], pull[last] = pull[last], -np.inf
            for node in range(size):
                pull[node] += weights[last, node]
        for node in range(size):
            weights[before, node] += weights[last, node]
            weights[node, before] = weights[before, node]
            if owner[node] == last:
                sides[phase, node], owner[node] = True, before
    return sides, values
