import numpy as np
import pandas as pd
import pytest

from support import instance_of
from truegap.models import InputError


def read(tmp_path, text, **options):
    (tmp_path / "input").write_text(text)
    return instance_of("pmedian", tmp_path / "input", **options)


def test_orlib_takes_shortest_paths_and_the_last_repeat(tmp_path):
    instance = read(tmp_path, " 3 3 2 \n 1 2 1\n 2 3 0\n 2 1 7\n")
    assert (instance.costs.tolist(), instance.p) == ([[0, 7, 7], [7, 0, 0], [7, 0, 0]], 2)


def test_galvao_uses_only_the_matrix(tmp_path):
    instance = read(tmp_path, "2 1 2 1 94\n540. 540.\n3. 4.\n0 52.000\n52. 0\n", p=2)
    assert (instance.costs.tolist(), instance.weights.tolist(), instance.p) == ([[0, 52], [52, 0]], [1, 1], 2)


@pytest.mark.parametrize(("rounding", "cost"), [(None, 4), ("floor", 3), ("none", 13**0.5)])
def test_tsplib_rounding(tmp_path, rounding, cost):
    text = "DIMENSION: 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 3\n"
    assert read(tmp_path, text, p=1, rounding=rounding).costs[0, 1] == cost


def test_points_keep_their_ids_as_text(tmp_path):
    instance = read(tmp_path, "id,x,y,weight\n007,0,0,2\nNA,3,4,0\n1e5,0,1,1\n", p=1)
    assert instance.site_ids == ("007", "NA", "1e5")
    assert (instance.costs[0].tolist(), instance.weights.tolist()) == ([0, 5, 1], [2, 0, 1])


def test_latitude_and_longitude_give_metres(tmp_path):
    instance = read(tmp_path, "id,lat,lon\npole,90,0\nequator,0,45\n", p=1)
    assert instance.costs[0, 1] == pytest.approx(10_007_557, abs=1)


def test_long_table_matrix_and_frame_agree(tmp_path):
    expected = [[1, 2], [np.inf, 4]]
    frame = pd.DataFrame([[1, 2], [None, 4]], index=["a", "b"], columns=["S", "T"])
    for instance in (
        read(tmp_path, "client,site,cost\na,S,1\na,T,2\nb,T,4\n", p=1),
        read(tmp_path, ",S,T\na,1,2\nb,,4\n", p=1),
        read(tmp_path, "S,T,Remarks\na,1,2,checked\nb,,4,\n", p=1),
        instance_of("pmedian", frame, p=1),
    ):
        assert (instance.costs.tolist(), instance.client_ids, instance.site_ids) == (expected, ("a", "b"), ("S", "T"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("3 2 1\n1 2 5\n", "complete"),
        ("3 1 1\n1 2 5\n", "disconnected"),
        ("2 1 1\n1 9 5\n", "edge 1"),
        ("2 1 1\n1 2 x\n", "line 2: 'x'"),
        ("1000000000 1 1\n1 2 5\n", "GB"),
        ("id,x,y\na,0,0\na,1,1\n", "line 3, column 'id': 'a' is repeated"),
        ("id,x,y,weight\na,0,0,-1\n", "line 2, column 'weight'"),
        ("id,x,y\na,NaN,0\n", "'NaN' is not a number"),
        ("client,site,cost\na,S,1\nb,S", "line 3: there are fewer cells"),
        (",S,T\na,1,2\nb,3", "line 3: there are fewer cells"),
        ("id,x,why\na,0,0\n", "--columns"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, p=1)
