"""The textbook p-median model (ReVelle and Swain, 1970)."""

import numpy as np
from pulp import lpSum

from ..budget import Budget
from ..milp import MilpSettings, new_model, require_room, solve_model
from ..outcome import Outcome
from .instance import PMedian


def solve(instance: PMedian, rng: np.random.Generator, budget: Budget, settings: MilpSettings) -> Outcome:
    """y(j) opens site j, and x(i,j) serves client i from it. Whole y make a whole x optimal, so x is continuous."""
    require_room(4 * instance.costs.size)
    model = new_model()
    y = [model.add_variable(f"y_{j}", cat="Binary") for j in range(instance.sites)]
    model += lpSum(y) == instance.p, "open_p_sites"
    service_costs = []
    for i, (costs, weight) in enumerate(zip(instance.costs.tolist(), instance.weights.tolist(), strict=True)):
        x = {j: model.add_variable(f"x_{i}_{j}", 0, 1) for j, cost in enumerate(costs) if cost < np.inf}
        if not x or budget.out_of_time():
            return Outcome(proven=not x)
        model += lpSum(x.values()) == 1, f"serve_{i}"
        for j in x:
            model += x[j] <= y[j], f"serve_{i}_only_if_{j}_is_open"
        service_costs.append(lpSum(weight * costs[j] * x[j] for j in x))
    model += lpSum(service_costs)

    solved = solve_model(model, budget, settings)
    return solved.outcome(np.flatnonzero(solved.of(y)) if solved.found else None)
