"""What a GA has to beat: the same local search without a population, and blind sampling."""

from typing import Any

from numpy.random import Generator

from ...models import Budget
from ...models.facility import Facility
from ...models.facility.terms import terms_of
from ..loops.evolution import best_within, iterate
from ..loops.sampling import DEFAULT_DRAWS
from .memetic import MemeticSettings, default_iterations
from .sites import assigned_greedily, random_sites
from .variation import PlanBreeder


def local_search(instance: Facility, rng: Generator, budget: Budget) -> Any:
    """One iteration is as many kicks as a child of `memetic` has trials."""
    usual = MemeticSettings()
    breeder = PlanBreeder(instance, rng, usual.grafts, usual.kicks)
    return iterate(breeder, budget, 2 + instance.clients // 10, default_iterations(instance)).solution


def random_search(instance: Facility, rng: Generator, budget: Budget) -> Any:
    """Random sites, with the greedy assignment of `ga`."""
    terms = terms_of(instance)

    def draw() -> Any:
        return assigned_greedily(terms, random_sites(terms, rng, 1 + int(rng.integers(instance.sites))))

    return best_within(budget, iter(draw, None), DEFAULT_DRAWS).solution
