"""What the GA has to beat: the same mutations and forecast without a population, and blind sampling."""

from collections.abc import Iterator

from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Ints
from ...models.roadworks import RoadWorks
from ...models.roadworks.appraisal import INFEASIBLE, Appraiser
from ..loops.evolution import iterate
from .breeder import OrderBreeder
from .memetic import DEFAULT_ITERATIONS, MemeticSettings

_PATIENCE = 1
"""A child is a whole descent, so one without a gain is enough."""


def local_search(instance: RoadWorks, rng: Generator, budget: Budget) -> Ints | None:
    usual = MemeticSettings()
    breeder = OrderBreeder(instance, rng, budget, usual.trials, usual.candidates)
    return iterate(breeder, budget, _PATIENCE, DEFAULT_ITERATIONS).solution


def random_search(instance: RoadWorks, rng: Generator, budget: Budget) -> list[int] | None:
    """The best of many random orders. One iteration is one order."""
    samples, best = random_orders(instance, rng), None
    for _, (ratio, order) in zip(budget.steps(default=1000), samples, strict=False):
        if ratio > INFEASIBLE and budget.report(ratio, order):
            best = order
    if budget.steps_taken == 0:  # However short the budget, one order is tried.
        ratio, order = next(samples)
        return order if ratio > INFEASIBLE else None
    return best


def random_orders(instance: RoadWorks, rng: Generator) -> Iterator[tuple[float, list[int]]]:
    """Endless random orders, each after its ratio."""
    appraiser = Appraiser(instance)
    while True:
        order = rng.permutation(instance.works).tolist()
        yield appraiser.ratio(order), order
