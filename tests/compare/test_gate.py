from pathlib import Path

import numpy as np

from truegap import compare
from truegap.compare.catalogue import built_in_suites


def pmedian_part_of_ci():
    header, *blocks = built_in_suites()["ci"].read_text().split("\n\n")
    return "\n\n".join([header, *(block for block in blocks if '"pmedian"' in block)])


def test_the_ci_gate_passes_our_ga_and_fails_a_weakened_one(truegap):
    Path("sound.toml").write_text(pmedian_part_of_ci())
    code, out, _ = truegap("check", "sound.toml")
    assert (code, "passed all" in out) == (0, True)

    Path("weak.toml").write_text(
        pmedian_part_of_ci().replace('name = "ga"', 'name = "ga"\nsettings = {population = 6}')
    )
    code, out, _ = truegap("check", "weak.toml")
    assert code == 1
    assert "FAILED ga on generated-1 p=8: mean error is " in out
    assert "but must be at most 2.5%" in out
    assert "FAILED memetic" not in out


def gated(function, gate, **more):
    instance = {"problem": "pmedian", "input": np.array([[100, 101]]), "p": 1}
    return compare.check(
        {"seeds": 2, "instances": [instance], "solvers": [{"name": "mine", "python": function}], "gate": gate} | more
    )


def test_each_threshold_is_held():
    verdict = gated(lambda *_: [1], {"max_mean_error": 1, "max_worst_error": 0.9, "min_hit_rate": 0.5})
    assert [(check.figure, check.passed) for check in verdict.checks] == [
        ("mean error", True),
        ("worst error", False),
        ("hit rate", False),
    ]


def test_a_failed_run_an_empty_gate_and_a_missing_reference_all_fail():
    assert "invalid" in str(gated(lambda *_: [5], {"max_mean_error": 100}))
    assert "checked nothing" in str(gated(lambda *_: [0], {}))
    assert not gated(lambda *_: [0], {"max_mean_error": 100}, reference={"prove": False})
