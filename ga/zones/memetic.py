"""Our GA for parking zones: local optima that trade regions."""

from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Settings
from ...models.arrays import Ints
from ...models.zones import Zones
from ..loops.evolution import evolve
from .variation import ZoneBreeder


class MemeticSettings(Settings):
    population: int = Field(default=8, ge=2, le=1000, description="Size of the first population")
    trials: int = Field(default=6, ge=1, le=1000, description="Crossovers and mutations tried for each child")


def default_iterations(instance: Zones) -> int:
    return 60 + 10 * instance.p


def solve(instance: Zones, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints:
    breeder = ZoneBreeder(instance, rng, settings.trials)
    return evolve(breeder, rng, budget, settings.population, default_iterations(instance)).genes
