"""A bound that tightens with time: each home chooses its own layout, and prices on the stops push them to agree.

The prices of a stop add up to 0 over the homes, by their shares, so one layout for all pays nothing (Guignard and Kim,
1987). Two more kinds of price stand for the rules that no rider takes a slower bus, and that the profit is made. Any
prices give a valid bound; subgradient steps with momentum improve them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats
from ..budget import Budget
from ..proofs import Incumbent
from ..runtime.compiled import tight_kernel
from .bounds import OPTIMISM, least_rides
from .instance import SHARE_POINTS, TIE
from .network import FULL_POINTS, Network, leg

_MOST_ROUNDS, _ROUNDS_WITHOUT_A_LIMIT = 20_000, 2000
_FIRST_STEP, _ROUNDS_TO_HALVE, _WIDEST_GAP = 0.04, 500, 20.0
"""The step is a share of the gap."""
_NEW_SHARE = 0.07
"""Of the latest subgradient, in the direction."""
_REACH, _OWN = 0.02, 0.2
_ROUNDING = 1e-13


class Prices(NamedTuple):
    """In points, as if the home were the whole town."""

    of_stops: Floats
    """Homes by stops."""
    of_delay: Floats
    """For each home, of a second by which its bus is slower than its other ways."""
    of_profit: float


class Choices(NamedTuple):
    """What each home does at those prices."""

    beyond: Floats
    """Homes by stops: the least cost of the stops further out and of later routes."""
    riding: Floats
    """Homes by stops: the least cost up to the stop, for one who rides from it, less `beyond` at its terminus."""
    visits: Floats
    delay: Floats
    lacking: Floats
    """Of the profit."""
    costs: Floats
    legs: Floats
    """Work space: the costs and the times of one stop's legs."""
    quickest: Floats
    """For each stop, a little less than the ride from it takes in any layout."""


def tighten(network: Network, best: Incumbent, budget: Budget) -> None:
    """Raise the bound of `best` until the time is up, or further rounds would add little."""
    (stops, homes), likeness = network.access.shape, _likeness(network)
    beyond, riding, visits = np.empty((3, homes, stops))
    delay, lacking, costs = np.empty((3, homes))
    choices = Choices(
        beyond, riding, visits, delay, lacking, costs, np.empty((2, stops)), OPTIMISM * least_rides(network)
    )
    # In these units, the slopes of delay and of profit are about as large as a stop's.
    second = 20 / (float(network.without_bus.max()) or 1.0)
    money = 10 / (abs(network.least_profit) + network.takings or 1.0)
    prices = Prices(of_stops=np.zeros((homes, stops)), of_delay=np.zeros(homes), of_profit=0.0)
    disagreement, gap = np.zeros((homes, stops)), _WIDEST_GAP
    for round_ in range(_MOST_ROUNDS if budget.time_limit else _ROUNDS_WITHOUT_A_LIMIT):
        if best.proven or budget.out_of_time():
            return
        _choose(network, prices, choices)
        best.raise_bound(_safe_bound(network, prices, choices))
        gap = min(gap, best.cost - best.bound)
        step = _FIRST_STEP * gap / (1 + round_ / _ROUNDS_TO_HALVE)
        disagreement += _NEW_SHARE * (visits - network.shares @ visits - disagreement)
        prices = Prices(
            of_stops=prices.of_stops + step * disagreement @ likeness,
            of_delay=np.maximum(0.0, prices.of_delay + step * second**2 * delay),
            of_profit=max(0.0, prices.of_profit + step * money**2 * float(lacking @ network.shares)) if money else 0.0,
        )


def _likeness(network: Network) -> Floats:
    """A home that finds one stop dear turns to its neighbour, so near stops of a route change their prices together."""
    route, reach = np.cumsum(network.is_terminus), _REACH * (float(np.ptp(network.points, axis=0).max()) or 1.0)
    nearness = np.exp(-cdist(network.points, network.points) / reach)
    return nearness * (route[:, None] == route) + _OWN * np.eye(len(route))


def _safe_bound(network: Network, prices: Prices, choices: Choices) -> float:
    """Less what one layout might pay because the prices do not quite add up to 0, and all that rounding may add."""
    unbalanced = np.maximum(0.0, network.shares @ prices.of_stops).sum()
    sizes = np.abs(prices.of_stops).sum(axis=1) + prices.of_delay * network.without_bus + np.abs(choices.costs)
    money = prices.of_profit * (abs(network.least_profit) + network.takings) if prices.of_profit else 0.0
    doubt = _ROUNDING * (float(sizes @ network.shares) + money + FULL_POINTS)
    return math.fsum(network.shares * choices.costs) - FULL_POINTS - unbalanced - doubt


