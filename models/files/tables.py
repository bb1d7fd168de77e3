"""The one reader of users' tables: finds the header, maps its names to ours, and turns cells into ids and numbers."""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import field_validator

from ..arrays import LARGEST_NUMBER, Floats
from ..distances import Metric
from ..errors import InputError, unknown
from ..memory import require_memory
from ..settings import Settings
from .grid import Grid, Row, read_grid
from .numbers import evident_mark, is_numeric, read_number

HEADER_SEARCH_ROWS = 30
SYNONYMS = {
    "id": ("name", "label", "node", "city", "code"),
    "x": ("easting", "xcoord", "xcoordinate"),
    "y": ("northing", "ycoord", "ycoordinate"),
    "lat": ("latitude", "緯度"),
    "lon": ("lng", "long", "longitude", "経度"),
    "weight": ("demand", "population", "需要"),
    "kind": ("type", "role"),
    "client": ("customer",),
    "site": ("facility",),
    "cost": ("distance", "time"),
    "from": ("origin", "source"),
    "to": ("destination", "target"),
    "probability": ("prob",),
}
_TOTAL_LABELS = ("total", "totals", "grandtotal", "sum", "summe", "合計", "計")
POINT_LAYOUTS = ("id,x,y", "id,lat,lon")


class TableOptions(Settings):
    """Options of every reader that takes tables."""

    columns: dict[str, str] = {}  # noqa: RUF012  Pydantic copies defaults.
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None

    @field_validator("columns", mode="before")
    @classmethod
    def _split_pairs(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        pairs = [pair.partition("=") for pair in re.split(r",(?=[^,=]*=)", value)]
        if not all(equals and theirs.strip() for _, equals, theirs in pairs):
            raise ValueError("write it as ours=theirs, for example client=Tract,cost=metres")
        return {ours.strip().lower(): theirs.strip() for ours, _, theirs in pairs}

    def for_one_table(self, wanted: Iterable[str], known: Iterable[str]) -> Self:
        """One `columns` serves all tables of a problem, which have the `known` names between them."""
        names, kept = dict.fromkeys(known), set(wanted)
        for ours in self.columns:
            if ours not in names:
                raise InputError(f"columns: {unknown('column', ours, names)}")
        return self.model_copy(update={"columns": {a: b for a, b in self.columns.items() if a in kept}})


class LabelledMatrix(NamedTuple):
    row_ids: tuple[str, ...]
    column_ids: tuple[str, ...]
    values: Floats


@dataclass(frozen=True)
class Table:
    """The rows below a header. `layout` is the set of required columns that the header matched."""

    grid: Grid
    layout: str
    header: list[str]
    places: dict[str, int]
    rows: list[Row]
    decimal: str | None

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.places

    def fault(self, row: int, column: str, cause: str) -> InputError:
        """The error for one cell. `cause` should end with the remedy."""
        return self.grid.fault(self.rows[row], cause, self.header[self.places[column]])

    def cells(self, column: str) -> list[str]:
        place = self.places[column]
        return [row.cells[place] if place < len(row.cells) else "" for row in self.rows]

    def require_cells(self, count: int) -> None:
        """Where an empty cell has a meaning, a line that was cut short must not pass as one."""
        for row in self.rows:
            if self.grid.delimiter and len(row.cells) < count:
                raise self.grid.fault(row, "there are fewer cells than headers; check that the file is complete")

    def texts(self, column: str) -> list[str]:
        """The column as text, with no cell empty."""
        cells = [str(cell) for cell in self.cells(column)]
        if "" in cells:
            raise self.fault(cells.index(""), column, "the cell is empty; fill it in or delete the row")
        return cells

    def ids(self, column: str = "id") -> tuple[str, ...]:
        """The column as distinct texts."""
        first_rows: dict[str, int] = {}
        for row, text in enumerate(self.texts(column)):
            if first_rows.setdefault(text, row) != row:
                earlier = self.rows[first_rows[text]].line
                raise self.fault(row, column, f"'{text}' is repeated from line {earlier}; make the ids distinct")
        return tuple(first_rows)

    def numbers(
        self, column: str, *, low: float = 0.0, high: float = LARGEST_NUMBER, blank: float | None = None
    ) -> Floats:
        """The column as numbers from `low` to `high`. Empty cells, and a missing column, give `blank` if it is set."""
        if column not in self and blank is not None:
            return np.full(len(self), blank)
        values = np.empty(len(self))
        cells = self.cells(column)
        mark = self.decimal or evident_mark(cells) or self._mark
        for row, cell in enumerate(cells):
            if not cell and blank is not None:
                values[row] = blank
                continue
            value = read_number(cell, mark or ".")
            if value is None:
                cause = f"'{cell[:40]}' is not a number; correct it" if cell else "the cell is empty; give a number"
                raise self.fault(row, column, cause)
            if mark is None and value != read_number(cell, ","):
                raise self.fault(
                    row, column, f"'{cell}' may be a decimal or thousands; give --decimal . or --decimal ,"
                )
            if not low <= value <= high:
                raise self.fault(row, column, f"{cell} is out of range; give a number from {low:g} to {high:g}")
            values[row] = value + 0.0  # Minus zero would change the instance's fingerprint.
        return values

    def points(self) -> tuple[Floats, Metric]:
        """The `x,y` or `lat,lon` columns, and the metric that goes with them."""
        if "lat" in self and "x" not in self:
            columns = [self.numbers("lat", low=-90, high=90), self.numbers("lon", low=-180, high=360)]
            return np.column_stack(columns), "great-circle"
        return np.column_stack([self.numbers(axis, low=-LARGEST_NUMBER) for axis in "xy"]), "euclidean"

    def pairs(self, first: str, second: str, value: str) -> LabelledMatrix:
        """A long table as a matrix, with ids in their order of appearance and infinity for missing pairs."""
        self.require_cells(self.places[value] + 1)
        firsts, seconds, values = self.texts(first), self.texts(second), self.numbers(value, blank=np.inf)
        rows, columns = ({text: index for index, text in enumerate(dict.fromkeys(ids))} for ids in (firsts, seconds))
        require_memory(8 * len(rows) * len(columns), f"{self.grid.name}: a {len(rows):,} by {len(columns):,} table")
        matrix = np.full((len(rows), len(columns)), np.nan)
        for row, (a, b) in enumerate(zip(firsts, seconds, strict=True)):
            earlier = matrix[rows[a], columns[b]]
            if not np.isnan(earlier) and earlier != values[row]:
                raise self.fault(row, value, f"the pair '{a}', '{b}' already has another value; keep one row")
            matrix[rows[a], columns[b]] = values[row]
        matrix[np.isnan(matrix)] = np.inf
        return LabelledMatrix(tuple(rows), tuple(columns), matrix)

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark for a column that shows none itself. None if the file does not tell either."""
        if self.grid.delimiter in (",", " ", ""):
            return "."
        cells = [cell for column in self.places for cell in self.cells(column)]
        # Without evidence, 1.234 in a tab-separated file is a decimal; with semicolons, and for 1,234, we ask.
        plain = self.grid.delimiter != ";" and not any("," in cell and is_numeric(cell) for cell in cells)
        return evident_mark(cells) or ("." if plain else None)


def read_table(source: Any, layouts: Sequence[str], options: TableOptions, optional: str = "") -> Table:
    """Read a table whose header holds one of `layouts`, such as "id,x,y", and perhaps the `optional` columns."""
    grid = read_grid(source, options.encoding, options.sheet)
    table = find_table(grid, layouts, options, optional)
    if table is None:
        raise missing_header(grid, layouts)
    return table


def missing_header(grid: Grid, layouts: Sequence[str]) -> InputError:
    widest = max(grid.rows[:HEADER_SEARCH_ROWS], key=lambda row: sum(map(bool, row.cells)))
    found = ", ".join(widest.cells)[:200]
    remedy = "rename the columns, or map them with --columns ours=theirs"
    return grid.fault(widest, f"the header must hold {' or '.join(layouts)}, but reads '{found}'; {remedy}")


def find_table(grid: Grid, layouts: Sequence[str], options: TableOptions, optional: str = "") -> Table | None:
    """Like `read_table`, but returns None if no row is such a header."""
    extras = optional.split(",") if optional else []
    known = dict.fromkeys([*",".join(layouts).split(","), *extras])
    for ours in options.columns:
        if ours not in known:
            raise InputError(f"--columns: {unknown('column', ours, known)}")
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        for layout in layouts:
            required = layout.split(",")
            matches = _match(row.cells, [*required, *extras], options.columns)
            if all(matches[name] for name in required):
                return _table(grid, index, layout, matches, options)
    return None


def _table(grid: Grid, index: int, layout: str, matches: dict[str, list[int]], options: TableOptions) -> Table:
    header = grid.rows[index]
    for name, places in matches.items():
        if len(places) > 1:
            rivals = " and ".join(f"'{header.cells[place]}'" for place in places)
            raise grid.fault(header, f"{rivals} could each be {name}; rename one, or choose with --columns {name}=...")
        if not places and name in options.columns:
            raise grid.fault(header, f"--columns: {unknown('header', options.columns[name], header.cells)}")
    places = {name: found[0] for name, found in matches.items() if found}
    return Table(grid, layout, header.cells, places, rows_below(grid, index), options.decimal)


def rows_below(grid: Grid, header_index: int) -> list[Row]:
    header = grid.rows[header_index]
    rows = [row for row in grid.rows[header_index + 1 :] if row.cells != header.cells]
    if len(rows) > 1 and _is_total(rows[-1], rows[:-1]):
        rows.pop()
    if not rows:
        raise grid.fault(header, "there are no rows below the header; check that the file is complete")
    for row in rows:
        if grid.delimiter and any(row.cells[len(header.cells) :]):
            raise grid.fault(row, f"there are more cells than headers; quote any value that holds '{grid.delimiter}'")
    return rows


def _is_total(last: Row, above: list[Row]) -> bool:
    """Whether the row is labelled as a total, and holds either no number or the sum of some column."""
    if header_key(next(cell for cell in last.cells if cell)) not in _TOTAL_LABELS:
        return False
    places = [place for place, cell in enumerate(last.cells) if is_numeric(cell)]
    for place, mark in itertools.product(places, ".,"):
        column = [read_number(cell, mark) or 0.0 for row in [last, *above] for cell in row.cells[place : place + 1]]
        if math.isclose(column[0], sum(column[1:]), rel_tol=1e-4):
            return True
    return not places


def _match(header: list[str], names: list[str], mapped: Mapping[str, str]) -> dict[str, list[int]]:
    """The candidate places of each name: the user's mapping first, then our own name, then its synonyms."""
    keys = [header_key(cell) for cell in header]
    exact = {name: [i for i, cell in enumerate(header) if cell == mapped.get(name)] for name in names}
    claimed = {header_key(mapped[name]) for name in names if name in mapped}
    matches = {}
    for name in names:
        if name in mapped:
            matches[name] = exact[name] or [i for i, key in enumerate(keys) if key == header_key(mapped[name])]
            continue
        own = {header_key(name)} - claimed
        synonyms = set(SYNONYMS.get(name, ())) - claimed - set(names)
        matches[name] = [i for i, key in enumerate(keys) if key in own]
        matches[name] = matches[name] or [i for i, key in enumerate(keys) if key in synonyms]
    return matches


def header_key(header: str) -> str:
    """A header without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"(?<=.)[(\[].*[)\]]$|[\W_]", "", unicodedata.normalize("NFKC", header).casefold())
