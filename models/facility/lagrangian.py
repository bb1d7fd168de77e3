"""Lower bounds from relaxing "serve each client once" with a price for each client, as for the p-median.

At prices u, site j is worth the most that a knapsack of clients gives it at u(i) - c(i,j) each, less its opening cost.
The bound is sum(u) less the worth of the p best sites. Whole knapsacks make it stronger than the textbook model's LP.
A client with only one pair left has its cost as its price, and its load is taken off that site's room.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..pmedian.lagrangian import FREE, OPEN, Choices, Pairs, Relaxation, choose, room_for_leaders
from ..runtime.compiled import kernel, tight_kernel
from .knapsack import Knapsacks, most_profit, offer_items, sort_items

_MOST_ITEMS_PACKED_AGAIN = 3_000_000


class Market(NamedTuple):
    """What is left of an instance in one part of the search."""

    pairs: Pairs
    choices: Choices
    loads: Floats
    room: Floats
    opening: Floats
    p: int


@tight_kernel
def _pack(market: Market, sacks: Knapsacks, site: int) -> float:
    sort_items(sacks, site)
    return most_profit(sacks, site, market.room[site], -1, True) - market.opening[site]


@tight_kernel
def _appraise(
    market: Market, sacks: Knapsacks, prices: Floats, free: Ints, leaders: Ints, now: Relaxation, is_rough: Flags
) -> float:
    """Set the `worth` and the `chosen` of `now`, and return the bound less all that rounding may have added.

    A site's worth without its capacity is no lower, so the knapsack need be solved only once the site is chosen.
    """
    offer_items(sacks, market.pairs, market.loads, prices)
    wanted, worth, chosen = market.p, now.worth, now.chosen
    for site in range(len(worth)):
        worth[site] = sacks.total_profit[site] - market.opening[site]
        is_rough[site] = sacks.total_load[site] > market.room[site]
        wanted -= market.choices.fixings[site] == OPEN
    packed = 1
    while packed:
        choose(free, market.choices.region, worth, wanted, leaders, chosen)
        packed = 0
        for site in range(len(worth)):
            if is_rough[site] and chosen[site]:
                worth[site], is_rough[site], packed = _pack(market, sacks, site), False, packed + 1
    bound, size = 0.0, 0.0
    for price in prices:
        bound, size = bound + price, size + price
    for site in range(len(worth)):
        if chosen[site]:
            bound, size = bound - worth[site], size + sacks.total_profit[site] + market.opening[site]
    return bound - 5e-16 * (len(prices) + len(worth)) * size


@kernel
def relax(
    market: Market, sacks: Knapsacks, start: Floats, aim: float, enough: float, rounds: int, step: float
) -> tuple[Relaxation, Floats]:
    """Raise the bound from the prices `start` by the volume algorithm, until it passes `enough` or stalls.

    Returns the best relaxation, with every site's knapsack solved and left in `sacks`, and each pair's usage.
    """
    pairs, fixings, clients, sites = market.pairs, market.choices.fixings, len(start), len(market.room)
    leaders, free, free_count = room_for_leaders(market.choices.region), np.empty(sites, dtype=np.int64), 0
    now = Relaxation(0.0, start.copy(), np.zeros(sites), np.zeros(sites, dtype=np.bool_), np.zeros(sites))
    for site in range(sites):
        now.chosen[site] = fixings[site] == OPEN
        if fixings[site] == FREE:
            free[free_count], free_count = site, free_count + 1
    free, is_rough = free[:free_count], np.zeros(sites, dtype=np.bool_)
    prices, best_prices, direction, slope = now.prices, start.copy(), np.zeros(clients), np.zeros(clients)
    used, best, failures, weights = np.zeros(len(pairs.site)), -np.inf, 0, 0.0
    for round_ in range(rounds):
        bound = _appraise(market, sacks, prices, free, leaders, now, is_rough)
        for client in range(clients):
            slope[client] = pairs.start[client + 1] - pairs.start[client] > 1
        weight = round_ + 1.0
        weights += weight
        for site in range(sites):
            if now.chosen[site]:
                now.usage[site] += weight
                for item in range(sacks.first[site], sacks.end[site]):
                    if sacks.taken[item]:
                        slope[sacks.client[item]] -= 1
                        used[sacks.pair[item]] += weight
        share, agreement, length = max(0.08, 1 / weight), 0.0, 0.0
        for client in range(clients):
            agreement += slope[client] * direction[client]
            direction[client] += share * (slope[client] - direction[client])
            length += direction[client] ** 2
        if bound > best:
            best, best_prices, failures = bound, prices.copy(), 0
            step = min(2.0, 1.1 * step) if agreement >= 0 else step
        else:
            failures += 1
            step = 0.66 * step if failures % 6 == 0 else step
        if best > enough or length < 1e-12 or step < 1e-4:
            break
        stride = step * (aim - best) / length
        for client in range(clients):
            prices[client] = max(0.0, best_prices[client] + stride * direction[client])
    best = _appraise(market, sacks, best_prices, free, leaders, now, is_rough)
    for site in range(sites):
        now.usage[site] /= weights
        if is_rough[site]:
            now.worth[site] = _pack(market, sacks, site)
        elif sacks.total_load[site] <= market.room[site] < np.inf:
            sort_items(sacks, site)
    for pair in range(len(used)):
        used[pair] /= weights
    return Relaxation(best, best_prices, now.worth, now.chosen, now.usage), used


@kernel
def useful_pairs(market: Market, sacks: Knapsacks, relaxation: Relaxation, opening: Floats, slack: float) -> Flags:
    """The pairs that a solution within `slack` of the bound could use. Opening a site lifts the bound by `opening`.

    To serve a client from one site, it must be put into that knapsack, and be taken out of those of the open sites.
    """
    pairs, prices = market.pairs, relaxation.prices
    removal, is_taken = np.zeros(len(pairs.site)), np.zeros(len(pairs.site), dtype=np.bool_)
    for site in range(len(opening)):
        for item in range(sacks.first[site], sacks.end[site]):
            is_taken[sacks.pair[item]] = sacks.taken[item]
            if sacks.taken[item] and market.choices.fixings[site] == OPEN:
                removal[sacks.pair[item]] = _loss(market, sacks, relaxation, site, sacks.client[item], 0.0)
    useful, allowance = np.zeros(len(pairs.site), dtype=np.bool_), _MOST_ITEMS_PACKED_AGAIN
    for client in range(len(prices)):
        first, end, removals = pairs.start[client], pairs.start[client + 1], 0.0
        for pair in range(first, end):
            removals += removal[pair]
        for pair in range(first, end):
            site, profit = pairs.site[pair], prices[client] - pairs.cost[pair]
            left = slack - opening[site] - (removals - removal[pair])
            useful[pair] = end - first == 1 or max(0.0, -profit) <= left
            if useful[pair] and end - first > 1 and not is_taken[pair] and allowance > 0:
                allowance -= sacks.end[site] - sacks.first[site]
                useful[pair] = _loss(market, sacks, relaxation, site, client, market.loads[client]) - profit <= left
    return useful


@tight_kernel
def _loss(market: Market, sacks: Knapsacks, relaxation: Relaxation, site: int, client: int, load: float) -> float:
    """At least what the site's knapsack loses without the client, and with so much less room."""
    whole = relaxation.worth[site] + market.opening[site]
    if market.room[site] == np.inf:
        return 0.0
    return max(0.0, whole - most_profit(sacks, site, market.room[site] - load, client, False))
