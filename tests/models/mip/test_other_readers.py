"""Our readers against those of HiGHS and SCIP, and on the files that other solvers wrote."""

import gzip
import random
from math import inf
from pathlib import Path

import highspy
import pulp
import pytest
from scipy import sparse

from support import public, run
from truegap.models import InputError
from truegap.models.fingerprints import fingerprint
from truegap.models.milp.pulp_model import PulpModel
from truegap.models.mip.readers import read

MODELS = Path(__file__).parent / "files/models"
MIPLIB = {
    "bell5": "4bb4a569560668503ecc9a56",
    "dcmulti": "94435a1a0866017c7b32b688",
    "egout": "b0063da2feb95dfe2e1fb9a1",
    "enigma": "b13289809cefe580b67f0e55",
    "flugpl": "b2f1dc9d4c22885d19a098b7",
    "gt2": "120110bf15fb5df248b79312",
    "khb05250": "a23e99b7882509589ad4b325",
    "lseu": "70934096ac89079903245521",
    "markshare1": "729712dbcec5bf333ca4a36e",
    "misc03": "a89ef178e3fbba6a5bf8c882",
    "mod008": "9b7d4d1be85a2e0bb944d45b",
    "p0033": "65af8240854369d6531c8aee",
    "p0201": "cfcbd5903d1a5c9f1ca02c2e",
    "rgn": "e05df401ac69576e494a27ef",
    "stein27": "95f6cbe3b45aaa820abf9873",
}
"""With the fingerprints on which stored results hang."""
SEEDS = range(40)


def highs_reading(file):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    if solver.readModel(str(file)) == highspy.HighsStatus.kError:
        assert file.name == "copy.lp"
        pytest.skip("this version of HiGHS cannot read the LP file that it wrote")
    model = solver.getLp()
    names = list(model.col_names_)
    integer = [kind == highspy.HighsVarType.kInteger for kind in model.integrality_] or [False] * len(names)
    columns = zip(model.col_cost_, model.col_lower_, model.col_upper_, integer, strict=True)
    entries = model.a_matrix_
    matrix = sparse.csc_array((entries.value_, entries.index_, entries.start_), (model.num_row_, len(names))).toarray()
    terms = [{names[column]: row[column] for column in row.nonzero()[0]} for row in matrix]
    rows = zip(model.row_lower_, terms, model.row_upper_, strict=True)
    return solver.writeModel, {
        "sense": "max" if model.sense_ == highspy.ObjSense.kMaximize else "min",
        "constant": model.offset_,
        "columns": dict(zip(names, columns, strict=True)),
        "rows": dict(zip(model.row_names_, rows, strict=True)),
    }


def scip_reading(file):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(file))

    def limit(value):
        return value * inf if model.isInfinity(abs(value)) else value

    columns = {}
    for variable in model.getVars():
        bounds = limit(variable.getLbOriginal()), limit(variable.getUbOriginal())
        columns[variable.name] = (variable.getObj(), *bounds, variable.vtype() != "CONTINUOUS")
    rows = {
        row.name: (limit(model.getLhs(row)), model.getValsLinear(row), limit(model.getRhs(row)))
        for row in model.getConss()
    }
    return model.writeProblem, {
        "sense": model.getObjectiveSense()[:3],
        "constant": model.getObjoffset(),
        "columns": columns,
        "rows": rows,
    }


READINGS = pytest.mark.parametrize("reading", [highs_reading, scip_reading], ids=["highs", "scip"])
"""Each gives a function that writes the model to another file, and the model's content."""


def random_mps(seed):
    """With every type of row and bound, and none of the forms on which solvers disagree."""
    rng = random.Random(seed)

    def number():
        return rng.choice([-1, 1]) * rng.choice([1, rng.randint(1, 99), rng.randint(1, 9999) / 64, 2.5e6])

    rows = [f"r{row}" for row in range(rng.randint(1, 6))]
    columns = []
    bounds = []
    for name in (f"x{column}" for column in range(rng.randint(2, 7))):
        entries = [f" {name} {row} {number()}" for row in ["obj", *rows] if name == "x0" or rng.random() < 0.6]
        entries = entries or [f" {name} r0 1"]
        is_integer = rng.random() < 0.5
        columns += [" M 'MARKER' 'INTORG'", *entries, " M 'MARKER' 'INTEND'"] if is_integer else entries
        low = rng.randint(-9, 9)
        high = low + rng.randint(1, 9)
        choices = [["FR"], ["PL"], ["BV"], [f"FX {low}"], [f"LO {low}", f"UP {high}"], ["MI", f"UP {high}"]]
        bounds += [f" {bound[:2]} b {name}{bound[2:]}" for bound in rng.choice(choices)]
    lines = ["NAME random", "OBJSENSE", rng.choice([" MIN", " MAX"]), "ROWS", " N obj"]
    lines += [f" {rng.choice('LGE')} {row}" for row in rows]
    lines += ["COLUMNS", *columns, "RHS"]
    lines += [f" rhs {row} {number()}" for row in ["obj", *rows] if rng.random() < 0.7]
    lines += ["RANGES", *(f" range {row} {number()}" for row in rows if rng.random() < 0.3)]
    return "\n".join([*lines, "BOUNDS", *bounds, "ENDATA\n"])


