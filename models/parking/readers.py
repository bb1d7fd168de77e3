"""Read delivery rounds from a table of places, perhaps with tables of times, or from TSPLIB as a ring-star problem."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from ..arrays import Floats
from ..errors import InputError, unknown
from ..formats.costs import Costs
from ..formats.distances import Rounding, distance_matrix, map_positions
from ..formats.layouts import Wanted, read_layout
from ..formats.options import LayoutOptions
from ..formats.reading import say
from ..formats.tables import Table, read_table
from ..formats.text import is_path, read_text
from ..formats.tsplib import is_tsplib, parse_tsplib
from ..formats.workbooks import is_workbook
from .generator import LotCount, from_lots_only, lot_range
from .instance import Parking

_KINDS = ("depot", "lot", "customer")
_PLACE_COLUMNS = ("id", "kind", "x", "y", "lat", "lon", "weight")
_COLUMNS = (*_PLACE_COLUMNS, "from", "to", "customer", "lot", "cost")


class ReadOptions(LayoutOptions):
    p: LotCount | None = None
    walk_weight: float = Field(default=1.0, ge=0)
    rounding: Rounding | None = None
    drive: Any = None
    walk: Any = None
    ring_star: float | None = Field(default=None, gt=0, lt=10)


def read(source: Any, settings: ReadOptions) -> Parking:
    text = read_text(source, settings.encoding) if is_path(source) and not is_workbook(source) else ""
    if is_tsplib(text) != (settings.ring_star is not None):
        raise InputError("a TSPLIB file and --ring-star ALPHA go together; give both, or a table id,kind,x,y")
    if settings.ring_star is not None:
        return _ring_star(text, source, settings.ring_star, settings)

    timed = settings.drive is not None and settings.walk is not None
    layouts = ["id,kind,x,y", "id,kind,lat,lon", *["id,kind"] * timed]
    table = read_table(source, layouts, settings.for_one_table(_PLACE_COLUMNS, _COLUMNS), optional="weight")
    ids, (stops, customers) = table.ids(), _roles(table)
    stop_ids, customer_ids = (tuple(ids[row] for row in rows) for rows in (stops, customers))
    if settings.p is None:
        raise InputError("the input does not say how many lots to visit; give --p N or --p any")
    points, metric = (np.zeros((len(ids), 2)), "euclidean") if table.layout == "id,kind" else table.points()
    if settings.drive is None:
        drive = distance_matrix(points[stops], points[stops], metric, settings.rounding or "none")
    else:
        drive = _drive_times(settings, stop_ids)
    if settings.walk is None:
        walk = distance_matrix(points[customers], points[stops[1:]], metric, settings.rounding or "none")
    else:
        walk = _walk_times(settings, customer_ids, stop_ids)
    positions = None if table.layout == "id,kind" else map_positions(points, metric)
    return Parking(
        drive,
        from_lots_only(walk),
        table.numbers("weight", blank=1.0)[customers],
        *lot_range(settings.p, len(stops) - 1),
        walk_weight=settings.walk_weight,
        stop_ids=stop_ids,
        customer_ids=customer_ids,
        stop_positions=None if positions is None else positions[stops],
        customer_positions=None if positions is None else positions[customers],
        geographic=metric == "great-circle",
    )


def _roles(table: Table) -> tuple[list[int], list[int]]:
    """The rows of the stops, the depot first, and of the customers."""
    rows: dict[str, list[int]] = {kind: [] for kind in _KINDS}
    for row, kind in enumerate(table.texts("kind")):
        if kind.lower() not in rows:
            raise table.fault(row, "kind", str(unknown("kind", kind, _KINDS)))
        rows[kind.lower()].append(row)
    for kind in _KINDS:
        if not rows[kind]:
            raise InputError(f"{table.grid.name}: there is no {kind}; add a row whose kind is {kind}")
    if len(rows["depot"]) > 1:
        raise table.fault(rows["depot"][1], "kind", "this is a second depot; keep exactly one")
    return rows["depot"] + rows["lot"], rows["customer"]


def _times(source: Any, role: str, ends: tuple[str, ...], settings: ReadOptions) -> tuple[Costs, str]:
    """Pairs or a matrix, and the name of their source."""
    options = settings.for_one_table([*",".join(ends).split(","), "cost"], _COLUMNS)
    options = options.model_copy(update={"sheet": None})  # --sheet belongs to the table of places.
    if "lot" in options.columns or "customer" in options.columns:
        options = options.for_one_table(["customer", "lot", "cost"], _COLUMNS)
    name = str(source) if is_path(source) else "the data frame"
    say(f"{role} times from {Path(name).name}")
    costs = read_layout(source, options, Wanted(points=False, ends=ends))
    assert isinstance(costs, Costs)
    return costs, name


def _drive_times(settings: ReadOptions, stop_ids: tuple[str, ...]) -> Floats:
    """Each row is one direction. A pair that is not listed takes the quickest chain of listed ones."""
    from scipy.sparse import csgraph

    matrix, name = _times(settings.drive, "drive", ("from,to",), settings)
    if matrix.column_of_each_row() is not None:
        matrix = Costs(matrix.row_ids, matrix.row_ids, matrix.square(name))
    if set(stop_ids).isdisjoint(matrix.row_ids):
        raise InputError(f"{name}: none of its places is a stop in the table of places; label them with the same ids")
    places = tuple(dict.fromkeys([*stop_ids, *matrix.row_ids, *matrix.column_ids]))
    listed, stops = matrix.between(places, places), len(stop_ids)
    np.fill_diagonal(listed, 0)
    drive = listed[:stops, :stops]
    if np.isinf(drive).any():
        say("a missing drive takes the quickest chain of listed ones")
        streets = csgraph.csgraph_from_dense(listed, null_value=np.inf)
        drive = np.where(np.isinf(drive), csgraph.dijkstra(streets, indices=np.arange(stops))[:, :stops], drive)
    for start, end in np.argwhere(np.isinf(drive))[:1]:
        raise InputError(
            f"{name}: the network is disconnected, with no way from '{stop_ids[start]}' to '{stop_ids[end]}'; "
            "add one, and list a two-way street in both directions"
        )
    return drive


def _walk_times(settings: ReadOptions, customer_ids: tuple[str, ...], stop_ids: tuple[str, ...]) -> Floats:
    matrix, name = _times(settings.walk, "walk", ("customer,lot", "from,to"), settings)
    if set(matrix.row_ids) <= set(stop_ids):
        matrix = Costs(matrix.column_ids, matrix.row_ids, matrix.values.T)
    for kind, found, known in (("customer", matrix.row_ids, customer_ids), ("lot", matrix.column_ids, stop_ids)):
        for label in sorted(set(found) - set(known))[:1]:
            raise InputError(f"{name}: '{label}' is not a {kind} in the table of places; correct the id, or add it")
    walk = matrix.between(customer_ids, stop_ids[1:])
    for customer in np.flatnonzero(np.isinf(walk).all(axis=1))[:1]:
        raise InputError(f"{name}: no lot serves customer '{customer_ids[customer]}'; add a row for it")
    return walk


def _ring_star(text: str, path: object, alpha: float, settings: ReadOptions) -> Parking:
    """Labbé, Laporte, Rodríguez Martín and Salazar González (2004): every node is a stop and a customer."""
    if settings.drive is not None or settings.walk is not None:
        raise InputError("--ring-star takes all its costs from the TSPLIB file; drop --drive and --walk")
    file = parse_tsplib(text, path, settings.rounding)
    if len(file.fixed_edges):
        raise InputError(f"{path}: FIXED_EDGES_SECTION is not supported; remove it")
    say(f"as a ring-star problem with alpha {alpha:g}")
    lengths = file.matrix()
    lots = len(lengths) - 1
    # Rounding first keeps a product such as 0.7 * 10 from being lifted to the next whole number.
    ring, star = (np.ceil(np.round(factor * lengths, 9)) for factor in (alpha, 10 - alpha))
    # The published rings have at least three nodes.
    fewest, most = (min(2, lots), lots) if settings.p in (None, "any") else lot_range(settings.p, lots)
    return Parking(
        ring,
        star,
        np.ones(len(lengths)),
        fewest,
        most,
        settings.walk_weight,
        stop_ids=file.ids,
        customer_ids=file.ids,
        stop_positions=file.positions,
        customer_positions=file.positions,
    )
