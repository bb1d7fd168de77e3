"""The directed model of Miller, Tucker and Zemlin (1960), with its rows lifted as by Desrochers and Laporte (1991)."""

import itertools

import numpy as np
from pulp import lpSum

from ..budget import Budget
from ..milp import MilpSettings, new_model, require_room, solve_model
from ..outcome import Outcome
from .instance import TSP


def solve(instance: TSP, rng: np.random.Generator, budget: Budget, settings: MilpSettings) -> Outcome:
    """x(i,j) goes from i straight to j, and u(i) is the place of city i in the tour after city 0."""
    n = instance.cities
    if n == 1:
        return Outcome([0], 0.0, proven=True)
    require_room(7 * n * n)
    model, c, cities = new_model(), instance.costs.tolist(), range(n)
    u = {i: model.add_variable(f"u_{i}", 1, n - 1) for i in cities[1:]}
    x = {(i, j): model.add_variable(f"x_{i}_{j}", cat="Binary") for i, j in itertools.permutations(cities, 2)}
    for i in cities:
        if budget.out_of_time():
            return Outcome()
        model += lpSum(x[i, j] for j in cities if j != i) == 1, f"leave_{i}"
        model += lpSum(x[j, i] for j in cities if j != i) == 1, f"enter_{i}"
        for j in cities[1:]:
            if i not in (0, j):
                # The term in x(j,i) rules out no tour, but does rule out the relaxation's loops between two cities.
                model += u[i] - u[j] + (n - 1) * x[i, j] + (n - 3) * x[j, i] <= n - 2, f"place_{j}_after_{i}"
    model += lpSum(c[i][j] * x[i, j] for i, j in x)

    solved = solve_model(model, budget, settings)
    return solved.outcome([0, *(1 + np.argsort(solved.of(u.values()))).tolist()] if solved.found else None)