def assert_read_alike(reading, content, file, suffixes=(".mps", ".lp")):
    """The file itself, and then what the peer writes of it in each format."""
    write, expected = reading(file)
    assert content(read(file)) == expected
    for suffix in suffixes:
        copy = file.with_name(f"copy{suffix}")
        write(str(copy))
        assert content(read(copy)) == reading(copy)[1]


@READINGS
@pytest.mark.parametrize("seed", SEEDS)
def test_random_models(reading, content, tmp_path, seed):
    (tmp_path / "random.mps").write_text(random_mps(seed))
    assert_read_alike(reading, content, tmp_path / "random.mps")


@READINGS
@pytest.mark.parametrize("name", MIPLIB)
def test_miplib(reading, content, tmp_path, name):
    text = gzip.decompress(public(f"miplib3/{name}.gz").read_bytes())
    (tmp_path / "public.mps").write_bytes(text)
    has_numbers_as_names = name == "stein27"  # LP cannot hold those.
    assert_read_alike(reading, content, tmp_path / "public.mps", [".mps"] if has_numbers_as_names else [".mps", ".lp"])


@pytest.mark.parametrize("seed", SEEDS)
def test_what_pulp_writes_is_its_model(content, tmp_path, seed):
    rng = random.Random(seed)
    model = pulp.LpProblem("random", rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
    variables = []
    for name in rng.sample(["x_(0,_1)", "y.2", "name", "RHS", "free", "e1", "z"], 4):
        bounds = rng.choice([None, 0, -4]), rng.choice([None, 1, 7])
        variables.append(model.add_variable(name, *bounds, cat=rng.choice(["Integer", "Continuous"])))
    sums = [pulp.lpSum(rng.choice([-1, 1, 0.25, -30]) * variable for variable in variables) for _ in range(4)]
    model += sums[0]
    model += sums[1] <= rng.randint(-9, 9), "most"
    model += sums[2] >= rng.randint(-9, 9), "least"
    model += sums[3] == rng.randint(-9, 9), "equal"
    model.writeLP(str(tmp_path / "a.lp"))
    model.writeMPS(str(tmp_path / "a.mps"), with_objsense=True)
    assert content(read(tmp_path / "a.lp")) == content(read(tmp_path / "a.mps")) == content(PulpModel(model).mip)


@pytest.mark.parametrize(
    ("pattern", "optimum"),
    [
        ("depot-gurobi.*", 24.5),
        ("depot-cplex.lp", 24.5),
        ("depot-cplex.mps", -9.5),  # CPLEX negates the costs to write a maximisation as MPS, and keeps the constant.
        ("depot-highs.*", -9.5),  # These two were given that file.
        ("depot-scip.*", -9.5),
        ("depot-glpk.lp", 17),  # GLPK writes no constant, and in MPS no sense.
        ("depot-glpk*.mps", -9),
        ("shop-pulp?.*", 4673 / 28),
        ("shop-pulp3-bare.mps", 4673 / 28),
    ],
)
def test_the_files_of_other_writers(pattern, optimum):
    files = list(MODELS.glob(pattern))
    assert files
    for file in files:
        assert run("mip", read(file), "exact").objective == pytest.approx(optimum)


def test_a_maximisation_of_pulp_4_without_its_sense_is_asked():
    with pytest.raises(InputError, match=r"line 1: .*with_objsense"):
        read(MODELS / "shop-pulp4-bare.mps")


@pytest.mark.parametrize(("name", "pinned"), MIPLIB.items())
def test_fingerprints_of_miplib_are_stable(name, pinned):
    assert fingerprint("mip", read(public(f"miplib3/{name}.gz"))) == pinned


@pytest.mark.parametrize(
    ("name", "pinned"),
    [
        ("shop.lp", "2e080fc07256dbe874767302"),
        ("shop-pulp3.lp", "523877852becf87bf75f2301"),
        ("shop-pulp3-bare.mps", "9bb2a286d3c0737bdb7de941"),
        ("shop-pulp4.mps", "2e080fc07256dbe874767302"),
        ("depot-glpk.lp", "5a9e4bd141116ea3b9dd5965"),
        ("depot-glpk-fixed.mps", "9aad2369c8105438ceb4813c"),
        ("depot-highs.lp", "53d3c6242242d2d35260e923"),
        ("depot-highs.mps", "d999ab10d5ea966fefc8cea0"),
        ("depot-scip.lp", "c2952ce8c110b0f15220d998"),
        ("depot-scip.mps", "d999ab10d5ea966fefc8cea0"),
    ],
)
def test_fingerprints_are_stable(name, pinned):
    assert fingerprint("mip", read(MODELS / name)) == pinned


def test_the_fingerprint_of_rows_without_names_is_stable(read_model):
    text = "Maximize\n 2 y - 0 x\nSubject To\n x + y <= 4\n named: y >= -0\n x - y = 0\nBinary\n z\nEnd\n"
    assert fingerprint("mip", read_model(text)) == "ba7d5355c90d06487ad22892"