@tight_kernel
def _choose(network: Network, prices: Prices, choices: Choices) -> None:
    """Two shortest paths for each home, and then its best stop. A settled stop offers its legs to all homes at once."""
    beyond, riding, (costs, times) = choices.beyond, choices.riding, (choices.legs[0], choices.legs[1])
    homes, stops = beyond.shape
    for home in range(homes):
        beyond[home, :], riding[home, :], beyond[home, stops - 1] = np.inf, np.inf, 0.0
    for outer in range(stops - 1, -1, -1):
        first = outer
        while first > 0 and (first == outer or network.optional[first]):
            first -= 1
            times[first], spacing, running = leg(network, first, outer)
            costs[first] = spacing + prices.of_profit * running
        for home in range(homes):
            beyond[home, outer] += prices.of_stops[home, outer]
            _offer(beyond[home, first:outer], float(beyond[home, outer]), costs[first:outer], times[first:outer], 0.0)
    for inner in range(stops):
        first = end = inner + 1
        while end < stops and (end == first or network.optional[end - 1]):
            times[end], spacing, running = leg(network, inner, end)
            costs[end], end = spacing + prices.of_profit * running, end + 1
        for home in range(homes):
            settled = -beyond[home, inner] if network.is_terminus[inner] else riding[home, inner]
            riding[home, inner] = settled + prices.of_stops[home, inner]
            per_second = float(network.cost_per_second + prices.of_delay[home])
            _offer(riding[home, first:end], float(riding[home, inner]), costs[first:end], times[first:end], per_second)
    for home in range(homes):
        _follow(network, prices, choices, home)


@tight_kernel
def _offer(least: Floats, settled: float, costs: Floats, times: Floats, per_second: float) -> None:
    """Without a branch, so that it becomes vector instructions."""
    for place in range(len(least)):
        through, before = settled + costs[place] + per_second * times[place], least[place]
        least[place] = through if through < before else before


@tight_kernel
def _follow(network: Network, prices: Prices, choices: Choices, home: int) -> None:
    """Set the home's cost, and the stops, the delay and the profit of its best choice."""
    beyond, riding, stops = choices.beyond, choices.riding, len(network.optional)
    limit, per_second = TIE * network.without_bus[home], network.cost_per_second + prices.of_delay[home]
    reward = SHARE_POINTS + prices.of_profit * network.takings + prices.of_delay[home] * limit
    least, boarding = network.cost_per_second * network.without_bus[home], -1
    for stop in range(stops):
        choices.visits[home, stop] = 0.0
        if OPTIMISM * network.access[stop, home] + choices.quickest[stop] <= limit:
            cost = riding[home, stop] + beyond[home, stop] - prices.of_stops[home, stop]
            cost += per_second * network.access[stop, home] - reward
            if cost < least:
                least, boarding = cost, stop
    owed = prices.of_profit * network.least_profit if prices.of_profit else 0.0
    choices.costs[home], choices.delay[home] = beyond[home, 0] + least + owed, 0.0
    lacking, stop = network.least_profit, boarding
    if boarding >= 0:
        choices.delay[home], lacking = network.access[boarding, home] - limit, lacking - network.takings
    while stop >= 0 and not network.is_terminus[stop]:
        inner = _next_stop(network, riding, home, stop, -1, per_second, prices.of_profit)
        seconds, _, running = leg(network, inner, stop)
        choices.delay[home], choices.visits[home, stop] = choices.delay[home] + seconds, 1.0
        lacking, stop = lacking + running, inner
    terminus, stop = stop, 0
    while True:
        choices.visits[home, stop] = 1.0
        stop = boarding if stop == terminus else stop
        if stop == stops - 1:
            break
        outer = _next_stop(network, beyond, home, stop, 1, 0.0, prices.of_profit)
        lacking, stop = lacking + leg(network, stop, outer)[2], outer
    choices.lacking[home] = lacking


@tight_kernel
def _next_stop(network: Network, table: Floats, home: int, stop: int, way: int, per_second: float, rate: float) -> int:
    """The stop that gave this one its entry in the table of a shortest path."""
    best, least, other = stop + way, np.inf, stop
    while other == stop or network.optional[other]:
        other += way
        seconds, spacing, running = leg(network, min(stop, other), max(stop, other))
        cost = table[home, other] + spacing + rate * running + per_second * seconds
        if cost < least:
            best, least = other, cost
    return best
