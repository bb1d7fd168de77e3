"""Read p-median instances from OR-Library, Galvão and TSPLIB files, from tables and from arrays."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats, checked, is_whole
from ..errors import InputError
from ..formats.costs import say_missing
from ..formats.distances import Rounding, distance_matrix, map_positions
from ..formats.grid import is_frame
from ..formats.layouts import Wanted, read_layout
from ..formats.options import LayoutOptions
from ..formats.points import Points
from ..formats.reading import counted, recorded, say
from ..formats.text import is_number, is_path, parse_numbers, read_text
from ..formats.tsplib import is_tsplib, parse_tsplib
from ..formats.workbooks import is_workbook
from .instance import PMedian, require_room

_WANTED = Wanted(weights=True, ends=("client,site",))
NetworkParser = Callable[[Floats, object], tuple[Floats, int]]


class ReadOptions(LayoutOptions):
    p: int | None = None
    rounding: Rounding | None = None


def read(source: Any, settings: ReadOptions) -> PMedian:
    """An array is a cost matrix of clients by sites. A file's format is told from its content."""
    if not is_path(source) and not is_frame(source):
        return _from_array(source, settings)
    if is_frame(source) or is_workbook(source):
        return _from_table(source, settings)
    text = read_text(source, settings.encoding)
    if is_tsplib(text):
        file = parse_tsplib(text, source, settings.rounding)
        p = _p(settings)
        require_room(len(file.ids), len(file.ids), p)
        return PMedian(file.matrix(), np.ones(len(file.ids)), p, file.ids, file.ids, file.positions)
    parse = None if settings.layout or settings.columns or settings.labels else _network_format(text)
    if parse is None:
        return _from_table(source, settings)
    try:
        costs, own_p = parse(parse_numbers(text, source), source)
    except InputError as error:
        # A bare table may start like a network file too.
        try:
            with recorded():
                read_layout(source, settings, _WANTED)
        except InputError:
            raise InputError(f"{error} (or, if this is a table, give --layout or --columns)") from None
        return _from_table(source, settings)
    _refuse_rounding(settings)
    say(f"p from {'the file' if settings.p is None else '--p'}")
    return PMedian(costs, np.ones(len(costs)), own_p if settings.p is None else settings.p)


def _from_array(source: Any, settings: ReadOptions) -> PMedian:
    if settings.layout not in (None, "matrix"):
        raise InputError(f"an array holds a matrix of costs; give {settings.layout} as a data frame")
    with contextlib.suppress(TypeError, ValueError):  # `checked` says what is wrong with it.
        if np.isnan(array := np.asarray(source, dtype=np.float64)).any():
            source = np.where(np.isnan(array), np.inf, array)
    costs = checked(source, "costs", 2, infinite=True)
    _refuse_rounding(settings)
    say(f"an array of {costs.shape[0]:,} clients by {costs.shape[1]:,} sites")
    say_missing(costs)
    return PMedian(costs, np.ones(len(costs)), _p(settings))


def _network_format(text: str) -> NetworkParser | None:
    """The two formats start with a line of three and of five numbers."""
    first, second, *_ = [*filter(str.strip, text[:100_000].split("\n")), "", ""]
    # So may a matrix with numbers for ids and an empty corner.
    is_matrix = first.startswith("\t") and len(second.split()) == len(first.split()) + 1
    return (
        None if is_matrix or not all(map(is_number, first.split())) else {3: _orlib, 5: _galvao}.get(len(first.split()))
    )


def _p(settings: ReadOptions) -> int:
    if settings.p is None:
        raise InputError("the input does not say how many sites to open; give --p")
    return settings.p


def _refuse_rounding(settings: ReadOptions) -> None:
    if settings.rounding not in (None, "none"):
        raise InputError("the input lists its costs, so there is nothing to round; drop --rounding")


def _check_counts(counts: Floats, path: object) -> None:
    if not is_whole(counts) or counts.min() < 0 or counts[0] < 1:
        raise InputError(f"{path}, line 1: the counts must be whole numbers, with at least one node; correct them")


def _check_length(numbers: Floats, expected: int, path: object) -> None:
    if len(numbers) != expected:
        raise InputError(
            f"{path}: the first line calls for {expected:,} numbers, but the file holds {len(numbers):,}; "
            "check that line, and that the file is complete"
        )


def _orlib(numbers: Floats, path: object) -> tuple[Floats, int]:
    """`nodes edges p`, then `from to cost` for each edge. Costs are shortest paths."""
    from scipy.sparse import csgraph, csr_array

    _check_counts(numbers[:3], path)
    nodes, edge_count, p = map(int, numbers[:3])
    _check_length(numbers, 3 + 3 * edge_count, path)
    require_room(nodes, nodes, p or nodes)
    lengths: dict[tuple[int, int], float] = {}
    for edge, (a, b, length) in enumerate(numbers[3:].reshape(-1, 3).tolist(), 1):
        if not (a.is_integer() and b.is_integer() and 1 <= min(a, b) <= max(a, b) <= nodes and length >= 0):
            raise InputError(f"{path}, edge {edge}: give two nodes from 1 to {nodes} and a cost of at least 0")
        lengths[int(min(a, b)) - 1, int(max(a, b)) - 1] = length  # OR-Library's rule: the last repeat wins.
    ends = np.array(list(lengths), dtype=np.int32).reshape(-1, 2)
    graph = csr_array((np.array(list(lengths.values())), (ends[:, 0], ends[:, 1])), shape=(nodes, nodes))
    pieces, piece = csgraph.connected_components(graph, directed=False)
    if pieces > 1:
        raise InputError(
            f"{path}: the network is disconnected; add edges that join node {piece.argmax() + 1} to node 1"
        )
    say(f"an OR-Library network of {nodes:,} nodes and {edge_count:,} edges", "costs are shortest paths")
    return csgraph.shortest_path(graph, directed=False), p


def _galvao(numbers: Floats, path: object) -> tuple[Floats, int]:
    """`set instance nodes p bound`, capacities, demands, matrix. The two vectors belong to another problem."""
    _check_counts(numbers[2:4], path)
    nodes, p = map(int, numbers[2:4])
    _check_length(numbers, 5 + 2 * nodes + nodes * nodes, path)
    say(f"a Galvão matrix of {nodes:,} nodes", "not used: capacities, demands")
    return numbers[5 + 2 * nodes :].reshape(nodes, nodes), p


def _from_table(source: Any, settings: ReadOptions) -> PMedian:
    found, p = read_layout(source, settings, _WANTED), _p(settings)
    if isinstance(found, Points):
        ids, points, metric, weights = found
        require_room(len(ids), len(ids), p, weights)
        costs = distance_matrix(points, points, metric, settings.rounding or "none")
        weights = np.ones(len(ids)) if weights is None else weights
        return PMedian(costs, weights, p, ids, ids, map_positions(points, metric), metric == "great-circle")
    _refuse_rounding(settings)
    say(f"{counted(len(found.row_ids), 'client')} and {counted(len(found.column_ids), 'site')}")
    weights = np.ones(len(found.row_ids)) if found.weights is None else found.weights
    return PMedian(found.values, weights, p, found.row_ids, found.column_ids)
