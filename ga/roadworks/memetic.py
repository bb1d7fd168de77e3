"""A GA on orders of works that learns a forecast of the traffic, and assigns only the promising plans."""

from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Settings
from ...models.arrays import Ints
from ...models.roadworks import RoadWorks
from ..evolution import evolve
from .variation import OrderBreeder


class MemeticSettings(Settings):
    population: int = Field(default=4, ge=2, le=1000, description="Size of the first population")
    trials: int = Field(default=20, ge=1, le=1000, description="Plans appraised for each child")
    candidates: int = Field(default=60, ge=1, le=10**4, description="Most plans forecast for each one appraised")


def default_iterations(instance: RoadWorks) -> int:
    return 150 + 5 * instance.works


def solve(instance: RoadWorks, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints | None:
    breeder = OrderBreeder(instance, rng, budget, settings.trials, settings.candidates)
    best = evolve(breeder, rng, budget, settings.population, default_iterations(instance))
    return best.genes if best.feasible else None
