"""Recover what a solution file leaves out: the digits that were not printed, or the continuous variables.

Each is a linear programme. Its answer is only a proposal, which the scorer then checks like any other point.
"""

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..errors import InvalidSolution
from ..milp.matrix import CONTINUOUS_TOLERANCE, INTEGER_TOLERANCE, Mip

_SECONDS = 60.0
_SOLVER_TOLERANCE = CONTINUOUS_TOLERANCE / 10
"""By how much the solver's own point may have missed a row, before it was rounded."""
_OBJECTIVE_WEIGHT = 1e4
"""Meeting the stated objective matters this much more than moving one value across its whole rounding."""


def fault_of(mip: Mip, point: Floats) -> str | None:
    """What the scorer would say against the point."""
    try:
        mip.check(mip.rounded(point))
    except InvalidSolution as error:
        return str(error)
    return None


def rounding_radii(mip: Mip, point: Floats, digits: int | None) -> Floats:
    """Half a unit in the last printed digit. Zeros are exact, and so are integers whose every digit is printed."""
    if digits is None:
        return np.zeros(len(point))
    with np.errstate(divide="ignore"):
        radii = 0.5 * 10.0 ** (np.floor(np.log10(np.abs(point))) + 1 - digits)
    return np.where(mip.integer & (radii < 1), 0.0, radii)


def is_surely_broken(mip: Mip, point: Floats, radii: Floats) -> bool:
    """Whether some integrality, bound or row fails by more than rounding and the scorer's tolerance can explain."""
    if np.any(mip.integer & (np.abs(point - np.rint(point)) > 2 * INTEGER_TOLERANCE)):
        return True
    point = np.where(mip.integer, np.rint(point), point)
    margins = radii + ~mip.integer * CONTINUOUS_TOLERANCE * np.maximum(1, np.abs(point))
    if np.any((point + margins < mip.lower) | (point - margins > mip.upper)):
        return True
    activities = mip.matrix @ point
    reach = abs(mip.matrix) @ (margins + 1e-9 * np.abs(point))
    return bool(np.any((activities + reach < mip.row_lower) | (activities - reach > mip.row_upper)))


def unrounded(mip: Mip, point: Floats, radii: Floats, objective: float) -> Floats | None:
    """A feasible point that prints as `point` does. Its objective is the nearest to `objective`, and not the best.

    With x = point + radii * (up - down) and up, down in [0, 1], minimise the sum of up and down, plus a large
    multiple of the distance from the objective.
    """
    point = np.where(mip.integer, np.rint(point), point)
    movable = np.flatnonzero((radii > 0) & ~mip.integer)
    if not len(movable):
        return None
    steps = radii[movable]
    effects = sparse.csr_array(mip.matrix[:, movable] @ sparse.diags_array(steps))
    reach = abs(effects) @ np.ones(len(movable))
    rows = np.flatnonzero(reach)
    # Each row is scaled by its reach, which is far below a solver's tolerances.
    effects = sparse.diags_array(1 / reach[rows]) @ effects[rows]
    activities = mip.matrix @ point
    allowance = _SOLVER_TOLERANCE * np.minimum(1, mip.largest_by_row(np.abs(mip.factors) * ~mip.integer[mip.columns]))
    row_lower = (mip.row_lower - allowance - activities)[rows] / reach[rows]
    row_upper = (mip.row_upper + allowance - activities)[rows] / reach[rows]

    gains = mip.costs[movable] * steps
    scale = np.abs(gains).sum() or 1.0
    gap = (objective - mip.value(point)) / scale
    gains = sparse.csr_array([gains / scale])
    misses = sparse.csr_array([[1.0, -1.0]])
    matrix = sparse.csr_array(sparse.bmat([[effects, -effects, None], [gains, -gains, misses]]))
    room_up = (mip.upper - point)[movable] / steps
    room_down = (point - mip.lower)[movable] / steps
    least = np.concatenate([np.clip(-room_down, 0, 1), np.clip(-room_up, 0, 1), [0, 0]])
    most = np.concatenate([np.clip(room_up, 0, 1), np.clip(room_down, 0, 1), [np.inf, np.inf]])
    costs = np.append(np.ones(2 * len(movable)), [_OBJECTIVE_WEIGHT] * 2)
    moves = _minimise(costs, matrix, np.append(row_lower, gap), np.append(row_upper, gap), least, most)
    if moves is None:
        return None
    up, down = np.split(moves[:-2], 2)
    point[movable] += steps * (up - down)
    return point if fault_of(mip, point) is None else None


def completed(mip: Mip, point: Floats, missing: list[int]) -> Floats | None:
    """The point with the best values for its `missing` continuous variables, if there are any that fit."""
    point = np.where(mip.integer, np.rint(point), point)
    lower = point.copy()
    upper = point.copy()
    lower[missing] = mip.lower[missing]
    upper[missing] = mip.upper[missing]
    costs = -mip.costs if mip.sense == "max" else mip.costs
    found = _minimise(costs, mip.matrix, mip.row_lower, mip.row_upper, lower, upper)
    if found is None:
        return None
    point[missing] = found[missing]
    return point if fault_of(mip, point) is None else None


def _minimise(
    costs: Floats, matrix: sparse.csr_array, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
) -> Floats | None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    indices = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)  # SciPy 1.13 takes no wider ones.
    narrow = sparse.csr_array((matrix.data, *indices), shape=matrix.shape)
    rows = LinearConstraint(narrow, row_lower, row_upper)  # pyright: ignore[reportArgumentType]
    result = milp(costs, constraints=rows, bounds=Bounds(lower, upper), options={"time_limit": _SECONDS})
    return np.asarray(result.x, dtype=float) if result.success else None
