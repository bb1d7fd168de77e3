"""Prove a facility optimum by Lagrangian branch and bound, fixing sites and pairs by their reduced costs.

It branches on regions of sites while those are in doubt, as the p-median's search does, and then on a client's site.
A free p becomes a given one: as many blank sites are added as there are real ones, and half of all are chosen.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..budget import Budget
from ..outcome import Outcome
from ..pmedian.branching import halves, tidied
from ..pmedian.lagrangian import CLOSED, FREE, OPEN, Choices, Pairs, Relaxation, all_pairs, clients_of, flip_costs
from ..proofs import Incumbent
from ..runtime.memory import require_memory
from .instance import NO_PLAN, Facility, plan
from .knapsack import new_knapsacks
from .lagrangian import Market, relax, useful_pairs
from .terms import Terms, new_incumbent, terms_of

BYTES_PER_PAIR = 150
_ROOT_PASSES, _ROOT_ROUNDS, _NODE_ROUNDS = 30, 500, 80
_MOST_ITEMS_AT_A_TIME = 2e7
"""Over all rounds, so that the clock is read often enough."""
_SITE_DOUBT = 0.15
"""With every site's usage this near to 0 or 1, a client's site is the better question."""

Improve = Callable[[Ints, Ints, bool], Any]
"""From the sites and the assignment that the relaxation favours, and whether it is the root's, a solution or None."""


class _Node(NamedTuple):
    bound: float
    pairs: Pairs
    choices: Choices
    prices: Floats


class _Tightened(NamedTuple):
    node: _Node
    relaxation: Relaxation
    used: Floats
    """The usage of each of the node's pairs."""


def require_room(instance: Facility) -> None:
    require_memory(BYTES_PER_PAIR * instance.costs.size, "the exact method", "use the memetic solver")


def prove(instance: Facility, start: Any, budget: Budget, improve: Improve = lambda *_: None) -> Outcome:
    """Prove `start`, which may be None, optimal or find what is."""
    require_room(instance)
    terms = terms_of(instance, generous=True)
    best = new_incumbent(instance, terms, budget)
    if start is not None:
        best.offer(start)
    if not best.proven and not budget.out_of_time():
        _Search(terms, best, improve).run()
    return best.outcome(if_infeasible=NO_PLAN)


def _only(pairs: Pairs, kept: Flags) -> Pairs:
    return Pairs(np.append(0, np.cumsum(kept))[pairs.start], pairs.site[kept], pairs.cost[kept])


