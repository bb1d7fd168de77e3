"""Find the subtour cuts and the combs that a solution of the degree equations violates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..proofs.formulation import LEAST_VIOLATION
from .combs import blossoms, tighten
from .support import Graph, pair_off, shrunk, small_cuts

_VIOLATED = 2 - 2 * LEAST_VIOLATION
_WORTH_TIGHTENING, _TIGHTENING_PASSES = 1.3, 3
_FINENESS = 12
_LEAST_COMB_VIOLATION = 0.01


class Edges(NamedTuple):
    tails: Ints
    heads: Ints
    x: Floats


def violated_sets(nodes: int, edges: Edges) -> Flags:
    """Sets S with x(δ(S)) < 2, among them a minimum cut. Empty if there are none.

    Two groups are joined where that makes neither's cut larger, which loses no minimum cut (Padberg and Rinaldi, 1990).
    """
    found = []
    for group, graph in _shrinking(nodes, edges, None):
        is_last = len(_tight_arcs(graph)) == 0
        if is_last and len(graph.first) > 1:
            found.append(small_cuts(graph, graph.weight, _VIOLATED)[:, group])
        found.append(np.flatnonzero(graph.degree < _VIOLATED)[:, None] == group)
    sets = np.concatenate(found)
    return sets[~sets.all(axis=1)]


def violated_combs(nodes: int, edges: Edges, near: Ints, rng: np.random.Generator) -> Ints:
    """The roles of violated combs, the most violated first: from blossoms, and from the `near` ones by small changes.

    Blossoms are separated first among the cities and then among ever larger groups, where they are combs.
    """
    found, whole = [near], shrunk(np.arange(nodes), nodes, *edges)
    for group, graph in _shrinking(nodes, edges, rng):
        ends = graph.degree[graph.head].reshape(-1, 2).sum(axis=1).repeat(2)
        found.append(_blossoms(graph, ends - 3 - graph.weight, _WORTH_TIGHTENING)[:, group])
    roles = np.ascontiguousarray(np.concatenate(found))
    violations = tighten(whole, roles, _TIGHTENING_PASSES)
    order = np.argsort(-violations, kind="stable")
    return roles[order[violations[order] > _LEAST_COMB_VIOLATION]]


def violated_blossoms(nodes: int, edges: Edges) -> Ints:
    """Combs whose teeth are single edges. They hold for any cycle, whichever nodes it visits."""
    graph = shrunk(np.arange(nodes), nodes, *edges)
    roles = _blossoms(graph, 1 - graph.weight, 1 - _LEAST_COMB_VIOLATION)
    return roles[np.isfinite(tighten(graph, roles, 0))]


def _blossoms(graph: Graph, as_tooth: Floats, limit: float) -> Ints:
    as_tooth = np.maximum(0.0, as_tooth)
    # Coarse capacities need far fewer augmenting paths, and lose only blossoms that are barely violated.
    capacity = np.rint(np.minimum(graph.weight, as_tooth) * _FINENESS) / _FINENESS
    return blossoms(graph, as_tooth, small_cuts(graph, capacity, 1 - _LEAST_COMB_VIOLATION), limit)


def _shrinking(nodes: int, edges: Edges, rng: np.random.Generator | None) -> Iterator[tuple[Ints, Graph]]:
    """Each node's group and the groups' graph, again and again as tight pairs are joined, in any order or at random."""
    group, groups = np.arange(nodes), nodes
    while True:
        graph = shrunk(group, groups, *edges)
        yield group, graph
        if len(arcs := _tight_arcs(graph)) == 0:
            return
        label = np.empty(groups, dtype=np.int64)
        groups = pair_off(graph, arcs if rng is None else rng.permutation(arcs), label)
        group = label[group]
        if rng is not None and len(arcs) < 3:
            return


def _tight_arcs(graph: Graph) -> Ints:
    larger = np.maximum(graph.degree[graph.head[::2]], graph.degree[graph.head[1::2]])
    return 2 * np.flatnonzero(2 * graph.weight[::2] > larger - 1e-7)
