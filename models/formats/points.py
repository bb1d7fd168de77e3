"""A table with a row for each point."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .blocks import Block
from .cells import Grid, Row
from .costs import numbers_from_1
from .distances import Metric
from .further import Further, further_values, with_further
from .headers import SYNONYM, WORDED, candidates, rank
from .numbers import is_count, is_text
from .options import LayoutOptions
from .reading import counted, say
from .tables import HEADER_SEARCH_ROWS, Table, find_table, table_below

LAYOUTS = ("x,y", "lat,lon")
_WKT = re.compile(r"(?:SRID=\d+;)?\s*POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+).*\)", re.IGNORECASE)


class Points(NamedTuple):
    ids: tuple[str, ...]
    coordinates: Floats
    metric: Metric
    weights: Floats | None
    further: dict[str, Floats]


def named_points(grid: Grid, options: LayoutOptions, weights: bool) -> Table | None:
    """The table if its header, or a column of geometry, gives positions."""
    optional = "id,weight" if weights else "id"
    options = options.for_one_table(["x", "y", "lat", "lon", *optional.split(",")], options.columns)
    table = find_table(grid, LAYOUTS, options, optional)
    if table is None and (split := _with_geometry_split(grid)):
        table = find_table(split, LAYOUTS, options, optional)
    if table is None or table.layout != "x,y" or "x" in options.columns:
        return table
    on_the_globe = find_table(grid, ["lat,lon"], options, optional, SYNONYM)
    is_a_copy = on_the_globe and [on_the_globe.cells("lon"), on_the_globe.cells("lat")] == [
        table.cells(axis) for axis in "xy"
    ]
    return on_the_globe if is_a_copy else table


def _with_geometry_split(grid: Grid) -> Grid | None:
    """The grid with a column of POINT (x y), as QGIS, PostGIS and GeoPandas write it, in two."""
    for index, row in enumerate(grid.rows[1:HEADER_SEARCH_ROWS], 1):
        for place in (place for place, cell in enumerate(row.cells) if _WKT.fullmatch(cell)):
            name, rows = "".join(grid.rows[index - 1].cells[place : place + 1]), grid.rows[index:]
            found = [_WKT.fullmatch("".join(row.cells[place : place + 1])) for row in rows]
            pairs = [[f"{name} x", f"{name} y"], *(list(one.groups()) if one else ["", ""] for one in found)]
            split = [
                Row(row.line, [*row.cells[:place], *pair, *row.cells[place + 1 :]])
                for row, pair in zip(grid.rows[index - 1 :], pairs, strict=True)
            ]
            return replace(grid, rows=split, options={"geometry": True})
    return None


def unnamed_points(block: Block, options: LayoutOptions, weights: bool) -> Table:
    """The columns in order, or where `--columns` puts them: any ids, x, y and, if one more is left, the weight."""
    side = [] if block.side is None else [block.side]
    top = [block.corner] * len(side) + (block.top.cells if block.top else [""] * block.width)
    rows = [Row(row.line, [*(ids[index] for ids in side), *row.cells]) for index, row in enumerate(block.rows)]
    axes = ["lat", "lon"] if options.columns.keys() & {"lat", "lon"} else ["x", "y"]
    roles = ["id", *axes, *["weight"] * weights]
    matches = candidates(top, roles, options.columns, SYNONYM)
    taken = {place for places in matches.values() for place in places}
    free = [place for place in range(len(side), len(top)) if place not in taken]
    if side and "id" not in options.columns and 0 not in taken:
        matches["id"] = [0]
    if not options.columns.keys() & set(axes) and len(free) in (2, 3):
        matches |= {role: [place] for role, place in zip(roles[1:], free, strict=False) if role not in options.columns}
    header = Row(block.top.line if block.top else rows[0].line, top)
    if not all(matches[axis] or options.columns.get(axis) for axis in axes):
        raise block.grid.fault(
            header, f"the positions cannot be told; name their columns, as in --columns {example(block, axes)}"
        )
    return table_below(block.grid, header, rows, ",".join(axes), matches, options)


def example(block: Block, roles: list[str]) -> str:
    """A value for `--columns` that takes the first columns of numbers for these roles."""
    first = block.side is not None
    names = block.top.cells if block.top else [str(first + place + 1) for place in range(block.width)]
    return ",".join(f"{role}={name[:30]}" for role, name in zip(roles, [*names, "...", "..."], strict=False))


def read_points(table: Table, options: LayoutOptions, further: Further) -> Points:
    table, doubt = _in_degrees_or_not(with_further(table, further), options)
    if "id" not in table and "id" not in options.columns:
        table = _with_ids(table)
    coordinates, metric = table.points()
    axes = " and ".join(map(table.title, table.layout.split(",")))
    say(counted(len(table), "point"), f"position from {axes}" + (", in degrees" if metric == "great-circle" else doubt))
    say(f"ids from {table.title('id')}" if "id" in table else "ids are row numbers")
    say(f"weights from {table.title('weight')}" if "weight" in table else "")
    values = further_values(table)
    say(table.unused())
    ids = table.ids() if "id" in table else numbers_from_1(len(table))
    return Points(ids, coordinates, metric, table.numbers("weight") if "weight" in table else None, values)


def _with_ids(table: Table) -> Table:
    """With the first unused column that has a name, or else the row's number, for each point."""
    for is_fit in (lambda cells: any(map(is_text, cells)), is_count):
        for place in (place for place in range(len(table.header)) if place not in table.places.values()):
            named = replace(table, places=table.places | {"id": place})
            cells = named.cells("id")
            if all(cells) and len(set(cells)) == len(cells) and is_fit(cells):
                return named
    return table


def _in_degrees_or_not(table: Table, options: LayoutOptions) -> tuple[Table, str]:
    """GIS programs call longitude x too. Returns the table, and a remark if its plain x and y may be degrees."""
    if table.layout != "x,y" or "x" in options.columns:
        return table, ""
    points = table.points()[0]
    if np.abs(points[:, 0]).max() > 180 or np.abs(points[:, 1]).max() > 90:
        return table, ""
    if table.grid.options.get("geometry"):
        places = {{"x": "lon", "y": "lat"}.get(name, name): place for name, place in table.places.items()}
        return replace(table, layout="lat,lon", places=places), ""
    from_origin = np.hypot(*np.clip(0, points.min(axis=0), points.max(axis=0)))
    is_precise = bool(np.any(np.abs(100 * points - np.rint(100 * points)) > 1e-6))
    if not is_precise or from_origin <= np.ptp(points, axis=0).max():
        return table, ""
    x, y = (table.header[table.places[axis]] or table.places[axis] + 1 for axis in "xy")
    if rank("x", str(x)) not in (None, WORDED):
        return table, f", as on a plane (for degrees give --columns lon={x},lat={y})"
    remedy = f"give --columns x={x},y={y} for a plane, or lon={x},lat={y} or lat={x},lon={y} for degrees"
    raise table.fault(0, "x", f"the positions may be degrees; {remedy}")
