"""Crossover and mutation that change one district of a layout, each followed by a repair and kept unless worse."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Ints, Ints32
from ...models.compiled import tight_kernel
from ...models.pmedian import PMedian
from ...models.pmedian.weighted import weighted
from ..draws import below
from .layout import OPEN, Layout, copy_layout, is_open, load, new_layout, open_sites, total_cost
from .nearby import Nearby, nearby
from .swap import Scratch, best_swap, best_to_open, cheapest_to_close, descend, new_scratch, repair, toggle


class Bench(NamedTuple):
    """The individual being worked on, and a copy to fall back on."""

    near: Nearby
    layout: Layout
    saved: Layout
    scratch: Scratch


class Workshop:
    """Improves one individual at a time, and remembers the best that it has seen."""

    def __init__(self, instance: PMedian, rng: Generator, budget: Budget) -> None:
        table = weighted(instance)
        near = nearby(table, instance.p)
        self.bench = Bench(near, new_layout(near), new_layout(near), new_scratch(near))
        self.instance, self.rng, self.budget, self.penalty = instance, rng, budget, table.penalty
        self.best, self.best_total = np.arange(instance.p), np.inf

    @property
    def solution(self) -> Ints | None:
        return self.best if self.best_total < self.penalty else None

    @property
    def sites(self) -> Ints:
        return open_sites(self.bench.layout)

    def start_from(self, sites: Ints | None = None) -> float:
        """Descend from `sites`, or from random ones, to a swap optimum. Returns its total."""
        if sites is None:
            sites = self.rng.choice(self.instance.sites, self.instance.p, replace=False)
        near, layout, _, scratch = self.bench
        load(near, layout, sites)
        return self._note(descend(near, layout, scratch, self.rng))

    def vary(self, donor: Ints, grafts: int, kicks: int) -> float:
        """Try grafts from `donor`, then kicks, on the current individual. Returns its total."""
        return self._note(_vary(*self.bench, self.rng, donor.astype(np.int32), grafts, kicks))

    def _note(self, total: float) -> float:
        if total < self.best_total:
            self.best, self.best_total = self.sites, total
            if total < self.penalty:
                self.budget.report(total)
        return total


@tight_kernel
def _vary(
    near: Nearby,
    layout: Layout,
    saved: Layout,
    scratch: Scratch,
    rng: Generator,
    donor: Ints32,
    grafts: int,
    kicks: int,
) -> float:
    total = total_cost(layout)
    if layout.counts[OPEN] == len(layout.sites):
        return total
    copy_layout(layout, saved)
    for attempt in range(grafts + kicks):
        if attempt >= grafts:
            kick(near, layout, scratch, rng)
        elif not graft(near, layout, scratch, rng, donor):
            continue
        varied = repair(near, layout, scratch)
        if varied <= total:
            total = varied
            copy_layout(layout, saved)
        else:
            copy_layout(saved, layout)
    return total


@tight_kernel
def graft(near: Nearby, layout: Layout, scratch: Scratch, rng: Generator, donor: Ints32) -> bool:
    """Crossover: take over the donor's sites around a random place. Returns False if there are none to take.

    Each takes the place of the site that is then cheapest to close, as in the study's merge and drop. Sizes are
    spread evenly on a log scale, since small districts are cheap to try and large ones reach further.
    """
    missing = 0
    for place in range(len(donor)):
        if not is_open(layout, donor[place]):
            donor[missing], donor[place] = donor[place], donor[missing]
            missing += 1
    if missing == 0:
        return False
    around = near.costs[_client_near(near, rng, donor[below(rng, missing)])]
    size = min(missing, int(2.0 * min(missing, 24) ** rng.random()))
    for taken in range(size):
        for place in range(taken + 1, missing):
            if around[donor[place]] < around[donor[taken]]:
                donor[taken], donor[place] = donor[place], donor[taken]
        toggle(near, layout, scratch, donor[taken])
    for _ in range(size):
        for site in donor:
            scratch.relief[site] = np.inf  # The donor's sites stay.
        leaving = -1
        for site in layout.sites[: layout.counts[OPEN]]:
            if scratch.relief[site] == 0.0 and (leaving < 0 or layout.loss[site] < layout.loss[leaving]):
                leaving = site
        for site in donor:
            scratch.relief[site] = 0.0
        toggle(near, layout, scratch, leaving)
    return True


@tight_kernel
def _client_near(near: Nearby, rng: Generator, site: int) -> int:
    """The nearest to `site` of a few of the clients that list it."""
    first, count = near.start[site], near.start[site + 1] - near.start[site]
    if count == 0:
        return below(rng, len(near.costs))
    nearest = first + below(rng, count)
    for _ in range(8):
        other = first + below(rng, count)
        if near.price[other] < near.price[nearest]:
            nearest = other
    return int(near.client[nearest])


@tight_kernel
def kick(near: Nearby, layout: Layout, scratch: Scratch, rng: Generator) -> None:
    """Mutation: force one to three swaps near a random client, or move a site into or out of its district."""
    client, choice = below(rng, len(layout.first)), rng.random()
    if choice < 0.15:
        entering = best_to_open(layout)
        leaving = layout.first[client]
        toggle(near, layout, scratch, entering)
        toggle(near, layout, scratch, leaving)
        return
    reach = max(1, near.sites_of.shape[1] // 2)
    for _ in range(1 + below(rng, 3)):
        entering = near.sites_of[client, below(rng, reach)]
        if is_open(layout, entering):
            closed = layout.sites[layout.counts[OPEN] :]
            entering = closed[below(rng, len(closed))]
        leaving = cheapest_to_close(layout)
        if choice >= 0.3:
            leaving, _ = best_swap(near, layout, scratch, entering, leaving)
        toggle(near, layout, scratch, entering)
        toggle(near, layout, scratch, leaving)
        choice = 1.0
