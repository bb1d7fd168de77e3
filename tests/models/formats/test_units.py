"""Costs with units: in cells, in headers, in the answers of routing services, and added across tables."""

import builtins
import datetime
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from support import instance_of
from truegap import compare
from truegap.compare.suites.inputs import find_problem, read_instance
from truegap.models import InputError
from truegap.models.formats.reading import recorded
from truegap.models.formats.units import UNKNOWN, unit_of_header


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="input"):
    Path(name).write_text(text if isinstance(text, str) else json.dumps(text), encoding="utf-8")
    return name


def costs_of(source, **options):
    """From A to B, from A to C and from B to C."""
    costs = instance_of("tsp", source, **options).costs
    return [costs[0, 1], costs[0, 2], costs[1, 2]]


def pairs(cells, header="distance"):
    rows = zip(("1,A,B", "2,A,C", "3,B,C"), cells, strict=True)
    return saved(f"id,from,to,{header}\n" + "".join(f'{start},"{cell}"\n' for start, cell in rows))


def matrix(cells, corner=""):
    a, b, c = (f'"{cell}"' for cell in cells)
    return saved(f"{corner},A,B,C\nA,0,{a},{b}\nB,{a},0,{c}\nC,{b},{c},0\n")


CELLS = [
    (["5.7 km", "12 km", "0.4km"], [5.7, 12, 0.4]),
    (["5,7 km", "1.200,5 km", "3 KM"], [5.7, 1200.5, 3]),
    (["72.574 km", "850 m", "1 mi"], [72574, 850, 1609.344]),
    (["0:37:29", "1:19:18", "26:00:00.5"], [2249, 4758, 93600.5]),
    (["37:29", "1:19:18", "0:05"], [2249, 4758, 5]),
    (["1 hour 5 mins", "37 mins", "2 hours"], [65, 37, 120]),
    (["1h30", "45min", "1h 5m"], [90, 45, 65]),
    (["PT1H5M", "PT20M30S", "PT9S"], [3900, 1230, 9]),
    (["0 days 00:37:29", "1 day, 0:00:01", "0:00:02"], [2249, 86401, 2]),
    (["€12", "€1,200.50", "3 €"], [12, 1200.5, 3]),
]


@pytest.mark.parametrize("layout", [pairs, matrix])
@pytest.mark.parametrize(("cells", "values"), CELLS)
def test_a_shared_unit_is_dropped_and_mixed_ones_are_converted(layout, cells, values):
    assert costs_of(layout(cells) if layout is matrix else layout(cells, "cost")) == values


@pytest.mark.parametrize("header", ["duration", "Fahrzeit", "travel"])
def test_a_column_of_durations_is_never_passed_over_for_the_ids(header):
    assert costs_of(pairs(["0:01:00", "0:02:00", "0:00:30"], header)) == [60, 120, 30]


def test_pairs_without_a_header_and_units_in_a_column_of_their_own():
    assert costs_of(saved("A,B,5 km\nA,C,300 m\nB,C,1 km\n")) == [5000, 300, 1000]
    assert costs_of(saved("from,to,distance,unit\nA,B,5,km\nA,C,300,m\nB,C,1,km\n")) == [5000, 300, 1000]
    assert costs_of(pairs(["5", "300 m", "1"], "distance (km)")) == [5000, 300, 1000]
    assert costs_of(pairs(["1h", "45m", "5m"], "time")) == [60, 45, 5]


