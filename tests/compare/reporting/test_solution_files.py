import json
from pathlib import Path

import pytest

PLACES = "id,kind,lat,lon\n007,depot,35.0,139.0\n=A1,lot,35.1,139.0\n東京,lot,35.1,139.2\nc,customer,35.1,139.01\n"


@pytest.fixture(autouse=True)
def places(truegap):
    Path("places.csv").write_text(PLACES, "utf-8")


def test_csv_keeps_ids_as_text(truegap):
    assert truegap("solve", "pmedian", "places.csv", "--p", 4, "--out", "a.csv")[0] == 0
    lines = Path("a.csv").read_text("utf-8").splitlines()
    assert lines[:3] == ["\ufeffclient,site,cost,weight,lat,lon", "007,007,0,1,35,139", "'=A1,'=A1,0,1,35.1,139"]


@pytest.mark.parametrize(("words", "stops"), [(["pmedian", "--p", 1], 0), (["tsp"], 5), (["parking", "--p", 1], 3)])
def test_geojson_is_in_longitude_and_latitude(truegap, words, stops):
    assert truegap("solve", words[0], "places.csv", *words[1:], "--out", "a.geojson")[0] == 0
    shapes = [feature["geometry"] for feature in json.loads(Path("a.geojson").read_text("utf-8"))["features"]]
    assert {"type": "Point", "coordinates": [139.01, 35.1]} in shapes
    assert sum(len(shape["coordinates"]) for shape in shapes if shape["type"] == "LineString") == stops


@pytest.mark.parametrize(
    ("source", "out", "message"),
    [
        ("generated:1", "a.geojson", "needs an input with lat,lon"),
        ("places.csv", "a.doc", ".csv or"),
        ("places.csv", "places.csv", "would be lost"),
    ],
)
def test_refusals(truegap, source, out, message):
    code, _, err = truegap("solve", "tsp", source, "--out", out)
    assert (code, message in err) == (2, True)
    assert Path("places.csv").read_text("utf-8") == PLACES


def test_a_route_is_cut_at_the_antimeridian(truegap):
    Path("fiji.csv").write_text("id,lat,lon\nwest,-16,179\neast,-20,-177\n")
    assert truegap("solve", "tsp", "fiji.csv", "--out", "a.geojson")[0] == 0
    lines = [[[179, -16], [180, -17]], [[-180, -17], [-177, -20], [-180, -17]], [[180, -17], [179, -16]]]
    route = json.loads(Path("a.geojson").read_text())["features"][-1]["geometry"]
    assert route == {"type": "MultiLineString", "coordinates": lines}
