"""The costs of driving and of walking, from positions or from tables, in one unit."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..formats.costs import Costs
from ..formats.distances import Metric, Rounding, distance_matrix
from ..formats.layouts import Wanted, read_layout
from ..formats.options import LayoutOptions
from ..formats.reading import say
from ..formats.text import is_path

PLACE_COLUMNS = ("id", "kind", "x", "y", "lat", "lon", "weight")
COLUMNS = (*PLACE_COLUMNS, "from", "to", "customer", "lot", "cost")


class TravelOptions(LayoutOptions):
    rounding: Rounding | None = None
    drive: Any = None
    walk: Any = None


class Places(NamedTuple):
    stop_ids: tuple[str, ...]
    customer_ids: tuple[str, ...]
    stop_points: Floats
    customer_points: Floats
    metric: Metric
    unit: str
    """Of the distances between the points, such as "m". Empty if it is not known."""
    ids: tuple[str, ...] = ()
    """Of all places, in the order of their table."""


def drives_and_walks(places: Places, settings: TravelOptions) -> tuple[Floats, Floats]:
    rounding = settings.rounding or "none"
    if settings.drive is None:
        drive = distance_matrix(places.stop_points, places.stop_points, places.metric, rounding)
    else:
        drive = _drive_times(settings, places.stop_ids)
    if settings.walk is None:
        walk = distance_matrix(places.customer_points, places.stop_points[1:], places.metric, rounding)
    else:
        walk = _walk_times(settings, places.customer_ids, places.stop_ids)
    return drive, walk


def _times(source: Any, role: str, ends: tuple[str, ...], settings: TravelOptions) -> tuple[Costs, str]:
    """Pairs or a matrix, and the name of their source."""
    options = settings.for_one_table([*",".join(ends).split(","), "cost"], COLUMNS)
    options = options.model_copy(update={"sheet": None})  # --sheet belongs to the table of places.
    if "lot" in options.columns or "customer" in options.columns:
        options = options.for_one_table(["customer", "lot", "cost"], COLUMNS)
    name = str(source) if is_path(source) else "the data frame"
    say(f"{role} times from {Path(name).name}")
    costs = read_layout(source, options, Wanted(points=False, ends=ends))
    assert isinstance(costs, Costs)
    return costs, name


def _drive_times(settings: TravelOptions, stop_ids: tuple[str, ...]) -> Floats:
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


def _walk_times(settings: TravelOptions, customer_ids: tuple[str, ...], stop_ids: tuple[str, ...]) -> Floats:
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