def test_what_only_looks_like_a_quantity_stays_what_it_was():
    assert instance_of("tsp", saved(",5m,10m,2h\n5m,0,1,2\n10m,1,0,3\n2h,2,3,0\n")).ids == ("5m", "10m", "2h")
    assert costs_of(saved("from,to,departure_time,km\nA,B,8:15,1\nA,C,9:30,2\nB,C,9:45,3\n")) == [1, 2, 3]
    assert costs_of(saved("from,to,distance,distance_text\nA,B,1,0 km\nA,C,2,0 km\nB,C,3,0 km\n")) == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,cost\nA,B,5 km\nA,C,3 min\nB,C,1 km\n", "line 3.*minutes cannot be converted"),
        ("from,to,cost\nA,B,5 min\nA,C,300 m\nB,C,1 min\n", "line 3.*metres cannot be converted"),
        ("from,to,cost\nA,B,5 km\nA,C,3\nB,C,1 km\n", "line 3.*has no unit"),
        ("from,to,cost\nA,B,$5\nA,C,€3\nB,C,$1\n", "line 3.*cannot be converted"),
        ("from,to,cost\nA,B,5\nA,C,3x\nB,C,1\n", "line 3.*'3x' is not a number"),
        ("id,from,to,distance\n1,A,B,about 5\n2,A,C,about 3\n3,B,C,about 1\n", "'about 5' is not a number"),
        ("from,to,distance,lanes\nA,B,far,1\nA,C,near,2\nB,C,far,2\n", "'far' is not a number"),
        ("from,to,duration,lanes\nA,B,,1\nA,C,,2\nB,C,,2\n", "no cost"),
        ("id,from,to\n1,A,B\n2,A,C\n3,B,C\n", "no cost"),
        ("from,to,km,duration\nA,B,1,0:01:00\nA,C,2,0:01:00\nB,C,3,0:01:00\n", "could each be cost"),
    ],
)
def test_what_cannot_be_read_is_asked_about(text, message):
    with pytest.raises(InputError, match=message):
        instance_of("tsp", saved(text))


def test_no_column_serves_two_roles():
    source = saved("distance,name,Target\n1,A,B\n2,A,C\n3,B,C\n")
    assert costs_of(source, layout="pairs", columns="cost=distance") == [1, 2, 3]
    with pytest.raises(InputError, match="'distance' cannot be both from and cost"):
        instance_of("tsp", source, columns="from=distance,to=Target,cost=distance")


def test_a_weight_that_cannot_be_read_is_not_left_out():
    with pytest.raises(InputError, match="'12 people' is not a number"):
        instance_of("pmedian", saved("x,y,pop2020\n0,0,12 people\n3,4,5 people\n"), p=1)


def test_time_cells_of_a_workbook_and_of_a_data_frame():
    times = [datetime.time(0, 37, 29), datetime.timedelta(hours=26), datetime.datetime(1900, 1, 1, 3)]
    book = openpyxl.Workbook()
    for row in [("id", "from", "to", "duration"), *zip((1, 2, 3), "AAB", "BCC", times, strict=True)]:
        book.active.append(row)
    book.save("times.xlsx")
    assert costs_of("times.xlsx") == [2249, 93600, 97200]
    frame = pd.DataFrame({"from": list("AAB"), "to": list("BCC"), "duration": pd.to_timedelta([1, 2, 3], unit="min")})
    assert costs_of(frame) == [60, 120, 180]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        *[(header, "minutes") for header in ("Time (min)", "minutes", "duration_m", "travelTimeMins")],
        *[(header, "metres") for header in ("distance_m", "Length [m]", "distanceMeters")],
        *[("km", "kilometres"), ("duration_s", "seconds"), ("min_distance", "an unstated unit of length")],
        *[(header, UNKNOWN.name) for header in ("cost", "d", "from/to", "", "second choice")],
    ],
)
def test_units_in_headers(header, name):
    assert unit_of_header(header).name == name


SECONDS = np.array([[0, 60, 600], [70, 0, 500], [610, 510, 0]])
METRES = np.array([[0, 900, 300], [900, 0, 400], [300, 400, 0]])


