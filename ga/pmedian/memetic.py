"""Our GA for the p-median: swap optima that trade regions with one another."""

from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Settings
from ...models.arrays import Ints
from ...models.pmedian import PMedian
from ..loops.evolution import evolve
from .variation import SiteBreeder


class MemeticSettings(Settings):
    population: int = Field(default=6, ge=2, le=1000, description="Size of the first population")
    grafts: int = Field(default=20, ge=0, le=1000, description="Crossovers tried for each child")
    kicks: int = Field(default=40, ge=0, le=1000, description="Mutations tried for each child")


def default_iterations(instance: PMedian) -> int:
    return 100 + 2 * min(instance.p, instance.sites - instance.p)


def solve(instance: PMedian, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints | None:
    breeder = SiteBreeder(instance, rng, settings.grafts, settings.kicks)
    return evolve(breeder, rng, budget, settings.population, default_iterations(instance)).solution
