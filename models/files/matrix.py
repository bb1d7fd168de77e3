"""A labelled matrix: ids across the top and down the side."""

import numpy as np

from .grid import Grid, Row
from .numbers import is_numeric
from .tables import HEADER_SEARCH_ROWS, SYNONYMS, LabelledMatrix, Table, TableOptions, header_key, rows_below

_TABLE_HEADERS = {word for name in ("x", "y", "lat", "lon", "cost", "weight") for word in (name, *SYNONYMS[name])}


def find_matrix(grid: Grid, options: TableOptions) -> LabelledMatrix | None:
    """The matrix, with infinity for empty cells and without columns of remarks. None if the grid is not one."""
    grid, left = _from_header(grid)
    header = grid.rows[0].cells
    row_labels = {row.cells[left] for row in grid.rows[1:] if len(row.cells) > left}
    # A table of points with a misspelt header must not pass as a matrix.
    misread = any(header_key(cell) in _TABLE_HEADERS and cell not in row_labels for cell in header[left + 1 :])
    if options.columns or is_numeric(header[left]) or len(header) == left + 1 or misread:
        return None
    places = {str(place): place for place in range(left, len(header))}
    table = Table(grid, "matrix", header, places, rows_below(grid, 0), options.decimal)
    side, *columns = places
    while len(columns) > 1 and _holds_remarks(table, columns[-1]):
        columns.pop()
    ids = [str(header[places[column]]) for column in columns]
    if "" in ids or len(set(ids)) < len(ids):
        raise grid.fault(grid.rows[0], "an id in the header is empty or repeated; make the ids distinct")
    table.require_cells(places[columns[-1]] + 1)
    values = np.column_stack([table.numbers(column, blank=np.inf) for column in columns])
    return LabelledMatrix(table.ids(side), tuple(ids), values)


def _from_header(grid: Grid) -> tuple[Grid, int]:
    """The grid without any title, and the place of its first column that is not empty."""
    top = grid.rows[:HEADER_SEARCH_ROWS]
    left = min(next(place for place, cell in enumerate(row.cells) if cell) for row in top)
    widths = [max(place for place, cell in enumerate(row.cells) if cell) + 1 for row in top]
    # R writes no corner cell, so a header may be one cell short.
    least = max(widths) - (max(widths) > left + 2)
    index = next(index for index, width in enumerate(widths) if width >= least)
    header = [""] * (max(widths) - widths[index]) + top[index].cells[: widths[index]]
    return Grid(grid.name, [Row(top[index].line, header), *grid.rows[index + 1 :]], grid.delimiter), left


def _holds_remarks(table: Table, column: str) -> bool:
    """Words in every cell that is filled, and so not a mistyped number."""
    filled = [cell for cell in table.cells(column) if cell]
    return bool(filled) and all(len(cell) > 3 and not is_numeric(cell) and cell[0].isalpha() for cell in filled)
