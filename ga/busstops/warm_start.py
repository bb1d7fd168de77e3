"""The exact method, started from the memetic solution."""

from numpy.random import Generator

from ...models import Budget, Outcome
from ...models.busstops import Town
from ...models.busstops.exact import prove
from . import memetic


def solve(instance: Town, rng: Generator, budget: Budget) -> Outcome:
    # A small town is proven at once from any start. In a large one the start is the answer, and deserves more.
    iterations = 1 + min(instance.candidates**2 // 50, 5000)
    start = memetic.solve(instance, rng, budget.part(0.7, iterations, same_objective=True), memetic.MemeticSettings())
    return prove(instance, start, budget)
