"""What the GAs have to beat: the same search without a population, and the random search that the study lacked."""

import numpy as np
from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Ints
from ...models.runtime.compiled import tight_kernel
from ...models.zones import Zones
from ...models.zones.terms import Terms, terms_of
from ..loops.evolution import iterate
from ..loops.sampling import sample
from ..operators.draws import shuffle_front
from .memetic import MemeticSettings, default_iterations
from .plan import Plan, empty_plan, value_of
from .variation import ZoneBreeder


def local_search(instance: Zones, rng: Generator, budget: Budget) -> Ints:
    breeder = ZoneBreeder(instance, rng, MemeticSettings().trials)
    return iterate(breeder, budget, 5 + 2 * instance.p, default_iterations(instance)).genes


def random_search(instance: Zones, rng: Generator, budget: Budget) -> Ints:
    terms, zones, p = terms_of(instance), np.arange(instance.demand.size), instance.p
    plan = empty_plan(terms)
    return sample(budget, lambda best, count: _draw(terms, plan, zones, p, rng, best, count), zones[:p].copy)


@tight_kernel
def _draw(terms: Terms, plan: Plan, zones: Ints, p: int, rng: Generator, best: float, count: int) -> tuple[int, float]:
    for drawn in range(count):
        shuffle_front(rng, zones, p)
        value = value_of(terms, plan, zones[:p])
        if value > best:
            return drawn + 1, value
    return count, best
