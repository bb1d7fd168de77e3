"""Our GA for bus stops: the study's two-point crossover, on layouts that are all local optima."""

from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Settings
from ...models.arrays import Ints
from ...models.busstops import Town
from ...models.busstops.network import network_of
from ..loops.evolution import evolve
from .variation import LayoutBreeder


class MemeticSettings(Settings):
    population: int = Field(default=8, ge=2, le=1000, description="Size of the first population")
    mutation_rate: float = Field(default=0.3, ge=0, le=1, description="A copy of a parent is always mutated")


def default_iterations(instance: Town) -> int:
    return 200 + instance.candidates


def solve(instance: Town, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints | None:
    breeder = LayoutBreeder(network_of(instance), rng, budget, settings.mutation_rate)
    return evolve(breeder, rng, budget, settings.population, default_iterations(instance)).solution
