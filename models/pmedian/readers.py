"""Read p-median instances from OR-Library, Galvão and TSPLIB files, from tables and from arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats, checked, is_whole
from ..distances import Rounding, distance_matrix, map_positions
from ..errors import InputError
from ..files.grid import is_frame, is_workbook, read_grid
from ..files.matrix import find_matrix
from ..files.tables import POINT_LAYOUTS, Table, TableOptions, find_table, missing_header
from ..files.text import is_number, is_path, parse_numbers, read_text
from ..files.tsplib import is_tsplib, parse_tsplib
from .instance import PMedian, require_room

_COST_LAYOUT = "client,site,cost"


class ReadOptions(TableOptions):
    p: int | None = None
    rounding: Rounding | None = None


def read(source: Any, settings: ReadOptions) -> PMedian:
    """An array is a cost matrix of clients by sites. A file's format is told from its content."""
    if not is_path(source) and not is_frame(source):
        costs = checked(source, "costs", 2, infinite=True)
        _refuse_rounding(settings)
        return PMedian(costs, np.ones(len(costs)), _p(settings))
    if is_frame(source) or is_workbook(source):
        return _from_table(source, settings)
    text = read_text(source, settings.encoding)
    if is_tsplib(text):
        file = parse_tsplib(text, source, settings.rounding)
        p, nodes = _p(settings), len(file.coordinates if file.coordinates is not None else ())
        require_room(nodes, nodes, p)
        costs = file.matrix()
        return PMedian(costs, np.ones(len(costs)), p, positions=file.positions)
    if parse := _network_format(text):
        _refuse_rounding(settings)
        costs, own_p = parse(parse_numbers(text, source), source)
        return PMedian(costs, np.ones(len(costs)), own_p if settings.p is None else settings.p)
    return _from_table(source, settings)


def _network_format(text: str) -> Callable[[Floats, object], tuple[Floats, int]] | None:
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
    return csgraph.shortest_path(graph, directed=False), p


def _galvao(numbers: Floats, path: object) -> tuple[Floats, int]:
    """`set instance nodes p bound`, capacities, demands, matrix. The two vectors belong to another problem."""
    _check_counts(numbers[2:4], path)
    nodes, p = map(int, numbers[2:4])
    _check_length(numbers, 5 + 2 * nodes + nodes * nodes, path)
    return numbers[5 + 2 * nodes :].reshape(nodes, nodes), p


def _from_table(source: Any, settings: ReadOptions) -> PMedian:
    grid = read_grid(source, settings.encoding, settings.sheet)
    layouts = [_COST_LAYOUT, *POINT_LAYOUTS]
    table = find_table(grid, layouts, settings, optional="weight")
    if table is not None and table.layout != _COST_LAYOUT:
        ids, (points, metric) = table.ids(), table.points()
        weights = table.numbers("weight") if "weight" in table else np.ones(len(ids))
        p = _p(settings)
        require_room(len(ids), len(ids), p, weights)
        costs = distance_matrix(points, points, metric, settings.rounding or "none")
        return PMedian(costs, weights, p, ids, ids, map_positions(points, metric), metric == "great-circle")
    matrix = find_matrix(grid, settings) if table is None else table.pairs("client", "site", "cost")
    if matrix is None:
        raise missing_header(grid, layouts)
    _refuse_rounding(settings)
    weighted = table is not None and "weight" in table
    weights = _client_weights(table) if table is not None and weighted else np.ones(len(matrix.row_ids))
    return PMedian(matrix.values, weights, _p(settings), matrix.row_ids, matrix.column_ids)


def _client_weights(table: Table) -> Floats:
    weights: dict[str, float] = {}
    for row, (client, weight) in enumerate(zip(table.texts("client"), table.numbers("weight"), strict=True)):
        if weights.setdefault(client, weight) != weight:
            raise table.fault(row, "weight", f"client '{client}' has another weight above; use one on all its rows")
    return np.array(list(weights.values()))
