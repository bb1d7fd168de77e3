import shutil

import pytest

from support import ROOT
from truegap import compare


@pytest.mark.parametrize("suite", sorted(ROOT.glob("examples/*/suite.toml")), ids=lambda suite: suite.parent.name)
def test_each_example_passes_its_gate(suite):
    compare.assert_gate(suite)


def test_a_problem_of_ones_own_gets_a_report_and_resumes(truegap, tmp_path):
    shutil.copytree(ROOT / "examples/new_problem", tmp_path / "mine")
    assert truegap("bench", "mine/suite.toml")[0] == 0
    first = (tmp_path / "reports/suite/runs.csv").read_text()
    assert first.count("proven") == 30
    assert truegap("bench", "mine/suite.toml")[0] == 0
    assert (tmp_path / "reports/suite/runs.csv").read_text() == first
    (tmp_path / "items.txt").write_text("5 4\n4 3\n3 2\n")
    solved = truegap("solve", "mine/knapsack.py:KNAPSACK", "items.txt", "--capacity", 5, "--solver", "exact")
    assert solved[1].startswith("status: optimal\nobjective: 7\n")
