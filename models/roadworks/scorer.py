"""The objective in plain code. Of the solvers' code it uses only the equilibrium routine."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, indices
from ..errors import InvalidSolution
from .equilibrium import equilibrium_time
from .instance import AFTER, BEFORE, DURING, LEAST_TIME, LOWEST_SPEED, SAME_TIME, Network, RoadWorks
from .routing import roads_of


class Year(NamedTuple):
    works: list[int]
    cost: float
    gain: float


def score(instance: RoadWorks, solution: Any) -> float:
    """The gains of all years of the horizon, over the cost of all works."""
    years = accounts(instance, solution)
    return sum(year.gain for year in years) / sum(year.cost for year in years)


def decode(instance: RoadWorks, solution: Any) -> list[list[int]]:
    """The works of each year. A work joins the current year if the budget allows, and otherwise opens the next."""
    years: list[list[int]] = []
    for work in indices(solution, instance.works, "works", count=instance.works).tolist():
        if years and _cost(instance, [*years[-1], work], len(years)) <= instance.spending_limit:
            years[-1].append(work)
            continue
        years.append([work])
        if _cost(instance, [work], len(years)) > instance.spending_limit:
            raise InvalidSolution(f"work '{instance.work_ids[work]}' alone exceeds the budget in year {len(years)}")
    if len(years) > instance.horizon:
        raise InvalidSolution(f"the plan takes {len(years)} years, but the horizon is {instance.horizon}")
    return years


def accounts(instance: RoadWorks, solution: Any) -> list[Year]:
    """Every year of the horizon, those after the last work too."""
    plan, finished, years = decode(instance, solution), set(), []
    untouched = travel_time(instance, (), ())
    for number, works in enumerate([*plan, []][: instance.horizon], 1):
        time = travel_time(instance, finished, works)
        if time == math.inf:
            raise InvalidSolution(f"the closures in year {number} leave some trips without a route")
        gain = instance.days * instance.value_of_time * (untouched - time)
        years.append(Year(works, _cost(instance, works, number), gain))
        finished |= set(works)
    return years + years[-1:] * (instance.horizon - len(years))


def _cost(instance: RoadWorks, works: list[int], year: int) -> float:
    return float(sum(instance.base_costs[work] + year * instance.cost_slopes[work] for work in works))


def travel_time(instance: RoadWorks, finished: Collection[int], under_way: Collection[int]) -> float:
    """The daily time of all trips together, or infinity if some have no route."""
    stages = [AFTER if work in finished else DURING if work in under_way else BEFORE for work in instance.work_on]
    curves, network = instance.curves[stages, range(len(stages))], instance.network
    if instance.assignment == "equilibrium":
        return equilibrium_time(roads_of(network), curves, instance.gap)
    flows, arcs, pairs = [0.0] * len(curves), network.arcs(), network.pairs()
    for _ in range(instance.slices):
        routes = _quickest_routes(network, arcs, pairs, _link_times(network, curves, flows))
        if routes is None:
            return math.inf
        for route, (_, _, volume) in zip(routes, pairs, strict=True):
            for link in route:
                flows[link] += volume / instance.slices
    return sum(flow * time for flow, time in zip(flows, _link_times(network, curves, flows), strict=True) if flow > 0)


def _link_times(network: Network, curves: Floats, flows: list[float]) -> list[float]:
    function = _bpr_time if network.link_function == "bpr" else _speed_flow_time
    return [function(flow, *curve) for flow, curve in zip(flows, curves.tolist(), strict=True)]


def _speed_flow_time(flow: float, length: float, q1: float, q2: float, v1: float, v2: float) -> float:
    speed = v1 if flow <= q1 else v2 if flow >= q2 else v1 + (v2 - v1) * (flow - q1) / (q2 - q1)
    return length / max(speed, LOWEST_SPEED)


def _bpr_time(flow: float, free_flow_time: float, capacity: float, b: float, power: float, _: float) -> float:
    return free_flow_time * (1 + b * (flow / capacity) ** power)


def _quickest_routes(
    network: Network, arcs: list[tuple[int, int, int]], pairs: list[tuple[int, int, float]], times: list[float]
) -> list[list[int]] | None:
    """The links of each pair's quickest route, or None if a pair has none."""
    from scipy.sparse import csgraph, csr_matrix

    def arrival(node: int) -> int:
        """Links into a node that bars through traffic end at a copy of it, which nothing leaves."""
        return node + network.nodes if node < network.first_through_node else node

    least = LEAST_TIME * (max((time for time in times if time < math.inf), default=0.0) or 1.0)
    size = network.nodes + network.first_through_node
    exits: list[list[tuple[int, int, float]]] = [[] for _ in range(size)]
    backwards: dict[tuple[int, int], float] = {}
    for tail, head, link in arcs:
        time = max(times[link], least)
        exits[tail].append((arrival(head), link, time))
        backwards[arrival(head), tail] = min(time, backwards.get((arrival(head), tail), math.inf))
    graph = csr_matrix((list(backwards.values()), np.array(list(backwards), dtype=np.int32).T), shape=(size, size))
    times_to = csgraph.dijkstra(graph, indices=[arrival(zone) for zone in range(len(network.trips))]).tolist()

    routes = []
    for destination, node, _ in pairs:
        left, route = times_to[destination], []
        if left[node] == math.inf:
            return None
        while node != arrival(destination):
            node, link = next(
                (head, link)
                for head, link, time in exits[node]
                if left[head] < left[node] and time + left[head] <= left[node] * (1 + SAME_TIME)
            )
            route.append(link)
        routes.append(route)
    return routes
