"""The model of Dantzig, Fulkerson and Johnson (1954), for branch and cut.

    min  sum c(e) x(e)
    x(δ(i)) = 2 for every node, with subtour cuts and combs

With one-way costs, city i is left at node i and entered at node n + i, and a forced edge joins the two (Jonker and
Volgenant, 1983). Then the same cuts serve.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Floats, Ints
from ..proofs.formulation import WHOLE, Formulation, Point, Row, Split, interleaved, split_at
from .cuts import Edges, violated_combs, violated_sets
from .forms import add_inner_charges, add_values, coefficients, cuts_of, node_charges, roles_of, subtour_cuts, unpacked

_EDGES_PER_NODE = 5
_SPLITS_OF_A_KIND = 15


class TourFormulation(Formulation):
    def __init__(self, costs: Floats, directed: bool, step: float) -> None:
        """`costs` is infinite where there is no road, and otherwise a multiple of `step`."""
        self.cities, self.directed = len(costs), directed
        self.nodes = self.cities * (1 + directed)
        reduced, self.potentials = _reduced_by_cities(costs, directed, step)
        self.offset = 2 * math.fsum(self.potentials)
        near = _cheapest_at_each_city(reduced)
        if directed:
            np.fill_diagonal(reduced, 0.0)
            np.fill_diagonal(near, True)
            # The forced edges are charged both potentials too, and are left at no cost.
            self.offset /= 2
        exists = np.isfinite(reduced) if directed else np.triu(np.isfinite(reduced))
        self.costs, self._near = reduced[exists], np.flatnonzero(near[exists])
        self.tails, self.heads = (ends.astype(np.int32) for ends in np.nonzero(exists))
        self.forced = self.tails == self.heads
        self.heads += self.cities * directed
        count = len(self.costs)
        self.most = np.ones(count, dtype=np.int8)
        ends = np.column_stack([self.tails, self.heads]).ravel()
        self.equations = sparse.csc_array((np.ones(2 * count), ends, 2 * np.arange(count + 1)), (self.nodes, count))
        self.sides = np.full(self.nodes, 2.0), np.full(self.nodes, 2.0)
        self._rng = np.random.default_rng(0)

    def start(self, solution: Any) -> tuple[Ints, list[Row]]:
        if solution is None:
            return self._near, []
        following = np.empty(self.cities, dtype=np.int64)
        following[solution] = np.roll(solution, -1)
        heads = self.heads % self.cities
        on_tour = (following[self.tails] == heads) | ((following[heads] == self.tails) & (not self.directed))
        return np.union1d(self._near, np.flatnonzero(on_tour)), []

    def terms(self, forms: Sequence[bytes], columns: Ints) -> Any:
        entries = coefficients(unpacked(forms, self.nodes), self.tails[columns], self.heads[columns])
        return sparse.csr_array(entries, shape=(len(forms), len(columns)))

    def values(self, forms: Sequence[bytes], point: Point) -> Floats:
        values = np.zeros(len(forms))
        add_values(unpacked(forms, self.nodes), *self._edges(point), values)
        return values

    def charges(self, forms: Sequence[bytes], multipliers: Floats, columns: Ints) -> Floats:
        tails, heads, sets = self.tails[columns], self.heads[columns], unpacked(forms, self.nodes)
        at_node = node_charges(sets, multipliers)
        charges = at_node[tails] + at_node[heads]
        add_inner_charges(sets, multipliers, np.searchsorted(tails, np.arange(self.nodes + 1)), heads, charges)
        return charges

    def separate(self, point: Point, near: Sequence[bytes]) -> list[Row]:
        edges = self._edges(point)
        cuts = dict.fromkeys(subtour_cuts(violated_sets(self.nodes, edges)))
        if len(cuts) < 10 and not self.is_whole(point):
            roles = roles_of(near, self.nodes)
            combs = violated_combs(self.nodes, edges, roles[roles.max(axis=1) > 1], self._rng)
            cuts |= dict.fromkeys(cuts_of(combs))
        return list(cuts)

    def splits(self, point: Point, binding: Sequence[bytes]) -> list[Split]:
        """A tour crosses a set twice, or at least four times. For the two ends of an edge, it uses the edge or not."""
        doubt = np.minimum(point.values, 1 - point.values)
        tails, heads, _ = self._edges(point)
        length = self.costs[point.columns] + self.potentials[tails] + self.potentials[heads]
        likeliest = np.argsort(-(doubt**2) * (length + 1e-300) * (doubt > WHOLE), kind="stable")[:_SPLITS_OF_A_KIND]
        splits = self._on_edges(point.columns[likeliest[doubt[likeliest] > WHOLE]])
        if splits and binding:
            roles = roles_of(binding, self.nodes)
            cuts = list(dict.fromkeys(subtour_cuts(roles[roles.max(axis=1) > 1] & 1 > 0)))
            slack = np.array([cut.upper for cut in cuts]) - self.values([cut.form for cut in cuts], point)
            off_centre = np.abs(slack - 0.5)
            chosen = [cuts[index] for index in np.argsort(off_centre, kind="stable") if off_centre[index] < 0.3]
            on_sets = [split_at(cut.form, cut.upper - 1) for cut in chosen[:_SPLITS_OF_A_KIND]]
            return interleaved([on_sets, splits])
        return splits

    def is_whole(self, point: Point) -> bool:
        return bool(np.minimum(point.values, 1 - point.values).max() <= WHOLE)

    def solution(self, point: Point) -> Ints:
        tails, heads, x = self._edges(point)
        used = (x > 0.5) & ~self.forced[point.columns]
        graph = sparse.coo_array((x[used], (tails[used], heads[used] % self.cities)), (self.cities, self.cities))
        return np.asarray(csgraph.depth_first_order(graph, 0, self.directed, return_predecessors=False))

    def pins(self, point: Point) -> list[Split]:
        return self._on_edges(point.columns[(point.values > 0.5) & ~self.forced[point.columns]])

    def _on_edges(self, columns: Ints) -> list[Split]:
        roles, rows = np.zeros((len(columns), self.nodes), dtype=np.int16), np.arange(len(columns))
        roles[rows, self.tails[columns]] = roles[rows, self.heads[columns]] = 1
        return [split_at(cut.form, 0) for cut in cuts_of(roles)]

    def _edges(self, point: Point) -> Edges:
        return Edges(self.tails[point.columns], self.heads[point.columns], point.values)


def _reduced_by_cities(costs: Floats, directed: bool, step: float) -> tuple[Floats, Floats]:
    """The costs less what every tour pays for an edge at each of its ends, and that amount for each node."""
    costs = costs.copy()
    np.fill_diagonal(costs, np.inf)
    leaving = entering = np.nan_to_num(costs.min(axis=1), posinf=0.0)
    if directed:
        entering = np.nan_to_num((costs - leaving[:, None]).min(axis=0), posinf=0.0)
    else:
        leaving = entering = leaving // (2 * step) * step if step else leaving / 2
    costs -= leaving[:, None]
    costs -= entering
    return costs, np.concatenate([leaving, entering]) if directed else leaving


def _cheapest_at_each_city(costs: Floats) -> Any:
    """The few cheapest entries of each row and of each column."""
    chosen, count = np.zeros(costs.shape, dtype=bool), min(_EDGES_PER_NODE, len(costs) - 1)
    for values, marks in ((costs, chosen), (costs.T, chosen.T)):
        np.put_along_axis(marks, np.argpartition(values, count, axis=1)[:, :count], True, axis=1)
    return chosen
