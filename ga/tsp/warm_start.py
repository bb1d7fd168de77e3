"""The exact method, started from the memetic tour."""

from numpy.random import Generator

from ...models import Budget, Outcome
from ...models.tsp import TSP
from ...models.tsp.exact import prove, require_room
from . import memetic


def solve(instance: TSP, rng: Generator, budget: Budget) -> Outcome:
    require_room(instance)
    iterations = min(instance.cities**2 // 2 + 1, 8 * memetic.default_iterations(instance))
    tour = memetic.best_order(
        instance, rng, budget.part(0.3, iterations, same_objective=True), memetic.MemeticSettings()
    )
    return prove(instance, tour, budget)
