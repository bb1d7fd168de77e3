"""What planners often do: choose the sites as if they had no capacities, then assign the clients within those."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...models import Budget, Outcome
from ...models.facility import Facility, score
from ...models.facility.instance import plan
from . import warm_start


def solve(instance: Facility, rng: Generator, budget: Budget) -> Outcome:
    """Both stages are exact, but the whole is still a heuristic. It proves nothing."""
    unlimited = replace(instance, capacities=np.full(instance.sites, np.inf))
    first = warm_start.solve(unlimited, rng, budget.part(0.5))
    if not first.proven:
        budget.stop("time_limit")
    if first.solution is None:
        return Outcome()
    sites = first.solution["sites"]
    chosen = Facility(
        costs=instance.costs[:, sites],
        weights=instance.weights,
        loads=instance.loads,
        capacities=instance.capacities[sites],
        opening_costs=instance.opening_costs[sites],
        p=len(sites),
        fixed=tuple(range(len(sites))),
    )
    second = warm_start.solve(chosen, rng, budget.part(1.0))
    if not second.proven:
        budget.stop("time_limit")
    if second.solution is None:
        note = "the clients do not fit into the sites of the first stage; try memetic or exact"
        return Outcome(note=note if second.proven else "")
    solution = plan(sites, sites[second.solution["assignment"]])
    budget.report(score(instance, solution), solution)
    return Outcome(solution)
