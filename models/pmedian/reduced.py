"""The p-median on the pairs that Lagrangian fixing left, as a compact MILP for HiGHS."""

import math

import numpy as np
from scipy import sparse

from ..milp import highs
from ..milp.answer import Answer
from ..proofs import Incumbent, Scale
from .lagrangian import CLOSED, OPEN, Fixings, Pairs


def solve_reduced(pairs: Pairs, fixings: Fixings, p: int, best: Incumbent) -> None:
    """Give `best` the solutions and the bound of Elloumi's radius model (2010).

    z(i,k) says that client i finds no open site at its k cheapest costs.

    min  sum over clients of c(i,1) + sum_k (c(i,k+1) - c(i,k)) z(i,k)
    z(i,k) + sum of y(j) at cost c(i,k) >= z(i,k-1),   z(i,0) = 1,   z(i,last) = 0
    sum y = p
    """
    sites = len(fixings)
    opens_client = np.zeros(len(pairs.site), dtype=bool)
    opens_client[pairs.start[:-1]] = True
    opens_level = opens_client | (np.diff(pairs.cost, prepend=-1.0) != 0)
    level_of_pair = np.cumsum(opens_level) - 1
    level_cost, is_first = pairs.cost[opens_level], opens_client[opens_level]
    levels = len(level_cost)
    inner = np.flatnonzero(~is_first[1:])
    steps = level_cost[inner + 1] - level_cost[inner]
    constant = math.fsum(level_cost[is_first])
    scale = Scale.fitting(max(0.0, min(best.cost - constant, steps.sum())), best.step)

    solver = highs.new_solver()
    highs.add_columns(solver, np.zeros(sites), lower=fixings == OPEN, upper=fixings != CLOSED)
    highs.add_columns(solver, scale.apply(steps))
    highs.make_integer(solver, range(sites))
    y_terms = sparse.coo_array((np.ones(len(pairs.site)), (level_of_pair, pairs.site)), shape=(levels, sites))
    z_terms = (sparse.eye_array(levels) - sparse.eye_array(levels, k=-1)).tocsc()
    highs.add_rows(solver, sparse.hstack([y_terms, z_terms[:, inner]]), lower=is_first)
    highs.add_rows(solver, np.ones((1, sites)), lower=p, upper=p)

    def take(answer: Answer) -> None:
        if answer.values is not None and len(chosen := np.flatnonzero(answer.values[:sites] > 0.5)) == p:
            best.offer(chosen)
        best.raise_bound(constant + scale.safe_bound(answer.bound))

    take(highs.solve_mip(solver, best.budget, take))
