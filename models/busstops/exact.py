"""The proof: branch and bound while that is quick, then a bound from prices, then the MILP while that is small."""

import math
from functools import partial
from typing import Any

from ..budget import Budget
from ..milp import HIGHS, solve_model
from ..outcome import Outcome
from ..proofs import Incumbent
from . import milp
from .agreement import tighten
from .bounds import fitness_bound
from .branching import branch
from .instance import UNPROFITABLE, Town, score
from .network import network_of

_MOST_CANDIDATES_TO_BRANCH = 200
_BRANCHING_WORK = 1e10
"""Nodes times homes: about a minute. Wherever branching ends, it has been far quicker than the MILP."""
_MOST_TERMS = 200_000
_MOST_TERMS_TO_PRICE, _MOST_STOPS_TO_PRICE = 2e9, 4000
_FEW_CANDIDATES = 60
"""Up to here branching is likely to end, and so goes before the prices."""


def prove(town: Town, start: Any, budget: Budget) -> Outcome:
    """An optimal solution, or else the best one known, which is no worse than any `start`, with an upper bound."""
    network, terms = network_of(town), milp.terms(town)
    best = Incumbent.of_maximum(partial(score, town), budget, bound=fitness_bound(network))
    if start is not None:
        best.offer(start)
    best.offer_start()
    if not best.proven and town.candidates <= _MOST_CANDIDATES_TO_BRANCH:
        share, work = (0.8, _BRANCHING_WORK) if town.candidates <= _FEW_CANDIDATES else (0.3, _BRANCHING_WORK / 10)
        if branch(network, best, budget.part(share), work):
            best.raise_bound(math.inf)
    if not best.proven and terms <= _MOST_TERMS_TO_PRICE and len(network.optional) <= _MOST_STOPS_TO_PRICE:
        tighten(network, best, budget.part(0.3 if terms <= _MOST_TERMS else 1))
    if terms <= _MOST_TERMS:
        note = solve_model(partial(milp.build, town, budget), best, HIGHS)
    else:
        note = "" if best.proven else "no proof at this size; the optimum is within the bound"
    return best.outcome(note, if_infeasible=UNPROFITABLE)
