"""Nothing that HiGHS says may end a part of the search: only a bound that is recomputed from its multipliers."""

from fractions import Fraction

import numpy as np
import pytest

from support import instance_of, run
from truegap.models import Budget
from truegap.models.proofs.pricing import LivingColumns, Multipliers
from truegap.models.proofs.relaxation import Relaxation
from truegap.models.tsp import TSP
from truegap.models.tsp.exact import prove
from truegap.models.tsp.forms import cuts_of
from truegap.models.tsp.formulation import TourFormulation


@pytest.mark.parametrize("directed", [False, True])
def test_a_safe_bound_is_just_below_the_same_sum_in_fractions(directed):
    rng = np.random.default_rng(0)
    costs = rng.random((30, 30))
    model = TourFormulation(costs if directed else costs + costs.T, directed, 0.0)
    rows = cuts_of(rng.integers(0, 8, (12, model.nodes)) * (rng.random((12, model.nodes)) < rng.random((12, 1))))
    for size in (1e-3, 1, 1e9):
        proposed = Multipliers(size * rng.normal(size=model.nodes), rows, size * rng.normal(size=12))
        bound, _, used = LivingColumns(model).safe_bound(proposed)
        assert (used.of_rows < 0).all()
        columns = np.arange(len(model.costs))
        matrix = np.vstack([model.equations.toarray(), model.terms([row.form for row in used.rows], columns).toarray()])
        exactly = np.vectorize(Fraction, otypes=[object])
        y, sides = exactly([*used.of_equations, *used.of_rows]), [*model.sides[0], *(row.upper for row in used.rows)]
        reduced = exactly(model.costs) - y @ exactly(matrix)
        true = Fraction(model.offset) + y @ exactly(sides) + reduced[(reduced < 0) | model.forced].sum()
        assert 0 < true - Fraction(bound) < 1e-10 * max(size, 1)


def test_an_lp_solver_that_lies_cannot_cause_a_wrong_proof(monkeypatch):
    instance = TSP(matrix=np.rint(instance_of("tsp", "generated:1", cities=14).costs))
    optimum, solve, duals = run("tsp", instance, "milp").objective, Relaxation.solve, Relaxation.duals
    rng, proofs = np.random.default_rng(0), 0

    def inflated(relaxation):
        of_equations, rows, of_rows = duals(relaxation)
        return Multipliers(of_equations * rng.choice([1, 1, 1.2]), rows, of_rows)

    monkeypatch.setattr(Relaxation, "duals", inflated)
    monkeypatch.setattr(Relaxation, "solve", lambda self, cutoff: solve(self, cutoff) if rng.random() < 0.9 else None)
    for _ in range(20):
        outcome = prove(instance, rng.permutation(14), Budget())
        assert outcome.bound == optimum if outcome.proven else outcome.bound <= optimum
        proofs += outcome.proven
    assert proofs
