"""The scorer against the reference values, and the reader."""

import shutil

import numpy as np
import pandas as pd
import pytest

from support import ROOT, about, instance_of
from truegap.models import InputError, InvalidSolution
from truegap.models.busstops import Line, Rules, Town, Vehicle, measure, present, score
from truegap.models.busstops.generator import small_town
from truegap.models.fingerprints import fingerprint

EXAMPLE = ROOT / "examples" / "busstops"


@pytest.mark.parametrize(
    ("bits", "expected"),
    [
        ("0000000000000000", (1752.585002, 11142.135624, 0, 0)),
        ("1111111111111111", (1340.565388, 0, 0.666667, 105.684258)),
        ("0101111101011111", (1302.738675, 0, 0.72, 106.166759)),
        ("0101111000101110", (1300.881384, 2208.942658, 0.706667, 86.285562)),
    ],
)
def test_reference_layouts(bits, expected):
    town, solution = small_town(), [place for place, bit in enumerate(bits) if bit == "1"]
    assert (*measure(town, solution), score(town, solution)) == pytest.approx(expected, abs=1e-6)
    assert (town.max_time, town.max_penalty) == pytest.approx((1752.585002, 11142.135624), abs=1e-6)


@pytest.mark.parametrize(
    ("braking", "length", "seconds"), [(1, 25, 30), (1, 100, 40), (1, 500, 80), (2, 48, 32), (2, 300, 57.5)]
)
def test_worked_legs(braking, length, seconds):
    assert Vehicle(10, 1, braking, 20).leg_seconds(length) == about(seconds)


def test_a_bus_wins_ties_and_walking_is_free():
    line = Line([(0, 0), (1000, 0)], [False, False], "line")
    town = Town((line,), line, [(1000, 0), (100, 0)], [1, 3], Rules(rail=Rules.bus))
    assert measure(town, []) == (about((450 + 3 * 80) / 4), 0, 0.25)
    assert score(town, []) == about(100 + 5 / 4)


@pytest.mark.parametrize("solution", [[16], [-1], [2, 2], [0.5], [[1], [2]]])
def test_invalid_solutions(solution):
    with pytest.raises(InvalidSolution):
        score(small_town(), solution)


def test_frames_with_the_defaults_give_the_small_town():
    town = small_town()
    rows = [
        (line.name, stop, *point)
        for line in (town.railway, *town.routes)
        for stop, point in zip(line.stop_ids, line.points, strict=True)
    ]
    stops = pd.DataFrame(rows, columns=["line", "id", "x", "y"])
    demand = pd.DataFrame(np.column_stack([town.homes, town.people]), columns=["x", "y", "commuters"])
    read = instance_of("busstops", {"stops": stops, "demand": demand}, columns="weight=commuters")
    assert fingerprint("busstops", read) == fingerprint("busstops", town)


def test_the_example():
    town = instance_of("busstops", EXAMPLE / "town.toml")
    assert (town.rules.bus, town.rules.rail.dwell, town.candidates) == (Vehicle(9, 1, 1, 25), 30, 12)
    routes = {"Hill": ["Central", "Hospital", "Orchard", "Summit"], "Harbour": ["Central", "Bridge", "Ferry"]}
    assert present.describe(town, [6, 3]) == {"routes": routes}


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("town.toml", "walking_speed", "walking_sped", "Did you mean 'walking_speed'"),
        ("town.toml", "speed = 9", "speed = 0", "bus.speed"),
        ("town.toml", "shortest_leg = 400", "shortest_leg = 4000", "exceeds longest_leg"),
        ("town.toml", '"Coast line"', '"Coast"', "unknown line 'Coast'"),
        ("town.toml", '"demand.csv"', '"people.csv"', "people.csv.*check the path"),
        ("town.toml", '"demand.csv"', "3", "path or a data frame"),
        ("town.toml", "[bus]", "[bus", "give a TOML file"),
        ("stops.csv", "Hill,Market", "Hill,Library", "line 4.*repeated"),
        ("stops.csv", "Hill,Market", "Hil,Market", "line 4.*only this stop"),
        ("stops.csv", "2500,no", "2500,yes", "always served"),
        ("stops.csv", "450,yes", "450,perhaps", "line 3.*neither"),
        ("stops.csv", "Harbour,Central,0,0", "Harbour,Central,5,0", "shared terminus"),
        ("demand.csv", "620", "-620", "line 2.*out of range"),
    ],
)
def test_bad_input(tmp_path, file, old, new, message):
    folder = shutil.copytree(EXAMPLE, tmp_path / "town")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        instance_of("busstops", folder / "town.toml")
