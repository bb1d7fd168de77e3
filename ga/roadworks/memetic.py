"""A GA on orders of works that learns a forecast of the traffic, and assigns only the promising plans."""

from functools import partial

from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Settings
from ...models.arrays import Ints
from ...models.roadworks import RoadWorks
from ..loops.evolution import evolve
from .breeder import OrderBreeder

DEFAULT_ITERATIONS = 150


class MemeticSettings(Settings):
    population: int = Field(default=4, ge=2, le=1000, description="Size of the first population")
    trials: int = Field(default=2, ge=1, le=1000, description="Failed trials in a row, per work, that end a descent")
    candidates: int = Field(default=100, ge=1, le=10**4, description="Most plans forecast for each trial")


def solve(instance: RoadWorks, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints | None:
    breeder = OrderBreeder(instance, rng, budget, settings.trials, settings.candidates)
    search = partial(evolve, breeder, rng, budget, settings.population, DEFAULT_ITERATIONS)
    return breeder.appraiser.within_the_limit(lambda: search().solution)
