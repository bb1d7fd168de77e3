"""The directed model of Miller, Tucker and Zemlin (1960)."""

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
    require_room(6 * n * n)
    model, c = new_model(), instance.costs.tolist()
    u = {i: model.add_variable(f"u_{i}", 1, n - 1) for i in range(1, n)}
    x, travel_costs = {}, []
    for i in range(n):
        if budget.out_of_time():
            return Outcome()
        others = [j for j in range(n) if j != i]
        x |= {(i, j): model.add_variable(f"x_{i}_{j}", cat="Binary") for j in others}
        travel_costs.append(lpSum(c[i][j] * x[i, j] for j in others))
        model += lpSum(x[i, j] for j in others) == 1, f"leave_{i}"
        for j in others:
            if i != 0 and j != 0:
                model += u[i] - u[j] + (n - 1) * x[i, j] <= n - 2, f"place_{j}_after_{i}"
    for j in range(n):
        model += lpSum(x[i, j] for i in range(n) if i != j) == 1, f"enter_{j}"
    model += lpSum(travel_costs)

    solved = solve_model(model, budget, settings)
    return solved.outcome([0, *(1 + np.argsort(solved.of(u.values()))).tolist()] if solved.found else None)
