"""The proof: branch and bound while that is quick, then the MILP while that is small, and else only a bound."""

import math
from functools import partial
from typing import Any

from ..budget import Budget
from ..milp import HIGHS, solve_model
from ..outcome import Outcome
from ..proofs import Incumbent
from . import milp
from .bounds import fitness_bound
from .branching import branch
from .instance import Town, score
from .network import network_of

_MOST_CANDIDATES_TO_BRANCH = 200
_BRANCHING_WORK = 1e10
"""Nodes times homes: about a minute. Wherever branching ends, it has been far quicker than the MILP."""
_MOST_TERMS = 200_000


def prove(town: Town, start: Any, budget: Budget) -> Outcome:
    """An optimal solution, or else the best one known, which is no worse than `start`, with an upper bound."""
    network, milp_fits = network_of(town), milp.terms(town) <= _MOST_TERMS
    best = Incumbent.of_maximum(partial(score, town), budget, bound=fitness_bound(network))
    best.offer(start)
    best.offer_start()
    may_branch = not best.proven and town.candidates <= _MOST_CANDIDATES_TO_BRANCH
    if may_branch and branch(network, best, budget.part(0.8 if milp_fits else 1), _BRANCHING_WORK):
        best.raise_bound(math.inf)
    if milp_fits:
        return best.outcome(solve_model(partial(milp.build, town, budget), best, HIGHS))
    return best.outcome("" if best.proven else "no proof at this size; the optimum is within the bound")
