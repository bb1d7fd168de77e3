"""The p-median on the pairs that Lagrangian fixing left, as a compact MILP for HiGHS."""

from typing import Any

import numpy as np
from scipy import sparse

from ..milp import highs
from ..outcome import Outcome
from .lagrangian import CLOSED, OPEN, Fixings, Pairs


def solve_reduced(pairs: Pairs, fixings: Fixings, p: int, seconds: float) -> Outcome:
    """Elloumi's radius model (2010): z(i,k) says that client i finds no open site at its k cheapest costs.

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
    scale, constant = highs.objective_scale(steps), float(level_cost[is_first].sum())

    solver = highs.new_solver()
    highs.add_columns(solver, np.zeros(sites), lower=fixings == OPEN, upper=fixings != CLOSED)
    highs.add_columns(solver, scale * steps)
    highs.make_integer(solver, range(sites))
    y_terms = sparse.coo_array((np.ones(len(pairs.site)), (level_of_pair, pairs.site)), shape=(levels, sites))
    z_terms: Any = (sparse.eye_array(levels) - sparse.eye_array(levels, k=-1)).tocsc()
    highs.add_rows(solver, sparse.hstack([y_terms, z_terms[:, inner]]), lower=is_first)
    highs.add_rows(solver, np.ones((1, sites)), lower=p, upper=p)

    answer = highs.solve_mip(solver, seconds)
    solution = None if answer.values is None else np.flatnonzero(answer.values[:sites] > 0.5)
    return Outcome(solution, None if answer.bound is None else answer.bound / scale + constant, answer.complete)
