"""Lower bounds from relaxing "serve each client once" with a price for each client (Beasley, 1993).

At prices u, site j is worth the sum over clients of max(0, u(i) - c(i,j)), and the bound is sum(u) less the worth
of the p best sites. Any prices give a valid bound; the volume algorithm (Barahona and Anbil, 2000) raises it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints, Ints32
from ..runtime.compiled import kernel, tight_kernel

FREE, OPEN, CLOSED = 0, 1, 2
Fixings = NDArray[np.int8]


class Pairs(NamedTuple):
    """The sites that may still serve client i are `site[start[i]:start[i + 1]]`, cheapest first."""

    start: Ints
    site: Ints32
    cost: Floats


class Choices(NamedTuple):
    """What branching has decided about the sites."""

    fixings: Fixings
    region: Ints
    """Each free site's region, or -1. Regions do not overlap, and each must have an open site."""


class Relaxation(NamedTuple):
    """The best prices found, with what they imply."""

    bound: float
    prices: Floats
    worth: Floats
    chosen: Flags
    usage: Floats
    """How often each site was chosen lately: an estimate of its value in the linear relaxation."""


def all_pairs(costs: Floats, penalty: float) -> Pairs:
    order = np.argsort(costs, axis=1).astype(np.int32)
    ranked = np.take_along_axis(costs, order, axis=1)
    allowed = ranked < penalty
    return Pairs(np.concatenate([[0], np.cumsum(allowed.sum(axis=1))]), order[allowed], ranked[allowed])


def clients_of(pairs: Pairs) -> Ints:
    """The client of each pair."""
    return np.repeat(np.arange(len(pairs.start) - 1), np.diff(pairs.start))


@tight_kernel
def _appraise(pairs: Pairs, prices: Floats, worth: Floats) -> None:
    worth[:] = 0.0
    for client in range(len(prices)):
        price = prices[client]
        for k in range(pairs.start[client], pairs.start[client + 1]):
            if pairs.cost[k] >= price:
                break
            worth[pairs.site[k]] += price - pairs.cost[k]


@tight_kernel
def _move_best_to_front(sites: Ints, worth: Floats, count: int) -> None:
    """Quickselect: afterwards no later site is worth more than any of the first `count`."""
    low, high = 0, len(sites) - 1
    while low < high and 0 < count <= high:
        pivot, left, right = worth[sites[count - 1]], low, high
        while left <= right:
            while worth[sites[left]] > pivot:
                left += 1
            while worth[sites[right]] < pivot:
                right -= 1
            if left <= right:
                sites[left], sites[right] = sites[right], sites[left]
                left, right = left + 1, right - 1
        if right < count - 1:
            low = left
        if count - 1 < left:
            high = right


@kernel
def room_for_leaders(region: Ints) -> Ints:
    regions = 0
    for label in region:
        regions = max(regions, label + 1)
    return np.empty(regions, dtype=np.int64)


@tight_kernel
def _find_leaders(region: Ints, worth: Floats, leaders: Ints) -> None:
    """The site of most worth in each region."""
    leaders[:] = -1
    for site in range(len(region) if len(leaders) else 0):
        if region[site] >= 0 and (leaders[region[site]] < 0 or worth[site] > worth[leaders[region[site]]]):
            leaders[region[site]] = site


@tight_kernel
def choose(free: Ints, region: Ints, worth: Floats, wanted: int, leaders: Ints, chosen: Flags) -> None:
    """Mark the `wanted` free sites of most worth that leave no region empty: the leaders, then the best others."""
    _find_leaders(region, worth, leaders)
    placed = 0
    for place in range(len(free) if len(leaders) else 0):
        site = free[place]
        if region[site] >= 0 and leaders[region[site]] == site:
            free[place], free[placed] = free[placed], site
            placed += 1
    _move_best_to_front(free[placed:], worth, wanted - placed)
    for rank in range(len(free)):
        chosen[free[rank]] = rank < wanted


@tight_kernel
def _bound(prices: Floats, worth: Floats, chosen: Flags) -> float:
    """The Lagrangian bound, lowered by more than rounding can have added to it."""
    paid, recovered = 0.0, 0.0
    for price in prices:
        paid += price
    for site in range(len(worth)):
        if chosen[site]:
            recovered += worth[site]
    return paid - recovered - 2.3e-16 * (len(prices) + len(worth)) * (paid + recovered)


