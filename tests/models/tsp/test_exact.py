import itertools

import numpy as np
import pytest

from support import about, instance_of, public, run
from truegap.models import Budget
from truegap.models.tsp import TSP, score
from truegap.models.tsp.exact import prove

COSTS = {
    "whole": lambda draws: np.floor(100 * draws),
    "ties": lambda draws: np.floor(3 * draws),
    "fractional": lambda draws: draws,
    "tiny": lambda draws: 1e-12 * draws,
    "huge": lambda draws: np.floor(1e14 * draws),
    "offset": lambda draws: 1e12 + np.floor(9 * draws),
    "barred": lambda draws: np.where(draws > 0.6, 1e12, np.floor(20 * draws)),
}


def cases(kind, sizes):
    """Instances with their optima by enumeration."""
    rng = np.random.default_rng(0)
    for size, symmetric in itertools.product(sizes, (True, False)):
        matrix = COSTS[kind](rng.random((size, size)))
        instance = TSP(matrix=np.triu(matrix) + np.triu(matrix).T if symmetric else matrix)
        tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])
        yield instance, instance.costs[tours, np.roll(tours, -1, axis=1)].sum(axis=1).min()


@pytest.mark.parametrize("kind", COSTS)
def test_proofs_from_a_poor_tour_agree_with_enumeration(kind):
    for instance, optimum in cases(kind, [1, 2, 3, 4, 5, 6, *[7, 8] * 8]):
        outcome = prove(instance, np.arange(instance.cities), Budget())
        expected = about(optimum) if kind in ("fractional", "tiny") else optimum
        assert outcome.proven
        assert score(instance, outcome.solution) == outcome.bound == expected


@pytest.mark.parametrize("kind", ["ties", "fractional"])
def test_milp_agrees_with_enumeration(kind):
    for instance, optimum in cases(kind, [1, 2, 3, 6]):
        result = run("tsp", instance, "milp")
        assert (result.status, result.objective) == ("optimal", about(optimum))


@pytest.mark.parametrize(
    ("solver", "file", "optimum"),
    [("milp", "tsp/gr17.tsp", 2085), ("exact", "tsp/kroA100.tsp", 21282), ("exact", "atsp/ftv70.atsp", 1950)],
)
def test_published_optima(solver, file, optimum):
    result = run("tsp", instance_of("tsp", public(f"tsplib/{file}")), solver)
    assert (result.status, result.objective) == ("optimal", optimum)


def test_no_proof_is_claimed_without_time():
    instance = instance_of("tsp", "generated:1", cities=30)
    outcome = prove(instance, np.arange(30), Budget(time_limit=0))
    assert not outcome.proven
    assert outcome.bound <= run("tsp", instance, "exact").objective
