"""The cut formulation of a delivery round, for branch and cut.

    min  sum c(e) x(e) + sum d(k,j) y(k,j)
    x(δ(i)) = 2 z(i),   z(depot) = 1,   fewest <= sum of z over lots <= most,   sum_j y(k,j) = 1

    y(k,j) <= z(j)
    x(δ(S)) >= 2 sum_{j in S} y(k,j)   and   x(δ(S)) >= 2 z(j) for j in S,   for sets S of lots
    blossoms: a route crosses any set an even number of times

The last three are cuts. Legs are undirected where driving is symmetric; otherwise each stop is also left as often as
it is entered. Columns are z, then x, then y.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Flags, Ints
from ..proofs.formulation import LEAST_VIOLATION, WHOLE, Formulation, Point, Row, Split, interleaved, split_at
from ..proofs.sums import entries, packed
from ..tsp import forms as tour_forms
from ..tsp.cuts import Edges, violated_blossoms
from .instance import DEPOT, Parking
from .separation import weakest_sets

_LEGS_PER_STOP = 6
_CUTS_A_ROUND = 120
_SPLITS_OF_A_KIND = 12


class Form(NamedTuple):
    """The columns `plus` less the columns `minus`, and the legs as a form of the TSP counts them."""

    plus: bytes = b""
    minus: bytes = b""
    legs: bytes = b""


class RoundFormulation(Formulation):
    def __init__(self, instance: Parking) -> None:
        self.instance, self.stops, drive, walk = instance, instance.lots + 1, instance.drive, instance.walk_costs()
        self.directed = not np.array_equal(drive, drive.T)
        exists = ~np.eye(self.stops, dtype=bool)
        self.tails, self.heads = (
            ends.astype(np.int32) for ends in np.nonzero(exists if self.directed else np.triu(exists))
        )
        self.first_walk = self.stops + len(self.tails)
        self.walker, self.walked_from = np.nonzero(np.isfinite(walk))
        self.walk_column = np.full(walk.shape, -1)
        self.walk_column[self.walker, self.walked_from] = self.first_walk + np.arange(len(self.walker))
        # Every route pays each customer's shortest walk.
        shortest = walk.min(axis=1)
        self.walk, self.offset = walk - shortest[:, None], math.fsum(shortest)
        self.costs = np.concatenate([np.zeros(self.stops), drive[self.tails, self.heads], self.walk[np.isfinite(walk)]])
        self.forced, self.most = np.arange(len(self.costs)) == DEPOT, np.ones(len(self.costs), dtype=np.int8)
        if instance.fewest == 1 and not self.directed:  # A round with one lot drives the same leg there and back.
            self.most[self.stops + np.flatnonzero(self.tails == DEPOT)] = 2
        self._build_equations()

    def _build_equations(self) -> None:
        def incidence(ends: Ints, rows: int) -> Any:
            return sparse.coo_array((np.ones(len(ends)), (ends, np.arange(len(ends)))), shape=(rows, len(ends)))

        instance, visits = self.instance, sparse.eye_array(self.stops)
        leaving, entering = incidence(self.tails, self.stops), incidence(self.heads, self.stops)
        degrees = [[-visits, leaving], [-visits, entering]] if self.directed else [[-2 * visits, leaving + entering]]
        route = sparse.block_array([*degrees, [sparse.coo_array(np.ones((1, self.stops))), None]])
        self.equations = sparse.csc_array(sparse.block_diag([route, incidence(self.walker, instance.customers)]))
        balanced, served = np.zeros(len(degrees) * self.stops), np.ones(instance.customers)
        lower, upper = (np.concatenate([balanced, [lots + 1], served]) for lots in (instance.fewest, instance.most))
        self.sides = lower, upper

    def start(self, solution: Any) -> tuple[Ints, list[Row]]:
        """Each stop's shortest legs, the route's, and each customer's walks up to a little beyond the route."""
        drive, route = self.instance.drive, np.arange(self.stops) if solution is None else solution
        near = drive <= np.sort(drive, axis=1)[:, [min(_LEGS_PER_STOP, self.stops - 1)]]
        near[route, np.roll(route, -1)] = True
        depth = 2 + (self.walk <= self.walk[:, route].min(axis=1, keepdims=True)).sum(axis=1)
        ranks = np.argsort(np.argsort(self.walk, axis=1, kind="stable"), axis=1)
        walks = self.walk_column[(ranks < depth[:, None]) & (self.walk_column >= 0)]
        legs = self.stops + np.flatnonzero((near | near.T)[self.tails, self.heads])
        return np.concatenate([np.arange(self.stops), legs, walks]), self._only_if_visited(walks)

    def terms(self, forms: Sequence[Form], columns: Ints) -> Any:
        plus, minus, legs = zip(*forms, strict=True)
        parts = [entries(plus, minus, columns, len(self.costs))]
        if with_legs := [row for row, form in enumerate(legs) if form]:
            places = np.flatnonzero((columns >= self.stops) & (columns < self.first_walk))
            ends = (ends[columns[places] - self.stops] for ends in (self.tails, self.heads))
            values, edges, starts = tour_forms.coefficients(tour_forms.unpacked(legs, self.stops), *ends)
            parts.append((values, np.repeat(with_legs, np.diff(starts)), places[edges]))
        values, rows, places = map(np.concatenate, zip(*parts, strict=True))
        matrix = sparse.csr_array((values, (rows, places)), shape=(len(forms), len(columns)))
        matrix.eliminate_zeros()
        return matrix

    def separate(self, point: Point, near: Sequence[Form]) -> list[Row]:
        x = point.first(len(self.costs))
        walks = point.columns[point.columns >= self.first_walk]
        cuts = self._only_if_visited(walks[x[walks] > x[self.walked_from[walks - self.first_walk]] + WHOLE])
        legs = np.flatnonzero(x[self.stops : self.first_walk])
        edges = Edges(self.tails[legs], self.heads[legs], x[self.stops + legs])
        capacity = np.zeros((self.stops, self.stops))
        capacity[edges.tails, edges.heads] = edges.x
        demands = np.vstack([np.where(self.walk_column >= 0, x[self.walk_column], 0.0), np.diag(x[: self.stops])])
        sets, violations = weakest_sets(capacity + capacity.T, demands)
        found: dict[bytes, Row] = {}
        for witness in np.argsort(-violations, kind="stable"):
            if violations[witness] < 2 * LEAST_VIOLATION or len(found) == _CUTS_A_ROUND:
                break
            if (key := sets[witness].tobytes()) not in found:
                found[key] = self._entered_if_needed(sets[witness], int(witness))
        return [*cuts, *found.values(), *(self._blossoms(edges) if len(found) < 20 else [])]

    def splits(self, point: Point, binding: Sequence[Form]) -> list[Split]:
        """On a visit, on a leg, or on how often the route enters one of the sets that hold up the bound."""
        x = point.first(self.first_walk)
        doubt = np.abs(x - np.rint(x))
        kinds = [
            [split_at(Form(plus=packed([column])), math.floor(x[column])) for column in _likeliest(doubt, columns)]
            for columns in (np.arange(self.stops), np.arange(self.stops, self.first_walk))
        ]
        if any(kinds) and (sets := [form.legs for form in binding if form.legs]):
            sides = np.unique(tour_forms.roles_of(sets, self.stops) & 1, axis=0)
            forms = [self._less_entries(side) for side in sides]
            values = self.values(forms, point)
            doubt = np.abs(values - np.rint(values))
            chosen = _likeliest(np.where(doubt > 0.1, doubt, 0.0), np.arange(len(forms)))
            kinds.append([split_at(forms[index], math.floor(values[index])) for index in chosen])
        return interleaved(kinds)

    def solution(self, point: Point) -> Ints:
        legs = np.flatnonzero(point.first(self.first_walk)[self.stops :] > 0.5)
        graph = sparse.coo_array((np.ones(len(legs)), (self.tails[legs], self.heads[legs])), (self.stops, self.stops))
        return np.asarray(csgraph.depth_first_order(graph, DEPOT, self.directed, return_predecessors=False))

    def pins(self, point: Point) -> list[Split]:
        x = np.rint(point.first(len(self.costs)))
        legs = self.stops + np.flatnonzero(x[self.stops : self.first_walk])
        return [split_at(Form(plus=packed([leg])), x[leg] - 1) for leg in legs]

    def _only_if_visited(self, walks: Ints) -> list[Row]:
        stops = self.walked_from[walks - self.first_walk]
        return [Row(Form(packed(walk), packed(stop)), upper=0) for walk, stop in zip(walks, stops, strict=True)]

    def _entered_if_needed(self, inside: Flags, witness: int) -> Row:
        """The witness is a customer or, counting on from the customers, a stop."""
        customers = self.instance.customers
        needs = self.walk_column[witness, inside] if witness < customers else np.array([witness - customers])
        return Row(self._less_entries(inside)._replace(plus=packed(needs[needs >= 0])), upper=0)

    def _less_entries(self, inside: Flags) -> Form:
        """-x(δ(S)) / 2, which by the degree rows is also x(E(S)) - z(S)."""
        (cut,) = tour_forms.subtour_cuts(inside[None, :] > 0)
        return self._with_visits(cut.form)

    def _with_visits(self, legs: bytes) -> Form:
        (role,), (wide,) = tour_forms.unpacked([legs], self.stops)
        return Form(minus=b"" if wide else packed(np.flatnonzero(role & 1)), legs=legs)

    def _blossoms(self, edges: Edges) -> list[Row]:
        roles = violated_blossoms(self.stops, edges)
        if self.instance.fewest == 1:  # A leg that may be driven twice is no tooth.
            roles = roles[roles[:, DEPOT] < 2]
        pairs = zip(tour_forms.cuts_of(roles), (roles.max(axis=1) // 2).tolist(), strict=True)
        return [Row(self._with_visits(cut.form), upper=teeth // 2) for cut, teeth in pairs]


def _likeliest(doubt: Any, among: Ints) -> Ints:
    order = among[np.argsort(-doubt[among], kind="stable")[:_SPLITS_OF_A_KIND]]
    return order[doubt[order] > WHOLE]
