"""Prove a p-median optimum by Lagrangian branch and bound with variable fixing.

Branching wins where p is small. Where p is large, the gap is made of many small ones all over the map, which multiply
the tree but fall to a few cuts each. So a search that does not end soon takes turns with branch and cut.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..budget import Budget
from ..outcome import Outcome
from ..proofs import Incumbent
from ..proofs.branch_and_cut import BranchAndCut
from ..proofs.formulation import Point
from ..proofs.record import Part
from ..runtime.memory import require_memory
from .branching import halves, tidied
from .certificate import written
from .formulation import SiteFormulation
from .instance import PMedian, unservable
from .lagrangian import CLOSED, FREE, OPEN, Choices, Pairs, Relaxation, all_pairs, flip_costs, narrow, relax
from .weighted import weighted

BYTES_PER_PAIR = 56
_ROOT_PASSES, _ROOT_ROUNDS, _NODE_ROUNDS = 30, 1000, 60
_CLIENTS_FOR_A_ROUND = 15
"""More prices take longer to settle."""
_NODES_FOR_AN_LP_NODE = 150


class _Node(NamedTuple):
    bound: float
    pairs: Pairs
    choices: Choices
    prices: Floats
    part: Part


def require_room(instance: PMedian) -> None:
    require_memory(BYTES_PER_PAIR * instance.costs.size, "the exact method", "use the memetic solver")


def prove(instance: PMedian, start: Ints, budget: Budget, improve: Callable[[Ints], Ints] | None = None) -> Outcome:
    """Prove `start` optimal or find what is. `improve` may turn promising sites into better ones."""
    require_room(instance)
    search = _Search(instance, budget, improve or (lambda sites: sites))
    search.run(start)
    return search.best.outcome(if_infeasible=unservable(instance), proof=search.written)


def _nodes_before_cutting(root: _Node) -> float:
    """So many that they take a fraction of the time of the first LP, whose rows are the pairs below their price."""
    pairs, clients = len(root.pairs.site), len(root.prices)
    rows = np.count_nonzero(root.pairs.cost < np.repeat(root.prices, np.diff(root.pairs.start)))
    return min(20 * (pairs / clients) ** 2, rows / 100 + 2e6 / pairs)


class _Search:
    def __init__(self, instance: PMedian, budget: Budget, improve: Callable[[Ints], Ints]) -> None:
        self.instance, self.budget, self.improve = instance, budget, improve
        self.table = table = weighted(instance)
        nearest = math.fsum(table.costs.min(axis=1))
        self.best = Incumbent(table.total, budget, step=table.step, bound=nearest, ceiling=table.penalty)
        self.proof = Part()
        self.cutting: BranchAndCut[SiteFormulation] | None = None
        self.lp_nodes = 0

    def run(self, start: Ints) -> None:
        best, costs = self.best, self.table.costs
        best.offer(start)
        best.offer_start()
        self.note(self.proof, costs.min(axis=1))
        if best.proven or self.budget.out_of_time():
            return
        choices = Choices(np.full(self.instance.sites, FREE, dtype=np.int8), np.full(self.instance.sites, -1))
        prices = costs[:, start].min(axis=1)
        root = self.tighten_root(_Node(best.bound, all_pairs(costs, self.table.penalty), choices, prices, self.proof))
        if root is None:
            return best.raise_bound(math.inf)
        pending, patience = [root], math.ceil(_nodes_before_cutting(root))
        for nodes in itertools.count(1):
            if best.proven or self.budget.out_of_time():
                break
            pending += self.branch(pending.pop())
            best.raise_bound(min((node.bound for node in pending), default=math.inf))
            if nodes % patience == 0 and not best.proven:
                self.cut(root, nodes)

    def tighten_root(self, root: _Node) -> _Node | None:
        """Bound and fix in turn while that closes the gap, trying each relaxed choice of sites as a solution."""
        for _ in range(_ROOT_PASSES):
            if self.budget.out_of_time():
                break
            tightened = self.tighten(root, _ROOT_ROUNDS, 0.1)
            if tightened is None:
                return None
            node, relaxation = tightened
            self.best.raise_bound(node.bound)
            self.best.offer(self.improve(np.argsort(-relaxation.usage, kind="stable")[: self.instance.p]))
            stalled = node.bound - root.bound < 0.03 * (self.best.cutoff - node.bound)
            stalled &= len(node.pairs.site) > 0.95 * len(root.pairs.site)
            root = node
            if stalled:
                break
        return root

    def cut(self, root: _Node, branched: int) -> None:
        """Give branch and cut its turn, after so many nodes of branching. Either may finish first."""
        if self.cutting is None:
            model = SiteFormulation(root.pairs, root.choices.fixings, root.prices, self.instance.p)
            self.cutting = BranchAndCut(model, self.best, self.from_point)
        due = 1 + branched // _NODES_FOR_AN_LP_NODE if self.lp_nodes else 1
        self.cutting.run(due - self.lp_nodes)  # If it gives up, branching goes on alone.
        self.lp_nodes = due
        if self.cutting.finished:
            self.proof = replace(self.cutting.proof, bounds=self.proof.bounds + self.cutting.proof.bounds)

    def from_point(self, point: Point) -> Ints:
        opened = point.first(self.instance.sites)
        return self.improve(np.argsort(-opened, kind="stable")[: self.instance.p])

    def tighten(self, node: _Node, rounds: int, step: float) -> tuple[_Node, Relaxation] | None:
        """The node with a better bound and all the fixings that follow from it, or None if it is settled."""
        if node.bound > self.best.cutoff or (unsettled := self.unsettled(node)) is None:
            return None
        node = unsettled
        aim, enough = self.best.cost, self.best.cutoff
        relaxation = relax(node.pairs, node.choices, self.instance.p, node.prices, aim, enough, rounds, step)
        self.note(node.part, relaxation.prices)
        if relaxation.bound <= enough:
            self.best.offer(np.flatnonzero(relaxation.chosen))
        room = self.best.cutoff - relaxation.bound
        if room < 0:
            return None
        rise = flip_costs(relaxation, node.choices)
        fixings = node.choices.fixings.copy()
        fixings[rise > room] = np.where(relaxation.chosen[rise > room], OPEN, CLOSED)
        pairs = narrow(node.pairs, fixings, relaxation.prices, np.where(relaxation.chosen, 0.0, rise), room)
        choices = Choices(fixings, node.choices.region)
        tightened = self.unsettled(
            _Node(max(node.bound, relaxation.bound), pairs, choices, relaxation.prices, node.part)
        )
        return None if tightened is None else (tightened, relaxation)

    def unsettled(self, node: _Node) -> _Node | None:
        """The node made ready for a relaxation, or None if it strands a client or a region, or leaves no choice."""
        choices = tidied(node.choices, self.instance.p)
        if choices is None or np.any(node.pairs.start[1:] == node.pairs.start[:-1]):
            self.note(node.part, node.prices)
            return None
        for sites in (np.flatnonzero(choices.fixings == OPEN), np.flatnonzero(choices.fixings != CLOSED)):
            if len(sites) == self.instance.p:
                self.best.offer(sites)
                self.note(node.part, self.table.costs[:, sites].min(axis=1))
                return None
        return node._replace(choices=choices)

    def branch(self, node: _Node) -> list[_Node]:
        """The last child is searched first."""
        tightened = self.tighten(node, _NODE_ROUNDS + self.instance.clients // _CLIENTS_FOR_A_ROUND, 0.3)
        if tightened is None:
            return []
        node, relaxation = tightened
        region, *both = halves(node.pairs, node.choices, relaxation.usage)
        parts = node.part.divide(np.flatnonzero(region)) if self.budget.certify else (node.part, node.part)
        return [node._replace(choices=half, part=part) for half, part in zip(both, parts, strict=True)]

    def note(self, part: Part, prices: Floats) -> None:
        if self.budget.certify:
            part.bounds.append(prices)

    def written(self) -> dict[str, Any]:
        return written(self.proof, self.cutting.model if self.cutting else None, self.table.costs)
