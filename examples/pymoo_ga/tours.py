"""pymoo's GA for permutations, as a truegap solver for the TSP."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling


class Tours(Problem):
    def __init__(self, costs):
        super().__init__(n_var=len(costs), n_obj=1, xl=0, xu=len(costs) - 1, vtype=int)
        self.costs = costs

    def _evaluate(self, tours, out, *args, **kwargs):
        out["F"] = self.costs[tours, np.roll(tours, -1, axis=1)].sum(axis=1)


def solve(instance, rng, budget, population=30):
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    algorithm = GA(pop_size=population, eliminate_duplicates=True, **operators)
    algorithm.setup(Tours(instance.costs), termination=NoTermination(), seed=int(rng.integers(2**31)))
    for _ in budget.steps(default=200):
        algorithm.next()
        budget.report(algorithm.opt[0].F[0])
    return algorithm.opt[0].X
