import itertools
import json
import math
import shlex
from pathlib import Path

import pytest

from truegap import compare
from truegap.models import InputError

SOLVERS = """
from truegap.models import Outcome

def nearest(instance, rng, budget):
    tour, left = [0], list(range(1, instance.cities))
    while left:
        tour.append(min(left, key=instance.costs[tour[-1]].__getitem__))
        left.remove(tour[-1])
    return tour

def fragile(instance, rng, budget):
    assert instance.cities < 5, "five is too many"
    return nearest(instance, rng, budget)

def forgetful(instance, rng, budget):
    return list(range(min(3, instance.cities)))

def boastful(instance, rng, budget):
    return Outcome(list(range(instance.cities)), proven=True)
"""


@pytest.fixture
def stress(truegap):
    Path("mine.py").write_text(SOLVERS)

    def worst(problem, solver, *words):
        code, out, err = truegap("stress", problem, "--solver", solver, "--json", *words)
        assert out, err
        return code, json.loads(out)

    return worst


def test_the_error_is_true_and_the_saved_case_repeats_it(stress, truegap):
    code, worst = stress("tsp", "mine.py:nearest", "--size", 7, "--steps", 300)
    points = [tuple(map(int, line.split(",")[1:])) for line in Path(worst["file"]).read_text().splitlines()[1:]]
    tours = itertools.permutations(points)
    optimum = min(sum(map(math.dist, tour, tour[1:] + tour[:1])) for tour in tours)
    assert (code, worst["size"], worst["reference"]) == (0, len(points), pytest.approx(optimum))
    assert worst["error"] == pytest.approx(100 * (worst["objective"] / optimum - 1))
    assert worst["error"] > 30
    assert worst["proved_by"] == ["truegap"]
    assert json.loads(truegap(*shlex.split(worst["command"])[1:], "--json")[1])["objective"] == worst["objective"]
    assert Path(worst["picture"]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("problem", ["pmedian", "parking"])
def test_a_seed_decides_the_search_and_repeats_the_run(stress, truegap, problem):
    first, second = (stress(problem, "random", "--iterations", 1, "--steps", 30, "--size", 6)[1] for _ in range(2))
    assert first["file"] != second["file"]
    assert Path(first["file"]).read_text() == Path(second["file"]).read_text()
    assert json.loads(truegap(*shlex.split(first["command"])[1:], "--json")[1])["objective"] == first["objective"]


@pytest.mark.parametrize(
    ("solver", "status", "size"), [("fragile", "crashed", 5), ("forgetful", "invalid", 4), ("boastful", "invalid", 4)]
)
def test_a_failure_is_the_worst_case_and_is_shrunk(stress, solver, status, size):
    code, worst = stress("tsp", f"mine.py:{solver}", "--steps", 100)
    assert (code, worst["status"], worst["size"], worst["error"]) == (1, status, size, None)


def test_a_problem_without_the_hook_is_refused():
    with pytest.raises(InputError, match="no sketch"):
        compare.stress("zones", solver="ga")
