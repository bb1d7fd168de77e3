"""Prove the best zones."""

import math

import numpy as np

from ..arrays import Ints
from ..budget import Budget
from ..milp import MilpSettings
from ..outcome import Outcome, shortfall
from . import milp
from .instance import Zones, score
from .terms import terms_of


def prove(instance: Zones, start: Ints, budget: Budget) -> Outcome:
    """No lot is worth more among others than it is alone, so the p best alone give a bound.

    They attain it where lots do not affect one another, or happen to lie apart. Otherwise HiGHS takes over.
    """
    terms = terms_of(instance)
    alone = terms.own + np.append(terms.reached, 0.0)[terms.neighbours].sum(axis=1)
    best_alone = np.argsort(-alone, kind="stable")[: instance.p]
    bound = math.fsum(alone[best_alone])
    best = max(best_alone, start, key=lambda zones: score(instance, zones))
    if shortfall(score(instance, best), bound, "max") <= 0:
        return Outcome(best, bound, proven=True)
    outcome = milp.solve_with(instance, budget, MilpSettings(backend="highs"), tightened=True)
    if outcome.proven:
        return outcome
    if outcome.solution is not None:
        best = max(best, outcome.solution, key=lambda zones: score(instance, zones))
    return Outcome(best, bound if outcome.bound is None else min(bound, outcome.bound))
