"""Our GA for the p-median: swap optima that trade districts with one another."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from pydantic import Field

from ...models import Budget, Settings
from ...models.arrays import Ints
from ...models.pmedian import PMedian
from .variation import Workshop


class MemeticSettings(Settings):
    population: int = Field(default=6, ge=2, le=1000, description="Size of the first population")
    grafts: int = Field(default=12, ge=0, le=1000, description="Crossovers tried for each child")
    kicks: int = Field(default=6, ge=0, le=1000, description="Mutations tried for each child")


def default_iterations(instance: PMedian) -> int:
    return 300 + 6 * min(instance.p, instance.sites - instance.p)


def solve(instance: PMedian, rng: Generator, budget: Budget, settings: MemeticSettings) -> Ints | None:
    """One iteration is one founder or one child."""
    workshop = Workshop(instance, rng, budget)
    search(workshop, settings, default_iterations(instance))
    return workshop.solution


def search(workshop: Workshop, settings: MemeticSettings, default: int) -> None:
    """Evolve until the workshop's budget is spent. However short that is, one founder is made."""
    evolution = _evolve(workshop, settings)
    for _ in workshop.budget.steps(default):
        next(evolution)
    if workshop.best_total == np.inf:
        next(evolution)


def _evolve(workshop: Workshop, settings: MemeticSettings) -> Iterator[None]:
    """Yield after each individual. A child replaces only its own parent, which keeps the population diverse.

    A population that has converged is merged into the best so far and followed by a larger one, so that short and
    long budgets are both used well.
    """
    size = settings.population
    while True:
        champion = workshop.best if workshop.best_total < np.inf else None
        members, totals = [], np.empty(size)
        for founder in range(size):
            totals[founder] = workshop.start_from()
            members.append(workshop.sites)
            yield
        for merged in (False, True):
            if merged:
                if champion is None:
                    break
                members[totals.argmax()] = champion
                totals[totals.argmax()] = workshop.start_from(champion)
            yield from _converge(workshop, settings, members, totals)
        size = min(size + size // 2, 1000)


def _converge(workshop: Workshop, settings: MemeticSettings, members: list[Ints], totals: np.ndarray) -> Iterator[None]:
    idle_generations = 0
    while idle_generations < 2:
        before = totals.sum()
        order = workshop.rng.permutation(len(members))
        for parent, donor in zip(order, np.roll(order, 1), strict=True):
            workshop.start_from(members[parent])
            totals[parent] = workshop.vary(members[donor], settings.grafts, settings.kicks)
            members[parent] = workshop.sites
            yield
        idle_generations = 0 if totals.sum() < before else idle_generations + 1
        if totals.min() == totals.max():
            return