def answers(seconds=SECONDS, metres=METRES):
    grid = [[(i, j, int(s), int(metres[i, j])) for j, s in enumerate(row)] for i, row in enumerate(seconds)]
    both = {"durations": seconds.tolist(), "distances": metres.tolist()}
    elements = [[{"duration": {"value": s}, "distance": {"value": m}} for *_, s, m in row] for row in grid]
    routes = [
        {"originIndex": i, "destinationIndex": j, "duration": f"{s}s", "distanceMeters": m}
        for row in grid
        for i, j, s, m in row
    ]
    return {
        "OSRM": both | {"code": "Ok", "sources": [{"name": "High Street"}] * len(seconds)},
        "OpenRouteService": both | {"distances": (metres / 1000).tolist(), "metadata": {"query": {"units": "km"}}},
        "Valhalla": {"sources_to_targets": [[{"time": s, "distance": m / 1000} for *_, s, m in row] for row in grid]},
        "concise Valhalla": {"sources_to_targets": both | {"distances": (metres / 1000).tolist()}, "units": "km"},
        "Google": {
            "origin_addresses": [f"{number} Main Street" for number in range(len(seconds))],
            "destination_addresses": [f"{number} Main Street" for number in range(len(seconds[0]))],
            "rows": [{"elements": row} for row in elements],
            "status": "OK",
        },
        "Google Routes": [{key: value for key, value in route.items() if value} for route in reversed(routes)],
    }


@pytest.mark.parametrize("service", answers())
def test_answers_of_routing_services(service):
    source = saved(answers()[service])
    assert instance_of("tsp", source, columns="cost=duration").costs.tolist() == SECONDS.tolist()
    lengths = instance_of("tsp", source, columns="cost=distance").costs
    assert (lengths / lengths.max()).ravel() == pytest.approx((METRES / 900).ravel())
    with pytest.raises(InputError, match="could each be the costs"):
        instance_of("tsp", source)


def test_a_pair_without_a_route_is_missing_and_a_refusal_is_named():
    answer = answers()["Google"]
    answer["rows"][0]["elements"][1] = {"status": "ZERO_RESULTS"}
    assert costs_of(saved(answer), columns="cost=duration") == [np.inf, 600, 500]
    with pytest.raises(InputError, match="answered 'REQUEST_DENIED'"):
        instance_of("tsp", saved(answer | {"status": "REQUEST_DENIED"}))


PLACES = "id,kind,lat,lon\nA,lot,60.171,24.94\nD,depot,60.170,24.94\nc,customer,60.173,24.9401\nB,lot,60.173,24.94\n"


def parking(**options):
    """The instance, how it was read, and the warnings."""
    with recorded() as reading:
        instance, read_as = read_instance(find_problem("parking"), saved(PLACES, "places.csv"), options | {"p": 1})
    return instance, read_as, reading.warnings


@pytest.mark.parametrize("service", answers())
def test_drives_and_walks_without_ids_follow_the_table_of_places(service):
    drive = saved(answers()[service], "drive.json")
    walk = saved(answers(np.array([[100, 10]]), np.array([[200, 5]]))[service], "walk.json")
    instance, read_as, warnings = parking(drive=drive, walk=walk)
    assert (instance.stop_ids, instance.drive[0].tolist()) == (("D", "A", "B"), [0, 70, 500])
    assert (instance.walk[0, 1:].tolist(), warnings) == ([100, 10], [])
    assert "in the order of the table of places" in read_as


def drives(header, cell=str):
    rows = (f"{a},{b},{cell(SECONDS[i, j])}\n" for i, a in enumerate("ADB") for j, b in enumerate("ADB"))
    return saved(f"from,to,{header}\n{''.join(rows)}", "drive.csv")


def test_drives_take_the_duration_unless_a_speed_is_given():
    drive = drives("seconds,km", lambda seconds: f"{seconds},{seconds / 100}")
    assert parking(drive=drive, walk_speed=3.6)[0].drive[0, 1] == 70
    assert parking(drive=drive, walk_speed=3.6, drive_speed=42)[0].drive[0, 1] == pytest.approx(1)


def test_times_and_distances_are_never_just_added():
    with pytest.raises(InputError, match=r"seconds and walks in metres.*--walk-speed"):
        parking(drive=drives("seconds"))
    with pytest.raises(InputError, match="no known unit"):
        parking(drive=drives("time"), walk_speed=5)
    with pytest.raises(InputError, match="need no speed"):
        parking(drive=drives("seconds"), drive_speed=30, walk_speed=5)
    assert "added as they stand" in parking(drive=drives("seconds"), walk_weight=0.72)[2][0]
    result = compare.solve("parking", "places.csv", p=1, drive=drives("cost"), solver="random", iterations=1)
    assert any("cannot be shown to agree" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(10))
