"""The exact method, with the memetic solution to fall back on if time runs out."""

from numpy.random import Generator

from ...models import Budget, Outcome
from ...models.zones import Zones
from ...models.zones.exact import prove
from . import memetic


def solve(instance: Zones, rng: Generator, budget: Budget) -> Outcome:
    start = memetic.solve(instance, rng, budget.part(0.2, instance.p, same_objective=True), memetic.MemeticSettings())
    return prove(instance, start, budget)
