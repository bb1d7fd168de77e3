"""The proof: branch and bound while that is quick, then the MILP while that is small, and else only a bound."""

from typing import Any

from numpy.random import Generator

from ..budget import Budget
from ..milp import MilpSettings
from ..outcome import Outcome, shortfall
from . import milp
from .bounds import fitness_bound
from .branching import branch
from .instance import Town
from .network import fitness, layout_of, network_of, solution_of

_MOST_CANDIDATES_TO_BRANCH = 200
_BRANCHING_WORK = 1e10
"""Nodes times homes: about a minute. Wherever branching ends, it has been far quicker than the MILP."""
_MOST_TERMS = 200_000


def prove(town: Town, start: Any, rng: Generator, budget: Budget) -> Outcome:
    """An optimal solution, or else the best one known, which is no worse than `start`, with an upper bound."""
    network, terms = network_of(town), milp.terms(town)
    layout = layout_of(network, start)
    budget.report(fitness(network, layout))
    bound = fitness_bound(network)
    proven = shortfall(fitness(network, layout), bound, "max") <= 0
    if not proven and town.candidates <= _MOST_CANDIDATES_TO_BRANCH:
        layout, proven = branch(network, layout, budget.part(0.8 if terms <= _MOST_TERMS else 1), _BRANCHING_WORK)
    if not proven and not budget.out_of_time() and terms <= _MOST_TERMS:
        outcome = milp.solve(town, rng, budget, MilpSettings(backend="highs"))
        if outcome.solution is not None:
            layout = max(layout, layout_of(network, outcome.solution), key=lambda one: fitness(network, one))
        bound, proven = bound if outcome.bound is None else min(bound, outcome.bound), outcome.proven
    value = fitness(network, layout)
    budget.report(value)
    note = "" if proven or terms <= _MOST_TERMS else "no proof at this size; the optimum is within the bound"
    return Outcome(solution_of(network, layout), value if proven else max(bound, value), proven, note)
