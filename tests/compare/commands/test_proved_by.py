"""Every proof says who stands behind it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from truegap import compare
from truegap.compare.commands.result import print_result
from truegap.compare.results.records import Run, proved_by
from truegap.models import Outcome

COSTS = np.array([[100, 110]])


@pytest.mark.parametrize(
    ("fields", "by_user", "expected"),
    [
        ({"proved_by": ["truegap"]}, False, ["truegap"]),
        ({"proved_by": ["truegap"], "certificate": "verified"}, False, ["certificate", "truegap"]),
        ({"proved_by": ["truegap"], "certificate": "rejected"}, False, ["truegap"]),
        ({"proved_by": ["cbc", "highs"], "modelled": True}, True, ["cbc", "highs"]),
        ({"settings": {"backend": "cbc"}}, True, ["mine"]),
        ({"status": "feasible"}, True, []),
        # Stores before format 3.
        ({}, False, []),
        ({"modelled": True}, True, []),
        ({"settings": {"backend": "cbc"}}, False, ["cbc"]),
        ({"settings": {"backend": "cbc"}, "note": "CBC crashed, so HiGHS solved the model"}, False, ["highs"]),
    ],
)
def test_the_list(fields, by_user, expected):
    run = Run(**{"status": "optimal", "stop_reason": "proven", "seed": 0, "seconds": 1.0} | fields)
    assert proved_by(run, "mine", by_user) == expected


def test_solve_verify_and_grade(truegap):
    Path("towns.csv").write_text("id,x,y\na,0,0\nb,4,0\nc,4,3\nd,0,3\n")
    solve = ["solve", "tsp", "towns.csv", "--solver", "exact"]
    assert "proved by: truegap\n" in truegap(*solve)[1]
    assert json.loads(truegap(*solve, "--json", "--certificate", "a.json")[1])["proved_by"] == [
        "certificate",
        "truegap",
    ]
    assert json.loads(truegap("verify", "tsp", "towns.csv", "a.json", "--json")[1])["proved_by"] == ["certificate"]
    grade = ["grade", "tsp", "towns.csv", "a,c,b,d"]
    assert "reference: 14 (proven)\nproved by: truegap\n" in truegap(*grade)[1]
    assert json.loads(truegap(*grade, "--json")[1])["proved_by"] == ["truegap"]


def test_the_time_of_a_check_is_shown(capsys):
    result = compare.solve("pmedian", COSTS, p=1, solver="exact")
    print_result(replace(result, proved_by=["cbc", "highs"], check_seconds=2.5), in_json=False)
    out = capsys.readouterr().out
    assert ("proved by: cbc and highs\n" in out, "check: 2.5 s\n" in out) == (True, True)


def test_a_report_and_the_gate(tmp_path):
    solvers = [
        {"name": "exact"},
        {"name": "sure", "python": lambda *_: Outcome([0], proven=True, proved_by=("cbc",))},
        {"name": "ga", "python": lambda *_: [1]},
    ]
    instance = {"problem": "pmedian", "input": COSTS, "p": 1, "details": False}
    suite = {"seeds": 1, "instances": [instance], "solvers": solvers, "gate": {"max_mean_error": 10}}
    (report,) = compare.bench(suite, out=tmp_path)
    assert report.runs["proved_by"].tolist() == ["truegap", "sure", ""]
    assert set(report.runs["reference_proved_by"]) == {"truegap"}
    assert "The optimum was proven here. Proved by truegap." in report.finding
    columns = "group,instance,solver,seed,status,objective,reference,reference_kind,error,error_to_bound,hit,bound,"
    columns += "seconds,seconds_to_best,iterations,stop_reason,note,overran,proved_by,check_seconds,"
    assert report.path.with_name("runs.csv").read_text().startswith(columns)
    assert "proven (truegap)" in str(compare.check(suite))


def test_a_proof_by_any_solver_of_the_suite_settles_the_reference(tmp_path):
    instance = {"problem": "pmedian", "input": COSTS, "p": 1, "details": False, "reference": {"prove": False}}
    solvers = [{"name": "exact"}, {"name": "ga", "python": lambda *_: [1]}]
    (report,) = compare.bench({"seeds": 1, "instances": [instance], "solvers": solvers}, out=tmp_path)
    assert report.runs.loc[1, ["reference_kind", "error_range"]].tolist() == ["proven", "10.00%"]
    assert "Proved by truegap." in report.finding
