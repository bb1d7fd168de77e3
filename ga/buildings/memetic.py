"""Our GA for building heights."""

from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Outcome, Settings
from ...models.arrays import Ints
from ...models.buildings import Buildings
from ...models.buildings.instance import infeasible
from ..loops.evolution import evolve
from .variation import BlockBreeder

DEFAULT_ITERATIONS = 300


class MemeticSettings(Settings):
    population: int = Field(default=8, ge=2, le=1000, description="Size of the first population")
    trials: int = Field(default=4, ge=1, le=1000, description="Crossovers and mutations tried for each child")


def solve(instance: Buildings, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints | Outcome | None:
    if instance.out_of_reach:
        return infeasible(instance)
    breeder = BlockBreeder(instance, rng, settings.trials)
    return evolve(breeder, rng, budget, settings.population, DEFAULT_ITERATIONS).solution
