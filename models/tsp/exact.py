"""Prove a tour optimal or find a better one: cut the relaxation, remove edges by reduced cost, then branch."""

import math

import numpy as np
from scipy.sparse import coo_array, csgraph

from ..arrays import Flags, Floats, Ints, is_whole, require_memory
from ..budget import Budget
from ..milp import highs
from ..outcome import Outcome, cutoff
from .cuts import violated_sets
from .instance import TSP
from .subtours import SubtourModel

_EDGES_PER_CITY = 6
_MOST_INTEGER_COLUMNS = 500_000


def require_room(instance: TSP) -> None:
    require_memory(50 * instance.cities**2, f"a proof for {instance.cities:,} cities", "use the memetic solver")


def prove(instance: TSP, tour: Ints, budget: Budget) -> Outcome:
    """Start from any `tour`. The shorter it is, the fewer edges are left to branch on."""
    require_room(instance)
    proof = _Proof(instance, np.asarray(tour), budget)
    if not proof.complete and not budget.out_of_time():
        proof.run()
    if proof.complete:
        return Outcome(proof.tour, proof.length, proven=True)
    budget.stop("time_limit" if budget.out_of_time() else "solver_stopped")
    return Outcome(proof.tour, float(math.ceil(proof.bound - 1e-6)) if proof.whole else proof.bound)


class _Proof:
    """The best tour and bound so far. The model's costs are `scale` times what a tour costs beyond `offset`."""

    def __init__(self, instance: TSP, tour: Ints, budget: Budget) -> None:
        self.costs, self.directed, self.budget = instance.costs, not instance.symmetric, budget
        self.whole = is_whole(self.costs)
        self.tour, self.length = tour, math.inf
        self._offer(tour)
        self.bound = self.length if len(tour) <= (2 if self.directed else 3) else 0.0
        self.offset, self.scale = 0.0, 1.0

    @property
    def complete(self) -> bool:
        return self.bound >= self.length or self.bound > cutoff(self.length, self.whole)

    def run(self) -> None:
        costs = self._conditioned_costs()
        if self.complete:
            return
        model = SubtourModel(costs, self.directed)
        model.add_edges(_cheapest_at_each_city(costs) | self._tour_edges())
        least_with_edge = self._cut_relaxation(model)
        if least_with_edge is None or self.complete or self.budget.out_of_time():
            return
        kept = (least_with_edge <= cutoff(self.length, self.whole)) | self._tour_edges()
        if kept.sum() <= _MOST_INTEGER_COLUMNS:
            model.restrict_to(kept)
            self._branch(model)

    def _conditioned_costs(self) -> Floats:
        """Take off what every tour pays at each city, drop edges dearer than the tour, and scale to suit HiGHS."""
        costs = self.costs.copy()
        np.fill_diagonal(costs, np.inf)
        if self.directed:
            leaving = costs.min(axis=1)
            entering = (costs - leaving[:, None]).min(axis=0)
        else:
            leaving = entering = costs.min(axis=1) // 2 if self.whole else costs.min(axis=1) / 2
            costs[np.tri(len(costs), dtype=bool)] = np.inf
        costs -= leaving[:, None]
        costs -= entering
        self.bound = self.offset = math.fsum([*leaving, *entering])
        if not self.complete:
            excess = self.length - self.offset
            costs[(costs > excess) & ~self._tour_edges()] = np.inf
            fitting = 2.0 ** min(1000, 30 - math.ceil(math.log2(excess)))
            self.scale = min(1.0, fitting) if self.whole else fitting / 64
        return costs * self.scale

    def _cut_relaxation(self, model: SubtourModel) -> Floats | None:
        """Add cuts and edges until none helps. Returns, for each edge, a bound on the tours that use it."""
        rounds = 0
        while not self.budget.out_of_time() and (x := model.relax(self.budget.remaining)) is not None:
            sets = violated_sets(model.cities, model.tails, model.heads, x)
            rounds += 1
            # Pricing now and then leaves a bound to show if time runs out.
            if rounds % 8 != 1 and model.add_cuts(sets):
                continue
            bound, reduced = model.price()
            self.bound = max(self.bound, self.offset + bound / self.scale)
            attractive = np.where((reduced < -1e-6) & ~model.present, reduced, np.inf)
            if self.complete or not model.add_cuts(sets) + model.add_edges(_cheapest_at_each_city(attractive)):
                return self.offset + (bound + np.maximum(reduced, 0)) / self.scale
        return None

    def _branch(self, model: SubtourModel) -> None:
        """Solve in integers and cut off the subtours met, until the optimum is a tour.

        The model holds the best tour and every better one, so its bound holds for the whole instance.
        """
        while not self.complete and not self.budget.out_of_time():
            model.suggest(self._tour_edges())
            answer = highs.solve_mip(model.solver, self.budget.remaining)
            if answer.bound is not None:
                self.bound = max(self.bound, self.offset + (answer.bound - 1e-6) / self.scale - 1e-12 * self.length)
            if answer.values is None:
                return
            for x in model.solutions_met():
                self._cut_or_keep(model, x)
            if self._cut_or_keep(model, np.rint(answer.values)) and answer.complete:
                self.bound = self.length

    def _cut_or_keep(self, model: SubtourModel, x: Floats) -> bool:
        """Cut off the subtours of a whole `x`, or offer it as a tour. Returns whether it is one."""
        if sets := violated_sets(model.cities, model.tails, model.heads, x):
            model.add_cuts(sets)
            return False
        graph = coo_array((x[x > 0], (model.tails[x > 0], model.heads[x > 0])), shape=self.costs.shape)
        self._offer(np.asarray(csgraph.depth_first_order(graph, 0, self.directed, return_predecessors=False)))
        return True

    def _offer(self, tour: Ints) -> None:
        length = math.fsum(self.costs[tour, np.roll(tour, -1)])
        if length < self.length:
            self.tour, self.length = tour, length
            self.budget.report(length)

    def _tour_edges(self) -> Flags:
        edges = np.zeros(self.costs.shape, dtype=bool)
        edges[self.tour, np.roll(self.tour, -1)] = True
        return edges if self.directed else np.triu(edges | edges.T)


def _cheapest_at_each_city(costs: Floats) -> Flags:
    """The few cheapest finite entries of each row and of each column."""
    chosen, count = np.zeros(costs.shape, dtype=bool), min(_EDGES_PER_CITY, len(costs) - 1)
    for values, marks in ((costs, chosen), (costs.T, chosen.T)):
        np.put_along_axis(marks, np.argpartition(values, count, axis=1)[:, :count], True, axis=1)
    return chosen & np.isfinite(costs)
