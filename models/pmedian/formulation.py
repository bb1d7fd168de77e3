"""The p-median on the pairs that Lagrangian fixing has left, for branch and cut.

    min  sum c(i,j) x(i,j)
    sum_j x(i,j) = 1,   sum y = p

The cuts are x(i,j) <= y(j), and those of odd sets of clients. Columns are y, then x.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..proofs.formulation import WHOLE, Formulation, Point, Row, Split, interleaved, split_at
from ..proofs.sums import entries, packed
from .lagrangian import CLOSED, OPEN, Fixings, Pairs, clients_of
from .odd_sets import violated_odd_sets

Form = tuple[bytes, bytes]
"""The columns that are added, and those that are subtracted."""

_SPLITS_OF_A_KIND = 12


class SiteFormulation(Formulation):
    patience = 20

    def __init__(self, pairs: Pairs, fixings: Fixings, prices: Floats, p: int) -> None:
        self.pairs, self.sites, self.prices, self.p = pairs, len(fixings), prices, p
        self.client_of = clients_of(pairs)
        self.nearest = pairs.cost[pairs.start[:-1]]
        self.offset = math.fsum(self.nearest)
        self.costs = np.concatenate([np.zeros(self.sites), pairs.cost - self.nearest[self.client_of]])
        width = len(self.costs)
        self.forced, self.most = np.zeros(width, dtype=bool), np.ones(width, dtype=np.int8)
        self.forced[: self.sites], self.most[: self.sites] = fixings == OPEN, fixings != CLOSED
        rows = np.concatenate([np.full(self.sites, len(prices)), self.client_of])
        self.equations = sparse.csc_array((np.ones(width), rows, np.arange(width + 1)), (len(prices) + 1, width))
        self.sides = np.append(np.ones(len(prices)), p), np.append(np.ones(len(prices)), p)
        self.odd_sets: dict[Form, list[Ints]] = {}
        """The pairs of each client of each such cut."""
        self._rng = np.random.default_rng(0)

    def start(self, solution: Any) -> tuple[Ints, list[Row]]:
        """The pairs that cost less than the client's price, and the next."""
        cheap = self.pairs.cost <= self.prices[self.client_of]
        wanted = np.flatnonzero(cheap | np.roll(cheap, 1))
        return np.concatenate([np.flatnonzero(self.most[: self.sites]), self.sites + wanted]), self._only_if_open(
            wanted
        )

    def terms(self, forms: Sequence[Form], columns: Ints) -> Any:
        plus, minus = zip(*forms, strict=True)
        values, rows, places = entries(plus, minus, columns, len(self.costs))
        return sparse.csr_array((values, (rows, places)), shape=(len(forms), len(columns)))

    def separate(self, point: Point, near: Sequence[Form]) -> list[Row]:
        y, x = np.split(point.first(len(self.costs)), [self.sites])
        cuts = self._only_if_open(np.flatnonzero(x > y[self.pairs.site] + WHOLE))
        for own in violated_odd_sets(self.pairs, self.client_of, y, x, self._rng) if len(cuts) < 200 else ():
            served = np.sort(np.concatenate(own))
            halves = (np.bincount(self.pairs.site[served]) + 1) // 2
            form = packed(self.sites + served), packed(np.repeat(np.arange(len(halves)), halves))
            self.odd_sets.setdefault(form, own)
            cuts.append(Row(form, upper=len(self.odd_sets[form]) // 2))
        return cuts

    def splits(self, point: Point, binding: Sequence[Form]) -> list[Split]:
        """On one site, or on a client's nearest sites: none is open, or some is."""
        if self.is_whole(point):
            return []
        y = point.first(self.sites)
        doubt = np.where(np.minimum(y, 1 - y) > WHOLE, np.minimum(y, 1 - y), 0.0)
        worth = np.bincount(self.pairs.site, np.maximum(0, self.prices[self.client_of] - self.pairs.cost), self.sites)
        singles = _highest(doubt * (1 + worth / (worth.max() or 1)))[:, None]
        return interleaved([list(map(_any_open, kind)) for kind in (self._half_open_regions(y), singles)])

    def _half_open_regions(self, y: Floats) -> list[Ints]:
        """Clients' nearest sites that are about half open together, where the next open site costs most."""
        pairs, opened = self.pairs, np.cumsum(y[self.pairs.site])
        opened -= np.append(0, opened)[pairs.start[:-1]][self.client_of]
        next_is_open = (np.diff(self.client_of, append=-1) == 0) & np.roll(y[pairs.site] > WHOLE, -1)
        doubt = np.minimum(opened, 1 - opened)
        stake = np.where(next_is_open & (doubt > 0.1), doubt, 0.0) * np.roll(self.costs[self.sites :], -1)
        return [pairs.site[pairs.start[self.client_of[pair]] : pair + 1] for pair in _highest(stake)]

    def is_whole(self, point: Point) -> bool:
        y = point.values[point.columns < self.sites]
        return bool(np.minimum(y, 1 - y).max() <= WHOLE)

    def solution(self, point: Point) -> Ints:
        return point.columns[(point.columns < self.sites) & (point.values > 0.5)]

    def pins(self, point: Point) -> list[Split]:
        return [_any_open([site]) for site in self.solution(point)]

    def _only_if_open(self, pairs: Ints) -> list[Row]:
        ends = zip(self.sites + pairs, self.pairs.site[pairs], strict=True)
        return [Row((packed(pair), packed(site)), upper=0) for pair, site in ends]


def _any_open(sites: Any) -> Split:
    return split_at((packed(np.sort(sites)), b""), 0)


def _highest(values: Floats) -> Ints:
    places = np.flatnonzero(values > 0)
    return places[np.argsort(-values[places], kind="stable")[:_SPLITS_OF_A_KIND]]
