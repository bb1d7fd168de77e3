"""Tell whether a model's objective has no limit. CBC calls some such models optimal, and HiGHS some infeasible."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..budget import Budget
from . import highs
from .matrix import Mip

_RAY_TOLERANCE = 1e-12
"""Of a sum's terms: a few thousand roundings, and far below the feasibility tolerance by which an LP may cheat."""


def improving_ray(mip: Mip, budget: Budget) -> Floats | None:
    """A direction in which every feasible point stays feasible and improves, or None if none is found.

    With rational data, a MILP that has such a ray is unbounded as soon as it is feasible (Meyer, 1974). The ray is
    the optimum of an LP over the recession cone within the unit box, and is checked here.
    """
    cone = replace(
        mip,
        constant=0.0,
        lower=np.where(np.isinf(mip.lower), -1.0, 0.0),
        upper=np.where(np.isinf(mip.upper), 1.0, 0.0),
        row_lower=np.where(np.isinf(mip.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(mip.row_upper), np.inf, 0.0),
    )
    ray = highs.relaxed_point(cone, budget)
    if ray is None:
        return None
    ray = np.where(np.abs(ray) > _RAY_TOLERANCE, ray, 0.0)
    terms = mip.factors * ray[mip.columns]
    sums = mip.by_row(terms)
    slack = _RAY_TOLERANCE * mip.by_row(np.abs(terms))
    stays_feasible = ((cone.row_lower - slack <= sums) & (sums <= cone.row_upper + slack)).all()
    gains = mip.costs * ray * (-1 if mip.sense == "min" else 1)
    return ray if stays_feasible and gains.sum() > _RAY_TOLERANCE * np.abs(gains).sum() else None
