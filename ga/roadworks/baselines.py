"""What the GA has to beat: the same mutations and forecast without a population, and blind sampling."""

from collections.abc import Iterator

from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Ints
from ...models.roadworks import RoadWorks
from ...models.roadworks.appraisal import INFEASIBLE, Appraiser
from ..loops.evolution import Individual, best_within, iterate
from .breeder import OrderBreeder
from .memetic import DEFAULT_ITERATIONS, MemeticSettings

_PATIENCE = 1
"""A child is a whole descent, so one without a gain is enough."""


def local_search(instance: RoadWorks, rng: Generator, budget: Budget) -> Ints | None:
    usual = MemeticSettings()
    breeder = OrderBreeder(instance, rng, budget, usual.trials, usual.candidates)
    return breeder.appraiser.within_the_limit(lambda: iterate(breeder, budget, _PATIENCE, DEFAULT_ITERATIONS).solution)


def random_search(instance: RoadWorks, rng: Generator, budget: Budget) -> list[int] | None:
    """The best of many random orders. One iteration is one order."""
    appraiser = Appraiser(instance, budget)
    samples = (Individual(-ratio, order, ratio > INFEASIBLE) for ratio, order in random_orders(appraiser, rng))
    return appraiser.within_the_limit(lambda: best_within(budget, samples, 1000).solution)


def random_orders(appraiser: Appraiser, rng: Generator) -> Iterator[tuple[float, list[int]]]:
    """Endless random orders, each after its ratio."""
    while True:
        order = rng.permutation(appraiser.instance.works).tolist()
        yield appraiser.ratio(order), order
