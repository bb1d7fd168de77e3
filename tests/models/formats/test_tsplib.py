import csv

import numpy as np
import pytest

from support import instance_of, public
from truegap.models import InputError
from truegap.models.formats.tsplib import parse_tsplib
from truegap.models.tsp import score

LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}
FROM_THE_ORIGIN = [
    ("EUC_2D", "3 4.1", 5),
    ("CEIL_2D", "3 4.1", 6),
    ("MAN_2D", "3 4.1", 7),
    ("MAX_2D", "3 4.1", 4),
    ("ATT", "30 40", 16),
    ("GEO", "0 1.30", 167),
    ("EUC_3D", "2 3 6", 7),
    ("MAN_3D", "2 3 6", 11),
    ("MAX_3D", "2 3 6", 6),
    ("XRAY1", "350 3 6", 1000),
    ("XRAY2", "350 3 6", 800),
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_matrix_layouts(layout):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    matrix = parse_tsplib(text + LAYOUTS[layout], "file").matrix()
    assert matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    with pytest.raises(InputError, match="DIMENSION calls for"):
        parse_tsplib(text + LAYOUTS[layout][:-2], "file")


@pytest.mark.parametrize(("kind", "point", "length"), FROM_THE_ORIGIN)
def test_weight_types(kind, point, length):
    origin = "0 " * len(point.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {origin}\n2 {point}\nEOF"
    assert parse_tsplib(text, "file").matrix().tolist() == [[0, length], [length, 0]]


def test_every_public_instance_loads_and_every_optimal_tour_has_its_length():
    tours = 0
    for row in csv.DictReader(public("tsplib/optima.csv").read_text().splitlines()):
        path = public(f"tsplib/{row['kind']}/{row['name']}.{row['kind']}")
        if row["name"] == "linhp318":
            with pytest.raises(InputError, match="FIXED_EDGES_SECTION"):
                instance_of("tsp", path)
            continue
        instance = instance_of("tsp", path)
        assert (instance.cities, instance.symmetric) == (int(row["n"]), row["kind"] == "tsp")
        if row["opt_tour_length"]:
            words = public(f"tsplib/tours/{row['name']}.opt.tour").read_text().split("TOUR_SECTION")[1].split()
            assert score(instance, np.array(words[: instance.cities], dtype=int) - 1) == int(row["optimum"])
            tours += 1
    assert tours == 32
