from pathlib import Path

import pytest

from support import instance_of
from truegap import compare
from truegap.models import InputError

PLACES = "id,kind,x,y,weight\nA,lot,3,0,\nc1,Customer,3,2,5\nhome,depot,0,0,\nB,lot,3,4,\nc2,customer,4,4,1\n"
DRIVE = "from,to,time\nhome,A,1\nA,corner,1\ncorner,B,2\nB,home,4\n"
WALK = "customer,lot,time\nc1,A,7\nc2,A,9\nc2,B,0.5\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"places.csv": PLACES, "drive.csv": DRIVE, "walk.csv": WALK}.items():
        Path(name).write_text(text)


def test_solve_prints_driving_walking_and_who_is_served_from_where(truegap):
    code, out, _ = truegap("solve", "parking", "places.csv", "--p", 1, "--walk-weight", 2, "--solver", "exact")
    assert code == 0
    for line in ("objective: 32", "route: home, B", "driving: 10", "walking: 22", "from B: c1, c2"):
        assert line in out


def test_times_from_tables_with_one_way_streets():
    Path("places.csv").write_text("id,kind\nhome,depot\nA,lot\nB,lot\nc1,customer\nc2,customer\n")
    options = {"p": "any", "drive": "drive.csv", "walk": "walk.csv"}
    assert instance_of("parking", "places.csv", **options).drive.tolist() == [[0, 1, 4], [7, 0, 3], [4, 5, 0]]
    result = compare.solve("parking", "places.csv", plot="round.png", **options)
    assert (result.objective, result.solution) == (15.5, {"route": ["home", "A", "B"]})


def test_a_suite_finds_the_tables_beside_itself(tmp_path, monkeypatch):
    instances = 'problem = "parking"\ninput = "places.csv"\np = 2\ndrive = "drive.csv"'
    Path("suite.toml").write_text(f'seeds = 1\n[[instances]]\n{instances}\n[[solvers]]\nname = "random"\n')
    monkeypatch.chdir(tmp_path.parent)
    assert compare.bench(tmp_path / "suite.toml", out=tmp_path)[0].runs["reference"].tolist() == [19]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("places.csv", "depot", "lot", "there is no depot"),
        ("places.csv", "A,lot", "A,depot", "line 4.*second depot"),
        ("places.csv", "B,lot", "B,lots", "Did you mean 'lot'"),
        ("drive.csv", "B,home,4\n", "", "disconnected"),
        ("walk.csv", "c1,A", "c1,Z", "'Z' is not a lot"),
        ("walk.csv", "c1,A,7\n", "", "no lot serves customer 'c1'"),
    ],
)
def test_refusals(file, old, new, message):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        instance_of("parking", "places.csv", p=1, drive="drive.csv", walk="walk.csv")
