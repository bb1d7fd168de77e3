"""Prove a tour optimal, or find a better one, by branch and cut."""

import math
import operator
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints
from ..budget import Budget
from ..outcome import Outcome
from ..proofs import Incumbent, common_step
from ..proofs.branch_and_cut import BranchAndCut, Improve
from ..runtime.memory import require_memory
from .certificate import written
from .formulation import TourFormulation
from .instance import NO_TOUR, TSP


def require_room(instance: TSP) -> None:
    size = (80 if instance.symmetric else 150) * instance.cities**2
    require_memory(size, f"a proof for {instance.cities:,} cities", "use the memetic solver")


def prove(instance: TSP, tour: Ints, budget: Budget, improve: Improve | None = None) -> Outcome:
    """Start from any `tour`. The shorter it is, the fewer edges are left to branch on."""
    require_room(instance)
    costs, true_length = (instance.costs, operator.pos) if budget.certify else _with_modest_bars(instance.costs)
    directed = not instance.symmetric

    def length(tour: Ints) -> float:
        return math.fsum(costs[tour, np.roll(tour, -1)])

    best = Incumbent(
        length, budget, step=common_step(costs), bound=0.0, ceiling=instance.penalty, objective=true_length
    )
    best.offer(np.asarray(tour))
    best.offer_start()
    if instance.cities <= (2 if directed else 3):
        best.raise_bound(math.inf)
    if best.proven or budget.out_of_time():
        return best.outcome(if_infeasible=NO_TOUR, proof=lambda: {"cuts": [], "tree": [{"bounds": []}]})
    model = TourFormulation(costs, directed, best.step)
    search = BranchAndCut(model, best, improve)
    return best.outcome(search.run(), if_infeasible=NO_TOUR, proof=lambda: written(model, costs, search.proof))


def _with_modest_bars(costs: Floats) -> tuple[Floats, Callable[[float], float]]:
    """The costs with a huge one for "no road" lowered, and the function that restores a length or a bound.

    Once that cost exceeds any tour without it, its size does not change the order of tours. Lowering it leaves the
    digits for the other costs.
    """
    huge = float(costs.max())
    modest = 2 * len(costs) * float(costs.max(where=costs < huge, initial=0.0))
    if not 0 < modest < huge < math.inf:
        return costs, operator.pos
    return np.minimum(costs, modest), lambda length: length + (huge - modest) * (max(length, 0.0) // modest)
