"""The exact method, started from the memetic solution and helped by the swap search."""

from numpy.random import Generator

from ...models import Budget, Outcome
from ...models.arrays import Ints
from ...models.pmedian import PMedian
from ...models.pmedian.exact import prove
from .memetic import MemeticSettings, search
from .variation import Workshop


def solve(instance: PMedian, rng: Generator, budget: Budget) -> Outcome:
    iterations = 20 + instance.p // 2
    workshop = Workshop(instance, rng, budget.part(0.3, iterations))
    search(workshop, MemeticSettings(), iterations)

    def improve(sites: Ints) -> Ints:
        workshop.start_from(sites)
        workshop.vary(workshop.best, grafts=instance.p, kicks=0)
        return workshop.sites

    return prove(instance, workshop.best, budget, improve)
