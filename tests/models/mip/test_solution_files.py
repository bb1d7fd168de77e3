"""The files in files/solutions were written by the solvers that they are named after, for shop.lp or flow.lp."""

import json
import re
from pathlib import Path

import pulp
import pytest

from truegap.models import InputError, InvalidSolution
from truegap.models.formats.solutions import Written
from truegap.models.mip import score
from truegap.models.mip.present import recognise
from truegap.models.mip.readers import read

FILES = Path(__file__).parent / "files"
OPTIMA = {"shop": 4673 / 28, "flow": 4730 / 28}
SOLUTIONS = sorted(file.name for model in OPTIMA for file in FILES.glob(f"solutions/{model}-*"))
FAILURES = sorted(file.name for file in FILES.glob("solutions/infeasible-*"))


def text_of(name):
    return (FILES / "solutions" / name).read_text("utf-8")


def objective_of(text, model="shop"):
    mip = read(FILES / f"models/{model}.lp")
    return score(mip, recognise(mip, Written.of_text("a.sol", text)))


@pytest.mark.parametrize("name", SOLUTIONS)
def test_an_optimal_solution_has_the_optimum(name):
    model = name.partition("-")[0]
    assert objective_of(text_of(name), model) == pytest.approx(OPTIMA[model], rel=1e-7)


@pytest.mark.parametrize("name", FAILURES)
def test_a_file_without_a_solution_gets_no_verdict(name):
    with pytest.raises(InputError, match="holds no solution"):
        objective_of(text_of(name))


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_file_that_is_cut_short_gets_no_verdict(name):
    model = name.partition("-")[0]
    lines = text_of(name).splitlines(keepends=True)
    outcomes = []
    for kept in range(len(lines)):
        try:
            outcomes.append(objective_of("".join(lines[:kept]), model))
        except InputError:
            outcomes.append(None)
    assert None in outcomes
    if name != "shop-gurobi.mst":  # A start may leave out any variable.
        assert all(outcome in (None, pytest.approx(OPTIMA[model], rel=1e-7)) for outcome in outcomes)


@pytest.mark.parametrize(
    "name", ["shop-cbc-all.sol", "shop-cplex.sol", "shop-glpk.txt", "shop-gurobi.json", "shop-highs-raw.sol"]
)
def test_a_solution_that_breaks_a_row_is_invalid(read_model, name):
    mip = read_model((FILES / "models/shop.lp").read_text().replace("<= 13", "<= 10"))
    with pytest.raises(InvalidSolution, match="the row 'kiln' is 11, but must be at most 10"):
        score(mip, recognise(mip, Written.of_text("a.sol", text_of(name))))


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_solution_of_another_model_gets_no_verdict(read_model, name):
    mip = read_model("Minimize\n x + y\nSubject To\n x + y >= 1\nEnd")
    with pytest.raises(InputError, match=r"model that was solved|keeps their order"):
        recognise(mip, Written.of_text("a.sol", text_of(name)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ash 3\nchips half\n", "line 2: 'half' is not a number"),
        ("ash 3\nchips 0,5\n", "line 2: '0,5' is not a number"),
        ("ash 3\nchips nan\n", "line 2: 'nan' is not a number"),
        ("The solver has finished.\n", "line 1: cannot read"),
        ("# nothing\n", "no values"),
        ("name,value\nash,3\nchips,\n", "no value"),
        ("Objective 12\nash 3\n", "'Objective' is no variable of the model, and looks like a summary"),
        ("name,value\nash,3\nTotal,3\n", "looks like a summary"),
        ('{"objective": 12, "ash": 3}', "looks like a summary"),
        ("# Solution for model a\n# Objective value = 12\nash 3\nelm 1\n", "no variable elm; give the model"),
        ("[3, 4]", "no numbers by variable name"),
        ('{"Variables": [{"ash": 3}]}', "no numbers by variable name"),
        ('{"SolutionInfo": {"Status": 2}, "Vars": [{"VTag": ["a"], "X": 3}]}', "lacks its VarName"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><CPLEXSolution/>', "document type"),
    ],
)
def test_what_cannot_be_read_is_bad_input(text, cause):
    with pytest.raises(InputError, match=cause):
        objective_of(text)


def test_a_heuristic_that_invents_a_variable_is_invalid():
    with pytest.raises(InvalidSolution, match="no variable 'elm'"):
        objective_of("ash 3\nelm 1\n")


def test_gurobis_json_with_numbers_as_strings():
    text = re.sub(r'("X"|"ObjVal"|"Status"): ([^,}]+)', r'\1: "\2"', text_of("shop-gurobi.json"))
    assert objective_of(text) == pytest.approx(OPTIMA["shop"])


def test_integers_that_cbc_has_rounded_are_not_judged(read_model):
    mip = read_model("Maximize\n x\nSubject To\n c: x <= 123456789\nGeneral\n x\nEnd")
    text = "Optimal - objective value 123456789.00000000\n 0 x 1.2345679e+08 1\n"
    with pytest.raises(InputError, match="only 8 digits"):
        recognise(mip, Written.of_text("a.sol", text))


def test_an_order_of_pulps_variables_that_the_file_does_not_bear_out_is_asked(read_model):
    mip = read_model("Maximize\n 2 ash + 5 oak\nSubject To\n c: 3 ash + 2 oak <= 9\nEnd")
    text = "Optimal - objective value -22.5\n 0 C0000000 9 0\n 0 X0000000 4.5 0\n 1 X0000001 0 0\n"
    with pytest.raises(InputError, match="with_objsense"):
        recognise(mip, Written.of_text("a.sol", text))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_what_cbc_leaves_behind_when_pulp_calls_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    oak = model.add_variable("oak", 0, None, cat="Integer")
    ash = model.add_variable("ash", 0, None)
    model += 5 * oak + 2 * ash
    model += 2 * oak + 3 * ash <= 9
    model.writeMPS("plan.mps", with_objsense=True)
    model.solve(getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(msg=False, keepFiles=True))
    mip = read("plan.mps")
    (file,) = tmp_path.glob("*.sol")
    assert recognise(mip, Written.of(file)) == {"oak": 4, "ash": pytest.approx(1 / 3)}


@pytest.mark.parametrize(
    ("name", "code", "status"),
    [("shop-cbc-pulp3.sol", 0, "optimal"), ("shop-glpk.txt", 0, "optimal"), ("infeasible-scip.sol", 2, None)],
)
def test_grade(truegap, name, code, status):
    exit_code, out, _ = truegap("grade", "mip", FILES / "models/shop.lp", FILES / "solutions" / name, "--json")
    assert (exit_code, json.loads(out or "{}").get("status")) == (code, status)
