"""The exact method, begun from a short memetic run where a good plan prunes the search or may be all that it gets."""

from numpy.random import Generator

from ...models import Budget, Outcome
from ...models.roadworks import RoadWorks
from ...models.roadworks.exact import prove
from ...models.roadworks.prospects import FEWEST_WORKS, MOST_WORKS
from ...models.roadworks.traffic import has_fixed_slices
from . import memetic

_ITERATIONS = 30


def solve(instance: RoadWorks, rng: Generator, budget: Budget) -> Outcome:
    is_quick = instance.works <= MOST_WORKS and has_fixed_slices(instance)
    start = None
    if instance.works >= FEWEST_WORKS and (is_quick or budget.time_limit):
        own = budget.part(0.3, _ITERATIONS, same_objective=True)
        start = memetic.solve(instance, rng, own, memetic.MemeticSettings())
    return prove(instance, start, budget)
