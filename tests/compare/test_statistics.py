import numpy as np
import pandas as pd
import pytest

from truegap import compare
from truegap.compare import statistics


def test_intervals_match_the_tables():
    assert statistics.mean_interval(pd.Series([4.0, 6.0, 8.0, np.nan])) == pytest.approx((1.032, 10.968), abs=1e-3)
    assert statistics.rate_interval(10, 10) == pytest.approx((0.7225, 1), abs=1e-4)
    assert statistics.rate_interval(0, 10) == pytest.approx((0, 0.2775), abs=1e-4)


def test_expected_time_counts_the_failed_runs():
    columns = ["case", "solver", "hit", "seconds", "seconds_to_best"]
    rows = [[0, "a", True, 9, 1], [0, "a", False, 5, 2], [0, "a", False, 3, np.nan], [0, "b", False, 1, 1]]
    times = statistics.expected_times(
        pd.DataFrame([*rows, [1, "a", True, 4, 4], [1, "b", True, 2, 2]], columns=columns)
    )
    assert times.to_numpy().tolist() == [[9, np.inf], [4, 2]]
    assert statistics.performance_ratios(times).to_numpy().tolist() == [[1, np.inf], [2, 1]]


def test_primal_integral():
    assert statistics.primal_integral([(1, 0, 200), (3, 0, 125)], 100, 8) == pytest.approx(1 + 2 * 0.5 + 5 * 0.2)
    assert statistics.primal_integral([], 100, 8) == 8


def test_tests_match_values_worked_by_hand():
    assert statistics.signed_rank_test(np.array([1.0, 2, 3, 4, 5, 0, np.nan])) == pytest.approx(2 / 32)
    assert statistics.holm([0.01, 0.04, 0.03, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.9])
    ranks, p = statistics.friedman(pd.DataFrame([[1, 2, 3]] * 4))
    assert (ranks.tolist(), p) == ([1, 2, 3], pytest.approx(np.exp(-8 / 2)))
    assert statistics.friedman(pd.DataFrame([[0, 0, 0]] * 4))[1] == 1


@pytest.mark.parametrize(
    ("seeds", "words"), [(12, "good is more accurate than poor."), (3, "cannot tell good from poor")]
)
def test_the_report_says_who_wins_or_that_it_cannot_tell(tmp_path, seeds, words):
    solvers = [{"name": "poor", "python": lambda *_: [1]}, {"name": "good", "python": lambda *_: [0]}]
    instance = {"problem": "pmedian", "input": np.array([[100, 101]]), "p": 1}
    (report,) = compare.bench({"seeds": seeds, "instances": [instance], "solvers": solvers}, out=tmp_path)
    assert words in report.path.read_text()
