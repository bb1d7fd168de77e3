"""A HiGHS model that is built from arrays."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats


def new_solver() -> Any:
    """A silent HiGHS that closes the gap fully. It has one thread."""
    # HiGHS fails if the number of threads changes in a process, as it does where the user has run HiGHS too.
    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    return solver


def add_columns(solver: Any, costs: Floats, lower: Any = 0.0, upper: Any = 1.0) -> None:
    """Append continuous columns with no coefficients yet."""
    count, none = len(costs), np.zeros(0, dtype=np.int32)
    bounds = (np.broadcast_to(bound, count).astype(np.float64) for bound in (lower, upper))
    solver.addCols(count, np.asarray(costs, dtype=np.float64), *bounds, 0, none, none, np.zeros(0))


def add_rows(solver: Any, matrix: Any, lower: Any = -np.inf, upper: Any = np.inf) -> None:
    """Append the rows `lower <= matrix @ columns <= upper`."""
    rows = sparse.csr_array(matrix, dtype=np.float64)
    count = rows.shape[0]
    bounds = (np.broadcast_to(bound, count).astype(np.float64) for bound in (lower, upper))
    status = solver.addRows(
        count, *bounds, rows.nnz, rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
    )
    if status == highspy.HighsStatus.kError:  # A loop that adds cuts would otherwise never end.
        raise RuntimeError("HiGHS refused the rows")