@tight_kernel
def _blend_slopes(pairs: Pairs, prices: Floats, chosen: Flags, direction: Floats, share: float) -> tuple[float, float]:
    """Mix the subgradient into `direction`. Returns their earlier dot product, and the new squared length."""
    agreement, length = 0.0, 0.0
    for client in range(len(prices)):
        slope, price = 1, prices[client]
        for k in range(pairs.start[client], pairs.start[client + 1]):
            if pairs.cost[k] >= price:
                break
            slope -= chosen[pairs.site[k]]
        agreement += slope * direction[client]
        direction[client] += share * (slope - direction[client])
        length += direction[client] ** 2
    return agreement, length


@kernel
def relax(
    pairs: Pairs, choices: Choices, p: int, start: Floats, incumbent: float, enough: float, rounds: int, step: float
) -> Relaxation:
    """Raise the bound from the prices `start` for `rounds` rounds, or until it passes `enough` or stalls."""
    fixings, leaders = choices.fixings, room_for_leaders(choices.region)
    free, chosen = np.empty(len(fixings), dtype=np.int64), np.zeros(len(fixings), dtype=np.bool_)
    free_count, wanted = 0, p
    for site in range(len(fixings)):  # Array expressions would take seconds to compile.
        if fixings[site] == FREE:
            free[free_count], free_count = site, free_count + 1
        elif fixings[site] == OPEN:
            chosen[site], wanted = True, wanted - 1
    free = free[:free_count]
    prices, worth, direction = start.copy(), np.zeros(len(fixings)), np.zeros(len(start))
    best, best_prices, best_worth, best_chosen = -np.inf, prices.copy(), worth.copy(), chosen.copy()
    usage, failures = np.zeros(len(fixings)), 0
    for round_ in range(rounds):
        _appraise(pairs, prices, worth)
        choose(free, choices.region, worth, wanted, leaders, chosen)
        bound = _bound(prices, worth, chosen)
        share = max(0.08, 1.0 / (round_ + 1))
        agreement, length = _blend_slopes(pairs, prices, chosen, direction, share)
        for site in range(len(usage)):
            usage[site] += share * (chosen[site] - usage[site])
        if bound > best:
            best, failures = bound, 0
            best_prices, best_worth, best_chosen = prices.copy(), worth.copy(), chosen.copy()
            if agreement >= 0:
                step = min(2.0, 1.1 * step)
        else:
            failures += 1
            if failures % 12 == 0:
                step *= 0.66
        if best > enough or length < 1e-12 or step < 1e-4:
            break
        stride = step * (incumbent - best) / length
        for client in range(len(prices)):
            prices[client] = max(0.0, best_prices[client] + stride * direction[client])
    return Relaxation(best, best_prices, best_worth, best_chosen, usage)


@kernel
def flip_costs(relaxation: Relaxation, choices: Choices) -> Floats:
    """How far the bound rises at least if a free site is closed although chosen, or opened although not.

    A newcomer displaces the weakest chosen site that leads no region, or else the leader of its own.
    """
    worth, chosen, (fixings, region) = relaxation.worth, relaxation.chosen, choices
    leaders = room_for_leaders(region)
    _find_leaders(region, worth, leaders)
    weakest_chosen, best_other = np.inf, -np.inf
    for site in range(len(worth)):
        if fixings[site] == FREE and not chosen[site]:
            best_other = max(best_other, worth[site])
        elif fixings[site] == FREE and (region[site] < 0 or leaders[region[site]] != site):
            weakest_chosen = min(weakest_chosen, worth[site])
    rise = np.zeros(len(worth))
    for site in range(len(worth)):
        if fixings[site] == FREE:
            displaced = weakest_chosen if region[site] < 0 else min(weakest_chosen, worth[leaders[region[site]]])
            rise[site] = max(0.0, worth[site] - best_other if chosen[site] else displaced - worth[site])
    return rise


@kernel
def narrow(pairs: Pairs, fixings: Fixings, prices: Floats, opening: Floats, room: float) -> Pairs:
    """Keep the pairs that a solution within `room` of the bound could use, if each client takes its first open site.

    Serving client i from j lifts the bound by max(0, c(i,j) - u(i)), on top of `opening[j]` for opening j.
    """
    start, site, cost = np.zeros_like(pairs.start), np.empty_like(pairs.site), np.empty_like(pairs.cost)
    kept = 0
    for client in range(len(prices)):
        for k in range(pairs.start[client], pairs.start[client + 1]):
            candidate, extra = pairs.site[k], max(0.0, pairs.cost[k] - prices[client])
            if extra > room:
                break
            if fixings[candidate] != CLOSED and extra + opening[candidate] <= room:
                site[kept], cost[kept] = candidate, pairs.cost[k]
                kept += 1
            if fixings[candidate] == OPEN:
                break
        start[client + 1] = kept
    return Pairs(start, site[:kept].copy(), cost[:kept].copy())
