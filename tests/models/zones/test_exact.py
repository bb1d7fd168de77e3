import itertools

import numpy as np
import pytest

from support import about, instance_of, run
from truegap import compare
from truegap.models import InputError
from truegap.models.zones import Zones, score


@pytest.mark.parametrize(
    ("model", "zones", "value"),
    [
        ("line", [3, 7, 11, 15], 8040.33232),
        ("line", [3, 7, 8, 11], 6367.034236),
        ("line", [1, 2, 3, 4], 2888.66316),
        ("grid_own", [10, 20, 30, 40], 2240),
        ("grid_own", [10, 11, 30, 40], 1820),
        ("grid_own", [10, 11, 21, 30], 1400),
        ("grid_shared", [10, 20, 30, 40], 3050),
        ("grid_shared", [10, 20, 30, 39], 2843.75),
        ("grid_shared", [10, 11, 30, 40], 2731.25),
        ("grid_shared", [10, 11, 21, 30], 2358.5),
        ("grid_shared", [1, 2, 3, 4], 593.125),
    ],
)
def test_reference_values(model, zones, value):
    instance = instance_of("zones", "builtin:line" if model == "line" else "builtin:grid", model=model)
    assert score(instance, np.array(zones) - 1) == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(("name", "value", "zones"), [("line", 8040.33232, "3 7 11 15"), ("grid", 3050, "10 20 30 40")])
def test_the_studys_optima(name, value, zones):
    result = compare.solve("zones", f"builtin:{name}", solver="exact")
    assert (result.status, result.solution) == ("optimal", {"zones": zones.split()})
    assert result.objective == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(("solver", "settings"), [("exact", {}), ("milp", {}), ("milp", {"backend": "highs"})])
def test_agrees_with_enumeration(solver, settings):
    for seed in range(50):
        rng, model = np.random.default_rng(seed), ["line", "grid_own", *["grid_shared"] * 3][seed % 5]
        shape = (1, rng.integers(1, 10)) if model == "line" else rng.integers(1, [4, 5])
        demand = rng.integers(0, [3, 900][seed % 2], shape) * [1, 1e-8, 0.37][seed % 3]
        instance = Zones(demand, rng.integers(1, demand.size + 1), model)
        optimum = max(score(instance, zones) for zones in itertools.combinations(range(demand.size), instance.p))
        finished = run("zones", instance, solver, **settings)
        assert (finished.status, finished.objective) == ("optimal", about(optimum)), seed


@pytest.mark.parametrize(
    "text",
    [
        "5,6,7\n8,9,0\n",
        "5 6 7\n8 9 0\n",
        "Demand in 2020\n\n5;6;7,0\n8;9;0\n",
        "a,b,c\n5,6,7\n8,9,0\n",
        ",1,2,3\n1,5,6,7\n2,8,9,0\n",
        "row,col 1,col 2,col 3\n1,5,6,7\n2,8,9,0\n",
        "Zones,A,B,C\n1-3,5,6,7\n4-6,8,9,0\n",
        "row,column,demand\n2,2,9\n1,1,5\n1,2,6\n1,3,7\n2,1,8\n",
    ],
)
def test_grids_as_people_write_them(tmp_path, text):
    (tmp_path / "grid.csv").write_text(text)
    assert instance_of("zones", tmp_path / "grid.csv", p=1).demand.tolist() == [[5, 6, 7], [8, 9, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,2\n3\n", "line 2, column '2'"), ("1,2\n3,-4\n", "range"), ("a,b\n", "no numbers"), ("1,x\n3,4\n", "'x'")],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "grid.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        instance_of("zones", tmp_path / "grid.csv", p=1)
