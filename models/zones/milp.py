"""A MILP for all three models."""

import numpy as np
from pulp import lpSum

from ..budget import Budget
from ..milp import MilpSettings, new_model, require_room, solve_model
from ..outcome import Outcome
from .instance import Zones
from .terms import terms_of


def solve(instance: Zones, rng: np.random.Generator, budget: Budget, settings: MilpSettings) -> Outcome:
    """x(j) marks a lot, y(m) a zone without one that a lot reaches, and z(i,j) lots on two neighbouring zones.

    No coefficient is negative, so y and z rise to their logical values and need not be binary.
    """
    require_room(36 * instance.demand.size)
    own, reached, paired, neighbours = (part.tolist() for part in terms_of(instance))
    model = new_model()
    x = [model.add_variable(f"x_{j}", cat="Binary") for j in range(len(own))]
    model += lpSum(x) == instance.p, "build_p_lots"
    attracted = [own[j] * x[j] for j in range(len(own))]
    for m, padded in enumerate(neighbours):
        around = [j for j in padded if j >= 0]
        if budget.out_of_time():
            return Outcome()
        if around:
            y = model.add_variable(f"y_{m}", 0, 1)
            model += y <= 1 - x[m], f"reach_{m}_only_without_a_lot"
            model += y <= lpSum(x[j] for j in around), f"reach_{m}_only_from_beside_it"
            attracted.append(reached[m] * y)
        for j in (j for j in around if j > m):
            z = model.add_variable(f"z_{m}_{j}", 0, 1)
            model += z <= x[m], f"pair_{m}_{j}_needs_the_first"
            model += z <= x[j], f"pair_{m}_{j}_needs_the_second"
            attracted.append((paired[m] + paired[j]) * z)
    model += -lpSum(attracted)

    solved = solve_model(model, budget, settings)
    return solved.outcome(np.flatnonzero(solved.of(x)) if solved.found else None, negated=True)
