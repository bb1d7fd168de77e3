import numpy as np
import pytest

from support import instance_of
from truegap.models import InputError
from truegap.models.errors import InvalidSolution
from truegap.models.tsp import TSP, score


def read(tmp_path, text, **options):
    (tmp_path / "cities.csv").write_text(text)
    return instance_of("tsp", tmp_path / "cities.csv", **options)


def test_points_keep_their_ids_and_take_a_rounding(tmp_path):
    instance = read(tmp_path, "id,x,y\n01,0,0\nNA,1,1\n", rounding="ceil")
    assert (instance.ids, score(instance, [1, 0])) == (("01", "NA"), 4)
    assert read(tmp_path, "id,lat,lon\na,0,0\nb,1,0\n").costs[0, 1] == pytest.approx(111_195, abs=1)


def test_columns_are_matched_to_rows_by_id(tmp_path):
    instance = read(tmp_path, ",c,a,b\na,2,,1\nb,4,3,\nc,,5,6\n")
    assert instance.costs.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [(",a,b\na,0,1\nc,1,0\n", "'b' has a column but no row"), (",a,b\nc,0,1\n", "1 row and 2 columns")],
)
def test_faulty_matrices(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_arrays_are_costs_or_coordinates():
    assert instance_of("tsp", np.ones((4, 4))).coordinates is None
    assert instance_of("tsp", np.ones((4, 2))).matrix is None
    with pytest.raises(InputError, match="costs or coordinates"):
        instance_of("tsp", np.ones((2, 2)))


@pytest.mark.parametrize("tour", [[0, 1], [0, 1, 1], [1, 2, 3]])
def test_only_permutations_are_scored(tour):
    with pytest.raises(InvalidSolution):
        score(TSP(matrix=np.ones((3, 3))), tour)
