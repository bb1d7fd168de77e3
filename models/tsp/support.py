"""The graph of the edges that a relaxation uses, with groups of nodes shrunk to one, and its minimum cuts."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..runtime.compiled import kernel, tight_kernel

_EMPTY, _WHOLE = 1e-9, 1 - 1e-7


class Graph(NamedTuple):
    """A node's arcs are `first[node]`, `following` that, and so on up to -1. Arc `a ^ 1` is arc `a` reversed."""

    first: Ints
    following: Ints
    head: Ints
    weight: Floats
    degree: Floats
    """The weight of each node's arcs: 2 for a single city."""


@kernel
def shrunk(group: Ints, groups: int, tails: Ints, heads: Ints, x: Floats) -> Graph:
    """The graph whose nodes are the groups, with parallel edges added up."""
    first, degree = np.empty(groups, dtype=np.int64), np.zeros(groups)
    following, head = np.empty(2 * len(x), dtype=np.int64), np.empty(2 * len(x), dtype=np.int64)
    weight, arcs = np.zeros(2 * len(x)), 0
    first[:] = -1
    for edge in range(len(x)):
        u, v = group[tails[edge]], group[heads[edge]]
        if u == v:
            continue
        arc = first[u]
        while arc >= 0 and head[arc] != v:
            arc = following[arc]
        if arc < 0:
            arc, arcs = arcs, arcs + 2
            head[arc], following[arc], first[u] = v, first[u], arc
            head[arc + 1], following[arc + 1], first[v] = u, first[v], arc + 1
        weight[arc] += x[edge]
        weight[arc ^ 1] += x[edge]
        degree[u] += x[edge]
        degree[v] += x[edge]
    return Graph(first, following[:arcs], head[:arcs], weight[:arcs], degree)


@tight_kernel
def pair_off(graph: Graph, edges: Ints, label: Ints) -> int:
    """Number the nodes anew in `label`, and count them. In the order of `edges`, tight pairs are joined.

    A pair is tight if its cut is no larger than that of either node, so no minimum cut is lost (Padberg and Rinaldi).
    """
    label[:] = -1
    count = 0
    for edge in edges:
        u, v = graph.head[2 * edge + 1], graph.head[2 * edge]
        if label[u] < 0 and label[v] < 0 and 2 * graph.weight[2 * edge] > max(graph.degree[u], graph.degree[v]) - 1e-7:
            label[u] = label[v] = count
            count += 1
    for node in range(len(label)):
        if label[node] < 0:
            label[node] = count
            count += 1
    return count


@kernel
def paths_as_edges(nodes: int, tails: Ints, heads: Ints, x: Floats) -> Ints:
    """For each node a leader. Each path of whole edges has two: its inner nodes follow one end or the other."""
    leader, whole_edges = np.arange(nodes), np.zeros(nodes, dtype=np.int64)
    for edge in range(len(x)):
        whole_edges[tails[edge]] += x[edge] > _WHOLE
        whole_edges[heads[edge]] += x[edge] > _WHOLE
    for edge in range(len(x)):
        u, v = _top(leader, int(tails[edge])), _top(leader, int(heads[edge]))
        if x[edge] > _WHOLE and whole_edges[u] == 2:
            leader[u] = v
        elif x[edge] > _WHOLE and whole_edges[v] == 2:
            leader[v] = u
    for node in range(nodes):
        leader[node] = _top(leader, node)
    return leader


@tight_kernel
def _top(leader: Ints, node: int) -> int:
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


@kernel
def small_cuts(graph: Graph, capacity: Floats, limit: float) -> Flags:
    """One side of each cut below `limit` in a Gomory-Hu tree, which is built as by Gusfield (1990).

    Any two nodes that so small a cut can part have a minimum cut among these. The root is an extra node without arcs,
    so each component is among them too. Nodes without capacity are left out.
    """
    size = len(graph.first)
    parent, value = np.empty(size + 1, dtype=np.int64), np.zeros(size + 1)
    reached, via = np.zeros(size + 1, dtype=np.bool_), np.empty(size + 1, dtype=np.int64)
    residual, queue = np.empty(len(capacity)), np.empty(size + 1, dtype=np.int64)
    # Nodes that no small cut can part have one leader, and a flow may end at any of them.
    leader = np.arange(size + 1)
    parent[:], value[:] = size, limit
    for arc in range(len(capacity)):
        if capacity[arc] > _EMPTY:
            value[graph.head[arc]] = 0.0
    for source in range(size):
        if value[source] >= limit:
            continue
        sink = parent[source]
        for arc in range(len(capacity)):
            residual[arc] = capacity[arc]
        flow = value[source] = _max_flow(graph, residual, source, sink, limit, leader, reached, via, queue)
        if flow >= limit:
            leader[source] = sink
            continue
        for node in range(size):
            if reached[node] and node != source and parent[node] == sink:
                parent[node] = source
        if reached[parent[sink]]:
            parent[source], parent[sink] = parent[sink], source
            value[source], value[sink] = value[sink], flow
    count = 0
    for node in range(size):
        via[node] = count if value[node] < limit else -1
        count += value[node] < limit
    sides = np.zeros((count, size), dtype=np.bool_)
    for node in range(size):
        above = node
        while above != size:
            if via[above] >= 0:
                sides[via[above], node] = True
            above = parent[above]
    return sides


@tight_kernel
def _max_flow(
    graph: Graph,
    residual: Floats,
    source: int,
    sink: int,
    limit: float,
    leader: Ints,
    reached: Flags,
    via: Ints,
    queue: Ints,
) -> float:
    """Augment along shortest paths. If the flow ends below `limit`, `reached` is the source's side of a minimum cut."""
    flow = 0.0
    reached[:] = False
    while flow < limit:
        reached[source], queue[0], done, count = True, source, 0, 1
        end = -1
        while done < count and end < 0:
            arc = graph.first[queue[done]]
            done += 1
            while arc >= 0:
                node = graph.head[arc]
                if residual[arc] > _EMPTY and not reached[node]:
                    reached[node], via[node], queue[count] = True, arc, node
                    count += 1
                    end = node if leader[node] == sink else end
                arc = graph.following[arc]
        if end < 0:
            break
        amount, node = np.inf, end
        while node != source:
            amount, node = min(amount, residual[via[node]]), graph.head[via[node] ^ 1]
        node = end
        while node != source:
            residual[via[node]] -= amount
            residual[via[node] ^ 1] += amount
            node = graph.head[via[node] ^ 1]
        flow += amount
        for index in range(count):
            reached[queue[index]] = False
    return float(flow)
