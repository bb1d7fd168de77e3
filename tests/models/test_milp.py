import subprocess
import tempfile

import highspy
import numpy as np
import pytest
from pulp import lpSum

from support import instance_of, run
from truegap.models import Budget
from truegap.models.milp import MilpSettings, adapter, cbc, new_model, solve_model
from truegap.models.milp.answer import Answer

BACKENDS = ["cbc", "highs"]


def cover(costs, needed):
    model = new_model()
    x = [model.add_variable(f"x_{i}", cat="Binary") for i in range(len(costs))]
    model += lpSum(cost * variable for cost, variable in zip(costs, x, strict=True)) + 10
    model += lpSum(2 * variable for variable in x) >= needed, "cover"
    return model, x


@pytest.mark.parametrize("backend", BACKENDS)
def test_optimum_with_a_constant_and_a_space_in_the_temporary_path(backend, tmp_path, monkeypatch):
    (tmp_path / "a folder").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a folder"))
    model, x = cover([3.5, 1.25, 2.0], 3)
    solved = solve_model(model, Budget(), MilpSettings(backend=backend))
    assert (solved.of(x).tolist(), solved.bound, solved.proven) == ([0, 1, 1], 13.25, True)


@pytest.mark.parametrize("backend", BACKENDS)
def test_infeasible(backend):
    solved = solve_model(cover([1, 1], 5)[0], Budget(), MilpSettings(backend=backend))
    assert (solved.found, solved.proven) == (False, True)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_time_limit_is_never_called_optimal(backend):
    # Random costs leave a wide gap: this takes either back end minutes.
    instance = instance_of("pmedian", np.random.default_rng(0).integers(100, 999, (90, 90)), p=8)
    stopped = run("pmedian", instance, "milp", time_limit=2, backend=backend)
    assert stopped.status in ("feasible", "no_solution")
    assert stopped.stop_reason == "time_limit"
    assert (stopped.bound or 0) <= run("pmedian", instance, "memetic", iterations=30).objective


@pytest.mark.parametrize(
    ("values", "expected"), [([0.99999, 1.000001, 0], [1, 1, 0]), ([0.5, 1, 0], None), ([0, 1, 0], None)]
)
def test_values_are_rounded_or_rejected(monkeypatch, values, expected):
    monkeypatch.setattr(adapter, "_run", lambda *_: Answer(np.array(values, dtype=float), 0.0, complete=True))
    model, x = cover([1, 2, 3], 3)
    solved = solve_model(model, Budget(), MilpSettings())
    assert (solved.of(x).tolist() if solved.found else None) == expected
    assert solved.proven == (expected is not None)


def test_a_false_claim_of_infeasibility_gets_a_second_opinion(monkeypatch):
    monkeypatch.setattr(cbc, "solve_file", lambda *_: Answer(complete=True))
    assert solve_model(cover([1, 2, 3], 3)[0], Budget(), MilpSettings()).bound == 13


def test_a_crash_of_cbc_is_handed_to_highs_and_said(monkeypatch):
    def crash(*_):
        raise cbc.Crashed("CBC ended")

    monkeypatch.setattr(cbc, "solve_file", crash)
    outcome = solve_model(cover([1, 2, 3], 3)[0], Budget(), MilpSettings()).outcome([0, 1])
    assert (outcome.bound, outcome.proven, outcome.note) == (13, True, "CBC ended, so HiGHS solved the model")


def test_cbc_past_its_deadline_proves_nothing(monkeypatch):
    def overrun(command, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    cbc._program()
    monkeypatch.setattr(cbc, "subprocess", type("Stub", (), vars(subprocess) | {"run": overrun}))
    budget = Budget(time_limit=100)
    solved = solve_model(cover([1, 2], 1)[0], budget, MilpSettings())
    assert (solved.found, solved.proven, budget.stop_reason) == (False, False, "time_limit")


def test_highs_after_the_user_ran_it_on_more_threads():
    highspy.Highs.resetGlobalScheduler(True)
    theirs = highspy.Highs()
    theirs.setOptionValue("output_flag", False)
    theirs.setOptionValue("threads", 3)
    theirs.run()
    assert solve_model(cover([1, 2, 3], 3)[0], Budget(), MilpSettings(backend="highs")).bound == 13


def test_cbc_answers_after_a_stop():
    log = "Result - Stopped on time limit\nLower bound:     2401.250\n"
    stopped = cbc.read_answer("Stopped on time - objective value 2447\n 1 X0000001  1  7\n", log, 2)
    assert (stopped.values.tolist(), stopped.complete) == ([0, 1], False)
    assert stopped.bound == pytest.approx(2401.249)
    relaxed = "Stopped on time (no integer solution - continuous used) - objective value 3\n 0 X0000000 0.5 0\n"
    assert cbc.read_answer(relaxed, "", 1) == Answer()
