"""Read TSP instances from TSPLIB files, from tables and from arrays."""

from typing import Any

import numpy as np

from ..distances import Rounding
from ..errors import InputError
from ..files.grid import is_frame, is_workbook, read_grid
from ..files.matrix import find_matrix
from ..files.tables import POINT_LAYOUTS, LabelledMatrix, TableOptions, find_table, missing_header
from ..files.text import is_path, read_text
from ..files.tsplib import is_tsplib, parse_tsplib
from .instance import TSP


class ReadOptions(TableOptions):
    rounding: Rounding | None = None


def read(source: Any, settings: ReadOptions) -> TSP:
    """A square array is a cost matrix, and any other holds coordinates. A file's format is told from its content."""
    if not is_path(source) and not is_frame(source):
        return _from_array(source, settings.rounding or "none")
    if is_path(source) and not is_workbook(source) and is_tsplib(text := read_text(source, settings.encoding)):
        file = parse_tsplib(text, source, settings.rounding)
        if len(file.fixed_edges):
            raise InputError(f"{source}: fixed edges are not supported; remove FIXED_EDGES_SECTION for the plain TSP")
        return TSP(file.weights, file.coordinates, file.metric, file.rounding, positions=file.positions)
    grid = read_grid(source, settings.encoding, settings.sheet)
    table = find_table(grid, POINT_LAYOUTS, settings)
    if table is not None:
        points, metric = table.points()
        return TSP(coordinates=points, metric=metric, rounding=settings.rounding or "none", ids=table.ids())
    matrix = find_matrix(grid, settings)
    if matrix is None:
        raise missing_header(grid, POINT_LAYOUTS)
    return _from_labelled(matrix, grid.name, settings.rounding or "none")


def _from_array(source: Any, rounding: Rounding) -> TSP:
    try:
        array = np.asarray(source, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("give a square matrix of costs, or a row of coordinates for each city") from None
    if array.ndim == 2 and array.shape[1] in (2, 3) and len(array) != array.shape[1]:
        return TSP(coordinates=array, rounding=rounding)
    if array.shape in ((2, 2), (3, 3)) and np.nan_to_num(array.diagonal(), posinf=0).any():
        raise InputError("the array may hold costs or coordinates; give TSP(matrix=...) or TSP(coordinates=...)")
    return TSP(matrix=array, rounding=rounding)


def _from_labelled(matrix: LabelledMatrix, name: str, rounding: Rounding) -> TSP:
    ids, column_of = matrix.row_ids, {city: column for column, city in enumerate(matrix.column_ids)}
    if unmatched := sorted(set(ids) ^ set(column_of)):
        has, lacks = ("column", "row") if unmatched[0] in column_of else ("row", "column")
        raise InputError(f"{name}: '{unmatched[0]}' has a {has} but no {lacks}; give every city both")
    costs = matrix.values[:, [column_of[city] for city in ids]]
    np.fill_diagonal(costs, 0)
    if np.isinf(costs).any():
        a, b = np.argwhere(np.isinf(costs))[0]
        raise InputError(f"{name}: the cost from '{ids[a]}' to '{ids[b]}' is empty; give one, large if there is no way")
    return TSP(matrix=costs, rounding=rounding, ids=ids)
