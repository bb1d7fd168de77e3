"""Which column of a table of pairs holds the costs. One whose header says so is read or asked about."""

import re
from collections.abc import Sequence
from dataclasses import replace

from .cells import Grid, QuantityCell, Row
from .headers import OWN, has_word, rank, words
from .numbers import is_count, is_missing, is_numeric
from .options import LayoutOptions
from .tables import HEADER_SEARCH_ROWS, Table
from .units import is_a_moment, unit_named, unit_of_header


def with_preferred_cost(grid: Grid, options: LayoutOptions) -> LayoutOptions:
    """Of a duration and a distance, choose the one of the dimension that the problem asks for."""
    dimension = grid.options.get("preferred")
    for row in grid.rows[:HEADER_SEARCH_ROWS] if dimension and "cost" not in options.columns else ():
        names = [cell for cell in row.cells if _is_named_as_a_cost(cell) and not is_numeric(cell)]
        fitting = [name for name in names if unit_of_header(name).dimension == dimension]
        if len(names) > 1 and len(fitting) == 1 and not any(rank("cost", name) == OWN for name in names):
            return options.model_copy(update={"columns": options.columns | {"cost": fitting[0]}})
    return options


def cost_columns(table: Table, claimed: Sequence[int]) -> list[int]:
    """All that compete for it: those named like costs or, without any, the columns of numbers that are no ids."""
    header = table.header
    others = [place for place in range(len(header)) if place not in [*table.places.values(), *claimed]]
    cells = {place: [cell for row in table.rows for cell in row.cells[place : place + 1]] for place in others}
    plain = [place for place in others if any(is_numeric(c) and not isinstance(c, QuantityCell) for c in cells[place])]
    with_units = [place for place in others if any(isinstance(cell, QuantityCell) for cell in cells[place])]
    with_units = [place for place in with_units if not is_a_moment(header[place])]
    named = [place for place in others if rank("cost", header[place]) is not None]
    numbers = [place for place in named if place in plain and place not in with_units]
    # Beside the numbers of a distance, its text says the same again.
    dimensions = {unit_of_header(header[place]).dimension for place in numbers} - {""}
    texts = [
        place for place in named if place in with_units and unit_of_header(header[place]).dimension not in dimensions
    ]
    if numbers or texts:
        return sorted([*numbers, *texts])
    if unreadable := [place for place in named if _is_meant_as_the_cost(header[place], cells[place])]:
        return [place for place in unreadable if any(cells[place])]
    return [place for place in sorted({*plain, *with_units}) if not _holds_ids(header[place], cells[place], place)]


def _is_named_as_a_cost(header: str) -> bool:
    return rank("cost", header) is not None and not is_a_moment(header) and not has_word(header, "unit units text")


def _is_meant_as_the_cost(header: str, cells: list[str]) -> bool:
    """Words under a header such as Time of day are only remarks."""
    has_digits = any(re.search(r"\d", cell) for cell in cells)
    return _is_named_as_a_cost(header) and (has_digits or len(words(header)) == 1)


def _holds_ids(header: str, cells: list[str], place: int) -> bool:
    """pandas numbers the rows in a first column without a header."""
    return has_word(header, "id ids fid oid objectid gid uid index idx row") or (
        place == 0 and not header and is_count(cells)
    )


def with_unit_column(table: Table) -> Table:
    """With each cost followed by its unit, if those stand in a column of their own."""
    cost = table.places["cost"]
    dimension = unit_of_header(table.header[cost]).dimension
    for place, header in enumerate(table.header):
        if place in table.places.values() or not has_word(header, "unit units uom einheit"):
            continue
        joined = replace(table, places=table.places | {"unit": place})
        units = [unit_named(cell) for cell in joined.cells("unit") if cell]
        if units and all(units) and unit_of_header(header).dimension in ("", dimension):
            return replace(joined, rows=[_with_unit(row, cost, place) for row in table.rows])
    return table


def _with_unit(row: Row, cost: int, unit: int) -> Row:
    cells = list(row.cells)
    if len(cells) > max(cost, unit) and cells[unit] and not is_missing(cells[cost]) and cells[cost][-1].isdigit():
        cells[cost] = f"{cells[cost]} {cells[unit]}"
    return Row(row.line, cells)
