"""What the GAs have to beat: the memetic's moves without a population, and blind sampling."""

import numpy as np
from numpy.random import Generator

from ...models import Budget
from ...models.arrays import Flags, Floats, Ints
from ...models.busstops import Town
from ...models.busstops.network import Network, layout_cost, network_of, solution_of
from ...models.compiled import tight_kernel
from ..evolution import iterate
from .memetic import default_iterations
from .variation import LayoutBreeder


def local_search(instance: Town, rng: Generator, budget: Budget) -> Ints:
    network = network_of(instance)
    breeder = LayoutBreeder(network, rng, budget, mutation_rate=1.0)
    best = iterate(breeder, budget, 20 + instance.candidates // 4, default_iterations(instance))
    return solution_of(network, best.genes)


def random_search(instance: Town, rng: Generator, budget: Budget) -> Ints:
    """The best of many random layouts. One iteration is one layout, and the default is what `ga` scores in all."""
    network = network_of(instance)
    layout, by_bus = ~network.optional, np.empty(len(network.shares))
    _, cost = _sample(network, layout, by_bus, np.inf, rng, 1)
    best = layout.copy()
    budget.report(-cost)
    for batch in budget.batches(default=10_040):
        drawn, lowest = _sample(network, layout, by_bus, cost, rng, batch)
        budget.steps_taken += drawn
        if lowest < cost:
            best, cost = layout.copy(), lowest
            budget.report(-cost)
    return solution_of(network, best)


@tight_kernel
def _sample(
    network: Network, layout: Flags, by_bus: Floats, cost: float, rng: Generator, count: int
) -> tuple[int, float]:
    """Draw until a layout beats `cost`, and leave it in `layout`. Returns the number drawn and the least cost.

    Each layout has a density of its own, so that every number of stops is equally likely.
    """
    for drawn in range(count):
        density = rng.random()
        for stop in range(len(layout)):
            layout[stop] = rng.random() < density or not network.optional[stop]
        sampled = layout_cost(network, layout, by_bus)
        if sampled < cost:
            return drawn + 1, sampled
    return count, cost
