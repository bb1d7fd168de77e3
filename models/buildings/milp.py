"""The study's model: a multiple-choice knapsack with two bounds."""

import numpy as np
from pulp import lpSum

from ..budget import Budget
from ..milp import MilpSettings, new_model, require_room, solve_model
from ..outcome import Outcome
from .instance import Buildings, infeasible, total_area


def solve(instance: Buildings, rng: np.random.Generator, budget: Budget, settings: MilpSettings) -> Outcome:
    """d(i,l) gives site i the height l."""
    if instance.out_of_reach:
        return infeasible(instance)
    require_room(4 * instance.areas.size)
    options = [np.flatnonzero(allowed).tolist() for allowed in instance.allowed]
    # The back ends' tolerances are absolute, so very small areas are lifted clear of them.
    lift = max(1.0, 1 / (float(instance.areas.max()) or 1.0))
    logs, areas = instance.log_probabilities.tolist(), (lift * instance.areas).tolist()
    model = new_model()
    d = {(i, h): model.add_variable(f"d_{i}_{h}", cat="Binary") for i, heights in enumerate(options) for h in heights}
    model += lpSum(-logs[i][h] * d[i, h] for i, h in d)
    for i, heights in enumerate(options):
        model += lpSum(d[i, h] for h in heights) == 1, f"one_height_at_{i}"
    if instance.reach[0] < instance.min_area:
        model += lpSum(areas[i][h] * d[i, h] for i, h in d) >= lift * instance.min_area, "enough_area"
    if instance.reach[1] > instance.max_area:
        model += lpSum(areas[i][h] * d[i, h] for i, h in d) <= lift * instance.max_area, "not_too_much_area"

    while (solved := solve_model(model, budget, settings)).found:
        chosen = [pair for pair, value in zip(d, solved.of(d.values()), strict=True) if value]
        columns = [h for _, h in chosen]
        if instance.limits[0] <= total_area(instance, columns) <= instance.limits[1]:
            return solved.outcome(columns, negated=True)
        # It met a bound only within the back end's tolerance.
        model += lpSum(d[pair] for pair in chosen) <= instance.sites - 1
    return infeasible(instance) if solved.proven else solved.outcome(None, negated=True)
