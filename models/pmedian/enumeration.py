"""Prove a tiny instance by pricing every choice of sites, which needs nothing compiled."""

import itertools
import math

import numpy as np

from ..budget import Budget
from ..outcome import Outcome
from ..proofs import Incumbent
from .instance import PMedian, unservable
from .weighted import weighted

MOST_LOOKUPS = 100_000
"""Choices times p times clients: about a millisecond's work."""


def is_tiny(instance: PMedian) -> bool:
    lookups = len(instance.costs) * instance.p
    return instance.sites * lookups <= MOST_LOOKUPS and math.comb(instance.sites, instance.p) * lookups <= MOST_LOOKUPS


def enumerate_sites(instance: PMedian, budget: Budget) -> Outcome:
    table = weighted(instance)
    choices = np.array(list(itertools.combinations(range(instance.sites), instance.p)))
    totals = table.costs[:, choices].min(axis=2).sum(axis=0)
    best = Incumbent(table.total, budget, step=table.step, ceiling=table.penalty)
    for sites in choices[totals <= totals.min() * (1 + 1e-10)]:  # Those that rounding may have ranked wrongly.
        best.offer(sites)
    best.raise_bound(math.inf)
    return best.outcome(if_infeasible=unservable(instance))
