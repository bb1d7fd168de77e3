"""Crossover and mutation of orders. Assigning traffic is the cost, so the forecast picks the few worth assigning."""

import numpy as np
from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Ints
from ...models.compiled import kernel, tight_kernel
from ...models.roadworks import RoadWorks
from ...models.roadworks.appraisal import INFEASIBLE, Appraiser
from ..draws import below
from ..evolution import Individual
from ..permutations import copy_into, reverse
from .forecast import Forecast, Forecaster, estimate

_BLUR = 1.0
"""The largest standard deviation of the logarithm of the factors on a founder's forecast."""
_HEAT = 0.3
"""The first temperature, in units of one work's share of the ratio."""
_STEPS_PER_PAIR = 50
_MOST_PLACES = 10**6
"""Steps times works in one annealing, which keeps it to milliseconds."""


class OrderBreeder:
    """An individual's genes are an order of the works, and its cost is minus its ratio."""

    def __init__(self, instance: RoadWorks, rng: Generator, budget: Budget, trials: int, candidates: int) -> None:
        self.appraiser, self.rng, self.budget = Appraiser(instance), rng, budget
        self.forecaster, self.trials, self.candidates = Forecaster(self.appraiser), trials, candidates

    def found(self) -> Individual:
        """A random order, annealed on a blurred forecast so that founders differ, and then improved in earnest."""
        forecast, works = self.forecaster.current(), self.appraiser.instance.works
        blur = self.rng.lognormal(0, _BLUR * self.rng.random(), (2, works))
        blurred, order = (
            forecast._replace(effects=forecast.effects * np.tile(blur, (2, 1))),
            self.rng.permutation(works),
        )
        anneal(blurred, order, self.rng, min(_STEPS_PER_PAIR * works**2, _MOST_PLACES // works))
        return self.breed(self._individual(order), None)

    def breed(self, parent: Individual, donor: Individual | None) -> Individual:
        for trial in range(self.trials):
            if self.budget.stop_reason or self.budget.out_of_time():
                break
            crossing = donor is not None and trial < self.trials / 3 and donor.cost != parent.cost
            parents = parent.genes, (donor or parent).genes
            order = propose(self.forecaster.current(), *parents, crossing, self.rng, self.candidates)
            child = self._individual(order)
            if child.cost <= parent.cost:
                parent = child
        return parent

    def _individual(self, order: Ints) -> Individual:
        ratio = self.appraiser.ratio(order.tolist())
        if ratio > INFEASIBLE:
            self.budget.report(ratio)
        return Individual(-ratio, order, ratio > INFEASIBLE)


@kernel
def anneal(forecast: Forecast, order: Ints, rng: Generator, steps: int) -> None:
    """Simulated annealing on the forecast. It finds the tight packings of years, which no single move leads to."""
    varied, years = order.copy(), order.copy()
    level = estimate(forecast, order, years)
    for step in range(steps):
        copy_into(varied, order)
        mutate(rng, varied)
        value, temperature = estimate(forecast, varied, years), _HEAT * abs(level) / len(order) * (1 - step / steps)
        if value >= level + temperature * np.log(rng.random()):
            level = value
            copy_into(order, varied)


@kernel
def propose(forecast: Forecast, order: Ints, donor: Ints, crossing: bool, rng: Generator, most: int) -> Ints:
    """Of up to `most` variations that change the plan, the one with the best forecast.

    Their number is random, so that a change which the forecast misjudges still gets its turn.
    """
    best, varied, own_years, years, highest = order.copy(), order.copy(), order.copy(), order.copy(), -np.inf
    estimate(forecast, order, own_years)
    for _ in range(1 + int(most * rng.random() ** 2)):
        copy_into(varied, order)
        if crossing:
            graft(rng, varied, donor)
        else:
            mutate(rng, varied)
        while rng.random() < 0.3:
            mutate(rng, varied)
        value, moved = estimate(forecast, varied, years), 0
        for work in range(len(order)):
            moved += years[work] != own_years[work]
        if moved > 0 and value > highest:
            highest = value
            copy_into(best, varied)
    return best


@tight_kernel
def graft(rng: Generator, order: Ints, donor: Ints) -> None:
    """Crossover: a stretch of places takes the donor's works, and each displaced work the place of its successor."""
    first, second = below(rng, len(order)), below(rng, len(order))
    for place in range(min(first, second), max(first, second) + 1):
        source = 0
        while order[source] != donor[place]:
            source += 1
        order[place], order[source] = order[source], order[place]


@tight_kernel
def mutate(rng: Generator, order: Ints) -> None:
    """Swap the ends of a stretch, or move up to three works from one end of it to the other.

    Short stretches are likelier, because the years outside a stretch need no new assignment.
    """
    if len(order) < 2:
        return
    span = 1 + int((len(order) - 1) * rng.random() ** 2)
    first = below(rng, len(order) - span)
    last, choice = first + span, below(rng, 3)
    if choice == 0:
        order[first], order[last] = order[last], order[first]
        return
    moved = 1 + below(rng, min(3, span))
    split = first + moved if choice == 1 else last + 1 - moved
    reverse(order, first, split - 1)
    reverse(order, split, last)
    reverse(order, first, last)
