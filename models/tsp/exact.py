"""Prove a tour optimal or find a better one: cut the relaxation, remove edges by reduced cost, then branch."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csgraph

from ..arrays import Flags, Floats, Ints
from ..budget import Budget
from ..milp import highs
from ..milp.answer import Answer
from ..outcome import Outcome
from ..proofs import Incumbent, Scale, common_step
from ..proofs.incumbent import MOST_NEAR_TIES, TOO_FINE
from ..runtime.memory import require_memory
from .cuts import violated_sets
from .instance import NO_TOUR, TSP
from .subtours import SubtourModel

_EDGES_PER_CITY = 6
_MOST_INTEGER_COLUMNS = 500_000


def require_room(instance: TSP) -> None:
    require_memory(50 * instance.cities**2, f"a proof for {instance.cities:,} cities", "use the memetic solver")


def prove(instance: TSP, tour: Ints, budget: Budget) -> Outcome:
    """Start from any `tour`. The shorter it is, the fewer edges are left to branch on."""
    require_room(instance)
    costs, true_length = _with_modest_bars(instance)
    directed = not instance.symmetric

    def length(tour: Ints) -> float:
        return math.fsum(costs[tour, np.roll(tour, -1)])

    best = Incumbent(length, budget, step=common_step(costs), bound=0.0, objective=true_length)
    best.offer(np.asarray(tour))
    best.offer_start()
    if instance.cities <= (2 if directed else 3):
        best.raise_bound(math.inf)
    note = ""
    while not best.proven and not budget.out_of_time():
        proof = _Proof(costs, directed, best, no_tour_above=0.75 * instance.penalty)
        proof.run()
        if not proof.outgrown:
            note = "" if best.proven else proof.note
            break
    if best.cost < instance.penalty:
        return best.outcome(note)
    return Outcome(proven=True, note=NO_TOUR) if best.proven else replace(best.outcome(note), solution=None)


def _with_modest_bars(instance: TSP) -> tuple[Floats, Callable[[float], float]]:
    """The costs with a huge one for "no road" lowered, and the function that restores a length or a bound.

    Once that cost exceeds any tour without it, its size does not change the order of tours. Lowering it leaves the
    digits for the other costs.
    """
    costs, huge = instance.finite_costs, float(instance.costs.max())
    if math.isinf(huge):
        return costs, lambda length: length if length < instance.penalty else math.inf
    modest = 2 * len(costs) * float(costs.max(where=costs < huge, initial=0.0))
    if not 0 < modest < huge:
        return costs, operator.pos
    return np.minimum(costs, modest), lambda length: length + (huge - modest) * (max(length, 0.0) // modest)


class _Proof:
    """One search, on costs that are scaled to what the best tour at its start pays beyond `offset`."""

    def __init__(self, costs: Floats, directed: bool, best: Incumbent, no_tour_above: float) -> None:
        """A bound above `no_tour_above` shows that every tour needs a road that is missing."""
        self.best, self.budget, self.directed, self.no_tour_above = best, best.budget, directed, no_tour_above
        self.reduced, self.offset = _reduced_by_cities(costs, directed, best.step)
        self.scale, self.note = self._fitting_scale(), ""

    def _fitting_scale(self) -> Scale:
        return Scale.fitting(max(0.0, self.best.cost - self.offset), self.best.step)

    @property
    def outgrown(self) -> bool:
        """Whether a far better tour has turned up, so that the search must start again on a finer scale."""
        return self.scale.is_coarser_than(self._fitting_scale())

    @property
    def over(self) -> bool:
        return self.best.proven or self.outgrown or self.budget.out_of_time()

    def run(self) -> None:
        self._raise_bound(0.0)
        if self.over:
            return
        costs = self.reduced
        costs[(costs > self.best.cost - self.offset) & ~self._tour_edges()] = np.inf
        costs /= self.scale.unit
        model = SubtourModel(costs, self.directed)
        model.add_edges(_cheapest_at_each_city(costs) | self._tour_edges())
        least_with_edge = self._cut_relaxation(model)
        if least_with_edge is None or self.over:
            return
        kept = (least_with_edge <= self.best.cutoff) | self._tour_edges()
        if kept.sum() <= _MOST_INTEGER_COLUMNS:
            model.restrict_to(kept)
            self._branch(model)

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
            self._raise_bound(bound * self.scale.unit)
            attractive = np.where((reduced < -1e-6) & ~model.present, reduced, np.inf)
            if self.best.proven or not model.add_cuts(sets) + model.add_edges(_cheapest_at_each_city(attractive)):
                return self.offset + (bound + np.maximum(reduced, 0)) * self.scale.unit
        return None

    def _branch(self, model: SubtourModel) -> None:
        """Solve in integers and cut off the subtours met, until the optimum is a tour.

        The model holds every tour that is better than the best, so its bound holds for the whole instance. A tour
        whose lead is too small for HiGHS to vouch for is ruled out, so that the next bound is that of its rivals.
        """
        ruled_out = 0
        while not self.over:
            model.suggest(self._tour_edges())
            answer = highs.solve_mip(model.solver, self.budget, self._take_bound)
            self._take_bound(answer)
            if answer.values is None:
                self.note = answer.note
                return
            for x in model.solutions_met():
                self._cut_or_keep(model, x)
            x = np.rint(answer.values)
            if self._cut_or_keep(model, x) and answer.complete and not self.over:
                model.rule_out(x)
                if (ruled_out := ruled_out + 1) > MOST_NEAR_TIES:
                    self.note = TOO_FINE
                    return

    def _take_bound(self, answer: Answer) -> None:
        self._raise_bound(self.scale.safe_bound(answer.bound))

    def _raise_bound(self, excess: float) -> None:
        bound = self.offset + excess
        self.best.raise_bound(math.inf if bound > self.no_tour_above else bound)

    def _cut_or_keep(self, model: SubtourModel, x: Floats) -> bool:
        """Cut off the subtours of a whole `x`, or offer it as a tour. Returns whether it is one."""
        if sets := violated_sets(model.cities, model.tails, model.heads, x):
            model.add_cuts(sets)
            return False
        graph = coo_array((x[x > 0], (model.tails[x > 0], model.heads[x > 0])), shape=model.costs.shape)
        self.best.offer(np.asarray(csgraph.depth_first_order(graph, 0, self.directed, return_predecessors=False)))
        return True

    def _tour_edges(self) -> Flags:
        tour = self.best.solution
        edges = np.zeros((len(tour), len(tour)), dtype=bool)
        edges[tour, np.roll(tour, -1)] = True
        return edges if self.directed else np.triu(edges | edges.T)


def _reduced_by_cities(costs: Floats, directed: bool, step: float) -> tuple[Floats, float]:
    """The costs less what every tour pays at each city, infinite where the model has no edge, and that amount."""
    costs = costs.copy()
    np.fill_diagonal(costs, np.inf)
    if directed:
        leaving = costs.min(axis=1)
        entering = (costs - leaving[:, None]).min(axis=0)
    else:
        leaving = entering = costs.min(axis=1) // (2 * step) * step if step else costs.min(axis=1) / 2
        costs[np.tri(len(costs), dtype=bool)] = np.inf
    costs -= leaving[:, None]
    costs -= entering
    return costs, math.fsum([*leaving, *entering])


def _cheapest_at_each_city(costs: Floats) -> Flags:
    """The few cheapest finite entries of each row and of each column."""
    chosen, count = np.zeros(costs.shape, dtype=bool), min(_EDGES_PER_CITY, len(costs) - 1)
    for values, marks in ((costs, chosen), (costs.T, chosen.T)):
        np.put_along_axis(marks, np.argpartition(values, count, axis=1)[:, :count], True, axis=1)
    return chosen & np.isfinite(costs)
