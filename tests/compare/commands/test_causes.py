"""`solve` names the true cause when it has no solution."""

import pytest

from truegap import compare
from truegap.models import Outcome, Problem

DIAGNOSIS = "the capacities are tight"
TIMED_OUT = "the time limit ended the run before it found a solution"


@pytest.mark.parametrize(
    ("solver", "first_notes"),
    [
        (lambda instance, rng, budget: budget.stop("time_limit"), [TIMED_OUT]),
        (lambda instance, rng, budget: Outcome(None, 7), []),
        (lambda instance, rng, budget: None, [DIAGNOSIS]),
        (lambda instance, rng, budget: Outcome(None, proven=True), [DIAGNOSIS]),
    ],
    ids=["time limit", "only a bound", "nothing found", "infeasible"],
)
def test_an_instance_is_diagnosed_only_if_the_run_gives_a_sign_of_infeasibility(solver, first_notes):
    problem = Problem(
        name="toy",
        sense="min",
        read=int,
        score=lambda instance, solution: solution[0],
        solvers={"mine": solver},
        diagnose=lambda instance: [DIAGNOSIS],
    )
    notes = compare.solve(problem, "1", solver="mine").notes
    assert notes[:1] == first_notes
    assert DIAGNOSIS not in notes[1:]
