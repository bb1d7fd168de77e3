"""The model as it stands, on either back end."""

from functools import partial

from numpy.random import Generator

from ..budget import Budget
from ..milp import MilpSettings
from ..milp.adapter import Backend
from ..milp.cross_check import prove
from ..milp.matrix import Mip
from ..outcome import Outcome
from .scorer import point_of, values_of


class ExactSettings(MilpSettings):
    backend: Backend = "highs"


def solve(instance: Mip, rng: Generator, budget: Budget, settings: MilpSettings) -> Outcome:
    start = None if budget.start is None else point_of(instance, budget.start)
    return prove(instance, budget, partial(values_of, instance), settings.backend, start)


def solve_exactly(instance: Mip, rng: Generator, budget: Budget, settings: ExactSettings) -> Outcome:
    return solve(instance, rng, budget, settings)
