"""What a GA has to beat: the same swap search without a population, and blind sampling."""

import numpy as np
from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Floats, Ints, frozen
from ...models.compiled import kernel
from ...models.pmedian import PMedian
from ...models.pmedian.weighted import weighted
from ..draws import shuffle_front
from .memetic import MemeticSettings, default_iterations
from .variation import Workshop


def local_search(instance: PMedian, rng: Generator, budget: Budget) -> Ints | None:
    """Iterated swap search, restarted when it stalls. One iteration is as many kicks as a child has trials."""
    workshop, usual = Workshop(instance, rng, budget), MemeticSettings()
    total, idle = workshop.start_from(), 0
    for _ in budget.steps(default_iterations(instance)):
        varied = workshop.vary(workshop.best, 0, usual.grafts + usual.kicks)
        total, idle = varied, 0 if varied < total else idle + 1
        if idle > 5 + instance.p:
            total, idle = workshop.start_from(), 0
    return workshop.solution


def random_search(instance: PMedian, rng: Generator, budget: Budget) -> Ints | None:
    """The best of many random choices of p sites. One iteration is one choice."""
    table = weighted(instance)
    by_site, sites = frozen(table.costs.T), rng.permutation(instance.sites)
    best = sites[: instance.p].copy()
    total = table.total(best)
    for batch in budget.batches(default=10_000):
        drawn, total = _sample(by_site, sites, best, total, rng, batch)
        budget.steps_taken += drawn
        if total < table.penalty:
            budget.report(total)
    return best if total < table.penalty else None


@kernel
def _sample(by_site: Floats, sites: Ints, best: Ints, total: float, rng: Generator, count: int) -> tuple[int, float]:
    """Draw until a choice beats `total`, and put it in `best`. Returns the number drawn and the best total."""
    nearest = np.empty(by_site.shape[1])
    for drawn in range(count):
        shuffle_front(rng, sites, len(best))
        nearest[:] = np.inf
        for site in sites[: len(best)]:
            for client in range(len(nearest)):
                nearest[client] = min(nearest[client], by_site[site, client])
        if nearest.sum() < total:
            for place in range(len(best)):
                best[place] = sites[place]
            return drawn + 1, nearest.sum()
    return count, total