class _Search:
    def __init__(self, terms: Terms, best: Incumbent, improve: Improve) -> None:
        self.terms, self.best, self.improve, self.sites = terms, best, improve, len(terms.opening)
        self.p, blanks = terms.p or self.sites, (0, 0 if terms.p else self.sites)
        self.limits, self.opening = np.pad(terms.limits, blanks), np.pad(terms.opening, blanks)
        fixings = np.pad(np.where(terms.is_fixed, OPEN, FREE), blanks).astype(np.int8)
        pairs = all_pairs(terms.costs, terms.penalty)
        self.root = _Node(best.bound, pairs, Choices(fixings, np.full(len(fixings), -1)), self.first_prices(pairs))
        self.sacks = new_knapsacks(pairs, len(fixings))

    def first_prices(self, pairs: Pairs) -> Floats:
        known, clients = self.best.solution, np.arange(len(self.terms.loads))
        return pairs.cost[pairs.start[:-1]] if known is None else self.terms.costs[clients, known["assignment"]]

    def run(self) -> None:
        best, root = self.best, self.tighten_root(self.root)
        pending = [] if root is None else [root]
        while True:
            best.raise_bound(min((node.bound for node in pending), default=math.inf))
            if best.proven or best.budget.out_of_time():
                return
            pending += self.branch(pending.pop())

    def tighten_root(self, root: _Node) -> _Node | None:
        """Bound, fix and look for solutions in turn, while that closes the gap."""
        for _ in range(_ROOT_PASSES):
            if self.best.budget.out_of_time():
                break
            if (tightened := self.tighten(root, _ROOT_ROUNDS, 0.1, is_root=True)) is None:
                return None
            earlier, root = root, tightened.node
            has_stalled = root.bound - earlier.bound < 0.03 * (self.best.cutoff - root.bound)
            if has_stalled and len(root.pairs.site) > 0.95 * len(earlier.pairs.site):
                break
        return root

    def tighten(self, node: _Node, rounds: int, step: float, *, is_root: bool = False) -> _Tightened | None:
        """The node with a better bound and the fixings that follow from it, or None if it is settled."""
        best = self.best
        if node.bound > best.cutoff or (market := self.market(node)) is None:
            return None
        pairs = market.pairs
        nearest = pairs.cost[pairs.start[:-1]]
        prices = np.where(np.diff(pairs.start) == 1, nearest, np.maximum(node.prices, nearest))
        if rounds * len(pairs.site) > _MOST_ITEMS_AT_A_TIME:
            items = len(prices) + np.count_nonzero(pairs.cost <= prices[clients_of(pairs)])
            rounds = min(rounds, 1 + int(_MOST_ITEMS_AT_A_TIME / items))
        relaxation, used = relax(market, self.sacks, prices, best.cost, best.cutoff, rounds, step)
        if is_root:
            best.raise_bound(relaxation.bound)
        if relaxation.bound <= best.cutoff and not best.budget.out_of_time():
            self.try_solution(pairs, relaxation, used, is_root)
        if (slack := best.cutoff - relaxation.bound) < 0:
            return None
        rise = flip_costs(relaxation, market.choices)
        fixings = market.choices.fixings.copy()
        fixings[rise > slack] = np.where(relaxation.chosen[rise > slack], OPEN, CLOSED)
        kept = useful_pairs(market, self.sacks, relaxation, np.where(relaxation.chosen, 0.0, rise), slack)
        choices, bound = Choices(fixings, market.choices.region), max(node.bound, relaxation.bound)
        return _Tightened(_Node(bound, _only(pairs, kept), choices, relaxation.prices), relaxation, used[kept])

    def try_solution(self, pairs: Pairs, relaxation: Relaxation, used: Floats, is_root: bool) -> None:
        usage = relaxation.usage + self.root.choices.fixings
        sites = np.argsort(-usage, kind="stable")[: self.p]
        rising = np.flatnonzero(used)[np.argsort(used[used > 0], kind="stable")]
        favourites = pairs.site[pairs.start[:-1]]
        favourites[np.searchsorted(pairs.start, rising, "right") - 1] = pairs.site[rising]
        if (solution := self.improve(sites[sites < self.sites], favourites, is_root)) is not None:
            self.best.offer(solution)

    def market(self, node: _Node) -> Market | None:
        """What follows from the clients that have only one pair left. None if that is a conflict, or a solution."""
        pairs, fixings, loads = node.pairs, node.choices.fixings.copy(), self.terms.loads
        while True:
            counts = np.diff(pairs.start)
            if not counts.all():
                return None
            is_placed, client = counts == 1, clients_of(pairs)
            serving = pairs.site[pairs.start[:-1][is_placed]]
            room = self.limits - np.bincount(serving, loads[is_placed], len(fixings))
            if room.min() < 0 or (fixings[serving] == CLOSED).any():
                return None
            fixings[serving] = OPEN
            if np.count_nonzero(fixings == OPEN) >= self.p:
                fixings[fixings == FREE] = CLOSED
            kept = is_placed[client] | ((fixings[pairs.site] != CLOSED) & (loads[client] <= room[pairs.site]))
            if kept.all():
                break
            pairs = _only(pairs, kept)
        if (choices := tidied(Choices(fixings, node.choices.region), self.p)) is None or self.lacks_capacity(fixings):
            return None
        if is_placed.all():
            self.best.offer(self.completed(serving))
            return None
        return Market(pairs=pairs, choices=choices, loads=loads, room=room, opening=self.opening, p=self.p)

    def lacks_capacity(self, fixings: Ints) -> bool:
        """Even with the largest sites that may still open. Prices are slow to show a small lack."""
        opened, free = self.limits[fixings == OPEN], np.sort(self.limits[fixings == FREE])[::-1]
        return (opened.sum() + free[: self.p - len(opened)].sum()) * (1 + 1e-12) < self.terms.loads.sum()

    def completed(self, assignment: Ints) -> Any:
        """With the sites that it needs, and as many of the cheapest others as p asks for."""
        is_needed = self.terms.is_fixed | (np.bincount(assignment, minlength=self.sites) > 0)
        order = np.argsort(np.where(is_needed, -1.0, self.terms.opening), kind="stable")
        return plan(order[: self.terms.p or is_needed.sum()], assignment)

    def branch(self, node: _Node) -> list[_Node]:
        """The last child is searched first."""
        if (tightened := self.tighten(node, _NODE_ROUNDS, 0.3)) is None:
            return []
        node, relaxation, used = tightened
        pairs, counts = node.pairs, np.diff(node.pairs.start)
        if counts.min() == 0 or counts.max() == 1:
            return [node]
        if (choices := tidied(node.choices, self.p)) is None:
            return []
        usage = np.where(np.arange(len(self.opening)) < self.sites, relaxation.usage, -1.0)
        # Where the favourite sites are just too small, a sliver of another makes up for it, and the bound is weak.
        are_too_small = self.limits[np.argsort(-relaxation.usage)[: self.p]].sum() < self.terms.loads.sum()
        if (np.minimum(usage, 1 - usage)[choices.fixings == FREE] >= (0 if are_too_small else _SITE_DOUBT)).any():
            return [node._replace(choices=half) for half in halves(pairs, choices, usage)[1:]]
        client, loads = clients_of(pairs), self.terms.loads
        doubt = (np.minimum(used, 1 - used) + 1e-3 * used) * (loads[client] / (loads.max() or 1) + 0.01)
        pair = int(np.where(counts[client] > 1, doubt, -1.0).argmax())
        is_pair = np.arange(len(client)) == pair
        return [node._replace(pairs=_only(pairs, kept)) for kept in (~is_pair, is_pair | (client != client[pair]))]
