"""The directed model of Miller, Tucker and Zemlin (1960), with its rows lifted as by Desrochers and Laporte (1991)."""

import itertools
from collections.abc import Iterable
from functools import partial

import numpy as np
from pulp import lpSum

from ..budget import Budget
from ..milp import Formulation, MilpSettings, in_time, new_model, require_room, solve_model
from ..outcome import Outcome
from ..proofs import Incumbent, common_step
from .instance import TSP, score


def solve(instance: TSP, rng: np.random.Generator, budget: Budget, settings: MilpSettings) -> Outcome:
    if instance.cities == 1:
        return Outcome([0], 0.0, proven=True)
    require_room(7 * instance.cities**2)
    best = Incumbent(partial(score, instance), budget, step=common_step(instance.costs), bound=0.0)
    return best.outcome(solve_model(partial(build, instance, budget), best, settings))


def build(instance: TSP, budget: Budget) -> Formulation:
    """x(i,j) goes from i straight to j, and u(i) is the place of city i in the tour after city 0."""
    n = instance.cities
    model, c, cities = new_model(), instance.costs.tolist(), range(n)
    u = {i: model.add_variable(f"u_{i}", 1, n - 1) for i in cities[1:]}
    x = {(i, j): model.add_variable(f"x_{i}_{j}", cat="Binary") for i, j in itertools.permutations(cities, 2)}
    for i in in_time(cities, budget):
        model += lpSum(x[i, j] for j in cities if j != i) == 1, f"leave_{i}"
        model += lpSum(x[j, i] for j in cities if j != i) == 1, f"enter_{i}"
        for j in cities[1:]:
            if i not in (0, j):
                # The term in x(j,i) rules out no tour, but does rule out the relaxation's loops between two cities.
                model += u[i] - u[j] + (n - 1) * x[i, j] + (n - 3) * x[j, i] <= n - 2, f"place_{j}_after_{i}"
    model += lpSum(c[i][j] * x[i, j] for i, j in x)
    return Formulation(model, list(x.values()), lambda used: loop_from_0(itertools.compress(x, used)))


def loop_from_0(arcs: Iterable[tuple[int, int]]) -> list[int]:
    """The nodes met by following the arcs from node 0."""
    following, loop = dict(arcs), [0]
    while node := following.pop(loop[-1], 0):
        loop.append(node)
    return loop
