"""A PuLP model's objective, in the form that a back end resolves best."""

import math
from typing import Any

import numpy as np
import pulp

from ..proofs import Incumbent, Scale


class Objective:
    """`constant` plus `costs` times `variables`, which lie between 0 and 1. What every solution pays is taken out."""

    def __init__(self, model: Any) -> None:
        terms = list(model.objective.items())
        costs = {variable.name: float(cost) for variable, cost in terms}
        paid = [float(model.objective.constant)]
        for constraint in model.constraints():
            if constraint.sense == pulp.LpConstraintEQ and (row := list(constraint.items())):
                least = min(costs.get(variable.name, 0.0) if factor == 1 else 0.0 for variable, factor in row)
                if least > 0:
                    paid.append(-constraint.constant * least)
                    costs.update({variable.name: costs[variable.name] - least for variable, _ in row})
        self.variables = [variable for variable, _ in terms]
        self.costs, self.constant = np.array(list(costs.values())), math.fsum(paid)
        self.floor = math.fsum([*paid, *self.costs[self.costs < 0]])
        """No solution costs less."""

    def scale_for(self, best: Incumbent) -> Scale:
        """No cost need be higher than what would make any solution worse than the incumbent."""
        largest = max(min(self.costs.max(initial=0.0), best.cost - self.floor), -self.costs.min(initial=0.0))
        at_stake = largest if best.solution is None else max(largest, abs(best.cost - self.constant))
        return Scale.fitting(float(at_stake), best.step)

    def scaled(self, scale: Scale) -> Any:
        costs = scale.apply(self.costs).tolist()
        return pulp.lpSum(cost * variable for cost, variable in zip(costs, self.variables, strict=True))
