"""Prove a p-median optimum by Lagrangian branch and bound with variable fixing.

Branching wins where p is small. Where p is large, ties make the tree explode but fixing leaves few pairs, so a
search that does not end soon is handed to HiGHS.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, require_memory
from ..budget import Budget
from ..outcome import Outcome, cutoff
from .branching import halves, tidied
from .instance import PMedian
from .lagrangian import CLOSED, FREE, OPEN, Choices, Pairs, Relaxation, all_pairs, flip_costs, narrow, relax
from .reduced import solve_reduced
from .weighted import weighted

_ROOT_PASSES, _ROOT_ROUNDS, _NODE_ROUNDS = 30, 200, 60
_NODES_BEFORE_MILP, _MILP_PAIRS_PER_CLIENT = 20, 40


class _Node(NamedTuple):
    bound: float
    pairs: Pairs
    choices: Choices
    prices: Floats


def prove(instance: PMedian, start: Ints, budget: Budget, improve: Callable[[Ints], Ints] | None = None) -> Outcome:
    """Prove `start` optimal or find what is. `improve` may turn promising sites into better ones."""
    require_memory(56 * instance.costs.size, "the exact method", "use the memetic solver")
    return _Search(instance, start, budget, improve or (lambda sites: sites)).run()


def _nodes_before_milp(root: _Node) -> float:
    """HiGHS's time grows quickly with the pairs left to each client, and so does our patience with branching."""
    pairs_per_client = len(root.pairs.site) / len(root.prices)
    return _NODES_BEFORE_MILP * pairs_per_client**2 if pairs_per_client <= _MILP_PAIRS_PER_CLIENT else math.inf


class _Search:
    def __init__(self, instance: PMedian, start: Ints, budget: Budget, improve: Callable[[Ints], Ints]) -> None:
        self.instance, self.budget, self.improve = instance, budget, improve
        self.table = weighted(instance)
        self.sites, self.value = start, math.inf

    @property
    def enough(self) -> float:
        """A node with a higher bound is of no interest."""
        return cutoff(min(self.value, self.table.penalty), self.table.whole)

    def run(self) -> Outcome:
        self.offer(self.sites)
        costs = self.table.costs
        prices = costs[:, self.sites].min(axis=1)
        choices = Choices(np.full(self.instance.sites, FREE, dtype=np.int8), np.full(self.instance.sites, -1))
        root = _Node(float(costs.min(axis=1).sum()), all_pairs(costs, self.table.penalty), choices, prices)
        root = self.tighten_root(root) if self.value > root.bound else None
        pending = [] if root is None else [root]
        nodes = 0
        while pending and not self.budget.out_of_time():
            nodes += 1
            if root and nodes >= _nodes_before_milp(root):
                return self.finish_by_milp(root, min(node.bound for node in pending))
            pending += self.branch(pending.pop())
        return self.outcome(min((node.bound for node in pending), default=math.inf))

    def offer(self, sites: Ints) -> None:
        value = self.table.total(sites)
        if value < self.value:
            self.sites, self.value = sites, value
            if value < self.table.penalty:
                self.budget.report(value)

    def tighten_root(self, root: _Node) -> _Node | None:
        """Bound and fix in turn while that closes the gap, trying each relaxed choice of sites as a solution."""
        for _ in range(_ROOT_PASSES):
            if self.budget.out_of_time():
                break
            tightened = self.tighten(root, _ROOT_ROUNDS, 0.1)
            if tightened is None:
                return None
            node, relaxation = tightened
            self.offer(self.improve(np.argsort(-relaxation.usage, kind="stable")[: self.instance.p]))
            stalled = node.bound - root.bound < 0.03 * (self.enough - node.bound)
            stalled &= len(node.pairs.site) > 0.95 * len(root.pairs.site)
            root = node
            if stalled:
                break
        return root

    def tighten(self, node: _Node, rounds: int, step: float) -> tuple[_Node, Relaxation] | None:
        """The node with a better bound and all the fixings that follow from it, or None if it is settled."""
        if node.bound > self.enough or (unsettled := self.unsettled(node)) is None:
            return None
        node = unsettled
        aim = min(self.value, self.table.penalty)
        relaxation = relax(node.pairs, node.choices, self.instance.p, node.prices, aim, self.enough, rounds, step)
        if relaxation.bound <= self.enough:
            self.offer(np.flatnonzero(relaxation.chosen))
        room = self.enough - relaxation.bound
        if room < 0:
            return None
        rise = flip_costs(relaxation, node.choices)
        fixings = node.choices.fixings.copy()
        fixings[rise > room] = np.where(relaxation.chosen[rise > room], OPEN, CLOSED)
        pairs = narrow(node.pairs, fixings, relaxation.prices, np.where(relaxation.chosen, 0.0, rise), room)
        choices = Choices(fixings, node.choices.district)
        tightened = self.unsettled(_Node(max(node.bound, relaxation.bound), pairs, choices, relaxation.prices))
        return None if tightened is None else (tightened, relaxation)

    def unsettled(self, node: _Node) -> _Node | None:
        """The node made ready for a relaxation, or None if it strands a client or a district, or leaves no choice."""
        choices = tidied(node.choices, self.instance.p)
        if choices is None or np.any(node.pairs.start[1:] == node.pairs.start[:-1]):
            return None
        for sites in (np.flatnonzero(choices.fixings == OPEN), np.flatnonzero(choices.fixings != CLOSED)):
            if len(sites) == self.instance.p:
                self.offer(sites)
                return None
        return node._replace(choices=choices)

    def branch(self, node: _Node) -> list[_Node]:
        """The last child is searched first."""
        tightened = self.tighten(node, _NODE_ROUNDS, 0.3)
        if tightened is None:
            return []
        node, relaxation = tightened
        return [node._replace(choices=half) for half in halves(node.pairs, node.choices, relaxation.usage)]

    def finish_by_milp(self, root: _Node, bound: float) -> Outcome:
        reduced = solve_reduced(root.pairs, root.choices.fixings, self.instance.p, self.budget.remaining)
        if reduced.solution is not None:
            self.offer(reduced.solution)
        if reduced.proven:
            return self.outcome(math.inf)
        self.budget.stop("time_limit")
        return self.outcome(bound if reduced.bound is None else max(bound, reduced.bound - 1e-7 * abs(reduced.bound)))

    def outcome(self, unexplored_bound: float) -> Outcome:
        proven = unexplored_bound > self.enough
        if self.value >= self.table.penalty:
            note = f"no {self.instance.p} of the sites can serve every client" if proven else ""
            return Outcome(bound=None if proven else unexplored_bound, proven=proven, note=note)
        if proven:
            return Outcome(self.sites, self.value, proven=True)
        return Outcome(self.sites, math.ceil(unexplored_bound - 1e-6) if self.table.whole else unexplored_bound)