def test_one_round_in_any_units_has_the_same_costs_or_a_question(seed):
    rng = np.random.default_rng(seed)
    spellings = [  # A header, and the cell for so many seconds at 1 m/s.
        ("seconds", str),
        ("time (min)", lambda s: s / 60),
        ("hours", lambda s: s / 3600),
        ("duration", lambda s: str(datetime.timedelta(seconds=int(s)))),
        ("time", lambda s: f"{s // 60} min {s % 60} s"),
        ("distance_m", str),
        ("distance", lambda s: f"{s / 1000} km"),
        ("miles", lambda s: s / 1609.344),
    ]
    walks = rng.integers(1, 5000, 2)
    for (drive_header, drive_cell), (walk_header, walk_cell) in rng.choice(np.array(spellings, object), (8, 2)):
        walk = saved(f"customer,lot,{walk_header}\nc,A,{walk_cell(walks[0])}\nc,B,{walk_cell(walks[1])}\n", "walk.csv")
        options = {"drive": drives(drive_header, drive_cell), "walk": walk}
        try:
            instance, _, warnings = parking(**options)
        except InputError as question:
            option = "drive_speed" if "--drive-speed" in str(question) else "walk_speed"
            instance, _, warnings = parking(**options, **{option: 3.6})
        assert instance.walk[0, 1:] / instance.drive[0, 1] == pytest.approx(walks / 70)
        assert warnings == []


def test_a_list_of_streets_gets_a_hint():
    result = compare.solve("tsp", saved("from,to,length\nA,B,1\nB,C,1\nC,D,1\n"), solver="milp")
    assert result.status == "infeasible"
    assert any("list of streets" in note for note in result.notes)


def zipped(*names):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "x,y\n")
    return content.getvalue()


@pytest.mark.parametrize("problem", ["tsp", "pmedian", "parking"])
@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"\x00\x00\x27\x0a" + bytes(96), "a shapefile"),
        (b"SQLite format 3\x00".ljust(68, b"\x00") + b"GPKG", "a GeoPackage"),
        (zipped("sites.shp", "sites.shx"), "a zip archive with a shapefile"),
        (zipped("sites.csv"), "a zip archive; unpack"),
    ],
    ids=["shapefile", "GeoPackage", "zipped shapefile", "zip"],
)
def test_a_file_of_another_kind_is_named(problem, content, kind):
    Path("input").write_bytes(content)
    with pytest.raises(InputError, match=f"this is {kind}"):
        instance_of(problem, "input")


def test_each_file_is_opened_once(monkeypatch):
    drive = drives("seconds")
    saved(PLACES, "places.csv")
    opened = []
    monkeypatch.setattr(Path, "open", lambda path, mode: opened.append(path.name) or builtins.open(path, mode))  # noqa: PTH123, SIM115
    read_instance(find_problem("parking"), "places.csv", {"p": 1, "drive": drive, "walk_speed": 5})
    assert sorted(opened) == ["drive.csv", "places.csv"]


def test_a_matrix_without_ids_follows_the_tables_of_clients_and_sites():
    source = saved(answers()["OSRM"])
    options = {"p": 1, "columns": "cost=duration", "clients": saved("id,demand\nOak,5\nAsh,1\nElm,2\n", "clients.csv")}
    among_clients = instance_of("pmedian", source, sites=saved("id\nElm\nOak\n", "sites.csv"), **options)
    assert (among_clients.client_ids, among_clients.weights.tolist()) == (("Oak", "Ash", "Elm"), [5, 1, 2])
    assert among_clients.costs.tolist() == SECONDS[:, [2, 0]].tolist()
    apart = instance_of("pmedian", source, sites=saved("id\nS\nR\nQ\n", "sites.csv"), **options)
    assert (apart.site_ids, apart.costs.tolist()) == (("S", "R", "Q"), SECONDS.tolist())
