from fractions import Fraction
from math import inf

import pytest

from truegap.models import InputError

MPS = """NAME plan
ROWS
 N gain
 L wood
 G paint
COLUMNS
 x gain 3 wood 1
 x paint 1
 M 'MARKER' 'INTORG'
 y gain 2 wood 1
 M 'MARKER' 'INTEND'
RHS
 rhs wood 4 paint 1
BOUNDS
 UP b x 3
 UP b y 9
ENDATA
"""
FIXED = """NAME          plan
ROWS
 N  gain
 L  my wood
COLUMNS
    my x      gain                 3   my wood              1
RHS
              my wood              4
BOUNDS
 UP           my x                 2
ENDATA
"""


def edited(old, new):
    assert old in MPS
    return MPS.replace(old, new)


def test_a_plain_file(read_model, content):
    assert content(read_model(MPS)) == {
        "sense": "min",
        "constant": 0,
        "columns": {"x": (3, 0, 3, False), "y": (2, 0, 9, True)},
        "rows": {"wood": (-inf, {"x": 1, "y": 1}, 4), "paint": (1, {"x": 1}, inf)},
    }


def test_fixed_format_allows_spaces_in_names(read_model, content):
    model = content(read_model(FIXED))
    assert model["columns"] == {"my x": (3, 0, 2, False)}
    assert model["rows"] == {"my wood": (-inf, {"my x": 1}, 4)}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("NAME plan\n", "* a comment\n\n"),
        ("ROWS", "OBJSENSE\n MINIMIZE\nROWS"),
        ("ROWS\n N gain", "OBJNAME\n gain\nROWS\n N other\n N gain"),
        ("ROWS\n N gain", "OBJNAME gain\nROWS\n N other\n N gain"),
        (" G paint", "LAZYCONS\n G paint"),
        ("COLUMNS", "USERCUTS\n L cut\ncolumns"),
        ("x paint 1", "x paint .1D1 $ a comment"),
        ("rhs wood", "wood"),
        ("BOUNDS", " second wood 7\nBOUNDS"),
        ("UP b ", "UP "),
        ("UP b y", "UI b y"),
        (" M 'MARKER' 'INTEND'\n", ""),
        ("\n ", "\n"),
        (" ", "\t"),
    ],
)
def test_other_spellings_of_the_same_model(read_model, content, old, new):
    assert content(read_model(edited(old, new))) == content(read_model(MPS))


@pytest.mark.parametrize("sense", ["OBJSENSE MAXIMIZE", "OBJSENSE MAX", "OBJSENSE\n    Maximise", "OBJSENSE\nMAX"])
@pytest.mark.parametrize("before", ["NAME", "ROWS", "ENDATA"])
def test_a_maximisation(read_model, sense, before):
    assert read_model(edited(before, f"{sense}\n{before}")).sense == "max"


@pytest.mark.parametrize("word", ["name", "NAME", "RHS", "ROWS", "bounds", "RANGES", "OBJSENSE", "SOS", "ENDATA", "1"])
def test_a_column_or_a_row_may_be_called_like_a_section(read_model, content, word):
    assert content(read_model(edited(" x ", f" {word} ")))["columns"][word] == (3, 0, 3, False)
    assert content(read_model(edited("wood", word)))["rows"][word] == (-inf, {"x": 1, "y": 1}, 4)


@pytest.mark.parametrize(
    ("kind", "width", "lower", "upper"),
    [("L", 3, 1, 4), ("L", -3, 1, 4), ("G", -3, 4, 7), ("E", 3, 4, 7), ("E", -3, 1, 4), ("L", 1e30, -inf, 4)],
)
def test_ranges(read_model, kind, width, lower, upper):
    mip = read_model(edited("L wood", f"{kind} wood").replace("BOUNDS", f"RANGES\n r wood {width}\nBOUNDS"))
    assert (mip.row_lower[0], mip.row_upper[0]) == (lower, upper)


@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ("", 0, 1),
        ("LO b y 2", 2, inf),
        ("PL b y", 0, inf),
        ("MI b y", -inf, inf),
        ("FR b y", -inf, inf),
        ("BV b y", 0, 1),
        ("FX b y 1\n BV b y", 1, 1),
        ("UP b y 1e30", 0, inf),
        ("UP b y -2\n MI b y", -inf, -2),
    ],
)
def test_bounds_of_an_integer_column(read_model, bounds, lower, upper):
    mip = read_model(edited("UP b y 9", bounds))
    assert (mip.lower[1], mip.upper[1]) == (lower, upper)


def test_every_number_keeps_its_decimal_value(read_model):
    long = "0.10000000000000000001"
    text = edited("wood 4 paint 1", f"gain {long} paint 0.1\nRANGES\n r paint 0.2")
    mip = read_model(text.replace("gain 3", "gain 1e21").replace("x paint 1", "x paint 9007199254740993"))
    assert mip.exact("constant") == -Fraction(long)
    assert mip.exact("row_upper", 1) == Fraction("0.3")
    assert mip.exact("factors", 2) == 2**53 + 1
    assert mip.exact("costs", 0) == 10**21


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("ROWS", "OBJSENSE\n MAXI\nROWS", 3, "write MIN or MAX"),
        ("ROWS", "OBJSENCE MAX\nROWS", 2, "'OBJSENCE' is not a section"),
        ("ROWS", "OBJNAME\n profit\nROWS", 3, "'profit', which is no row of type N"),
        ("G paint", "G wood", 5, "'wood' is on line 4 too"),
        ("G paint", "X paint", 5, "write N, L, G or E"),
        ("x paint 1", "x pant 1", 8, "'pant', which is not in ROWS"),
        ("x paint 1", "x paint 1,5", 8, "'1,5' is not a number"),
        ("x paint 1", "x paint nan", 8, "'nan' is not a number"),
        ("x paint 1", "x paint inf", 8, "infinite"),
        ("x paint 1", "x paint", 8, "no value"),
        ("x paint 1", "x wood 1", 8, "second coefficient"),
        ("'INTORG'", "'INTEND'", 9, "'INTORG' is due"),
        ("RHS", " x paint 2\nRHS", 12, "stand apart"),
        ("4 paint 1", "4 wood 5", 13, "in RHS twice"),
        ("4 paint 1", "4\n other paint 1", 14, "second set 'other'"),
        ("BOUNDS", "RANGES\n r gain 1\nBOUNDS", 15, "RANGES names the objective"),
        ("UP b x 3", "UP b xx 3", 15, "'xx', which is not in COLUMNS"),
        ("UP b x 3", "UP b x -3", 15, "negative upper bound and no lower bound"),
        ("UP b x 3", "UP b x", 15, "a type, a set, a variable and a value"),
        ("UP b x 3", "SC b x 3", 15, "semi-continuous"),
        ("UP b y 9", "BV b x", 16, "second upper bound"),
        ("ENDATA", "QUADOBJ\n x x 1\nENDATA", 18, "quadratic"),
        ("ENDATA", "ENDATA\nRANGES\n r wood 1", 18, "comes after ENDATA"),
        ("ENDATA\n", "", 16, "no ENDATA"),
    ],
)
def test_an_error_names_its_line_and_cause(read_model, old, new, line, cause):
    with pytest.raises(InputError, match=f"model, line {line}: .*{cause}"):
        read_model(edited(old, new))
