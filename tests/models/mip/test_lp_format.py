from fractions import Fraction
from math import inf

import pytest

from truegap.models import InputError
from truegap.models.formats.reading import recorded

LP = """Maximize
 gain: 3 x + 2 y
Subject To
 wood: x + y <= 4
 paint: x - 3 y >= -6
Bounds
 x <= 3
General
 y
End
"""
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
PULP = "\\* plan *\\\n"


def edited(old, new):
    assert old in LP
    return LP.replace(old, new)


def test_a_plain_file(read_model, content):
    assert content(read_model(LP)) == {
        "sense": "max",
        "constant": 0,
        "columns": {"x": (3, 0, 3, False), "y": (2, 0, inf, True)},
        "rows": {"wood": (-inf, {"x": 1, "y": 1}, 4), "paint": (-6, {"x": 1, "y": -3}, inf)},
    }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Maximize", "\\ a comment\n\nMAXIMISE"),
        ("Maximize\n gain:", "max:"),
        ("gain: ", ""),
        ("3 x + 2 y", "3x+2y"),
        ("3 x + 2 y", "3 * x\n + .2e+1 y + [ ] / 2"),
        ("3 x + 2 y", "x + 2 y + 2 x"),
        ("Subject To", "s.t."),
        ("Subject To", "such  that"),
        ("Subject To", "Subject To:"),
        ("x + y <= 4", "x + y + 2 =< 6 \\ a comment"),
        ("x + y <= 4", "\n+1 x\n+1 y\n< 4\n"),
        ("x - 3 y", "x + - 3 y"),
        (" paint:", "Lazy Constraints\n paint:"),
        (" paint:", "Lazy Constraints 3\n paint:"),
        ("Bounds", "User Cuts\n cut: x <= 9\nBounds"),
        ("x <= 3", "3 >= x >= 0"),
        ("x <= 3", "x <= 3\n y <= 1e30"),
        ("x <= 3", "x <= 3\n 0 <= y <= +Infinity"),
        ("General\n y", "Integers y"),
        ("End", "semi\nsos\nEND"),
        ("\n", " "),
        (" ", "\t"),
    ],
)
def test_other_spellings_of_the_same_model(read_model, content, old, new):
    assert content(read_model(edited(old, new))) == content(read_model(LP))


@pytest.mark.parametrize(
    "name", ["x[0,1]", "x[a-b,c:d]", "x[0][1]", "x_(1,_'a')", "x.1", "e1", "é", "info", "free", "bin", "end", "st"]
)
def test_names(read_model, content, name):
    text = f"Minimize\n 2 {name} + y\nSubject To\n c[0]: y + {name} >= 1\nBounds\n {name} <= 3\nGeneral\n {name}\nEnd"
    model = content(read_model(text))
    assert model["columns"] == {name: (2, 0, 3, True), "y": (1, 0, inf, False)}
    assert model["rows"] == {"c[0]": (1, {name: 1, "y": 1}, inf)}


def test_a_sign_is_part_of_a_name_only_for_writers_that_mean_it_so(read_model):
    text = "Minimize\n a-b + c\nSubject To\n r: a-b + c >= 1\nEnd\n"
    assert read_model(text).names == ("a", "b", "c")
    assert read_model(GUROBI + text).names == ("a-b", "c")
    assert read_model(PULP + text).names == ("a-b", "c")
    assert read_model(PULP + text.replace("+ c", "+ a")).names == ("a", "b")
    with pytest.raises(InputError, match="line 3: 'a-b' is one variable to Gurobi"):
        read_model(GUROBI + text.replace("+ c", "+ a"))


@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ("x free", -inf, inf),
        ("x free\n x <= 2", -inf, 2),
        ("x = -2", -2, -2),
        ("-inf <= x <= -2", -inf, -2),
        ("-1e30 <= x", -inf, inf),
        ("x <= -2", 0, -2),
        ("x <= 2.9999999", 0, 2.9999999),
        ("x = 1\nBinary\n x", 1, 1),
        ("x >= 0\nBinary\n x", 0, 1),
    ],
)
def test_bounds(read_model, bounds, lower, upper):
    mip = read_model(edited("x <= 3", bounds))
    assert (mip.lower[0], mip.upper[0]) == (lower, upper)


def test_a_range_and_a_constant(read_model):
    mip = read_model(edited("x + y <= 4", "1 <= x + y <= 4").replace("gain:", "gain: - 7.5 +"))
    assert (mip.row_lower[0], mip.row_upper[0], mip.constant) == (1, 4, -7.5)


def test_coefficients_beyond_the_back_ends_limits_are_kept(read_model):
    mip = read_model(edited("3 x + 2 y", "1e21 x + 1e-320 y").replace("x + y", "1e15 x + 1e-13 y"))
    assert mip.costs.tolist() == [1e21, 1e-320]
    assert mip.factors[:2].tolist() == [1e15, 1e-13]


def test_every_number_keeps_its_decimal_value(read_model):
    long = "0.10000000000000000001"
    text = (
        f"Minimize\n 0.1 x + 0.2 x - {long} y + {long}\nSubject To\n"
        f" a: 0 x + 9007199254740993 y + 0.1 <= 0.3\n b: 0.1 x >= {long}\nBounds\n -{long} <= y <= {long}\nEnd"
    )
    mip = read_model(text)
    assert [mip.exact("costs", 0), mip.exact("costs", 1)] == [Fraction("0.3"), -Fraction(long)]
    assert [mip.exact("factors", 0), mip.exact("factors", 1)] == [2**53 + 1, Fraction("0.1")]
    assert [mip.exact("row_upper", 0), mip.exact("row_lower", 1)] == [Fraction("0.2"), Fraction(long)]
    assert mip.exact("constant") == mip.exact("upper", 1) == -mip.exact("lower", 1) == Fraction(long)
    assert read_model(edited("3 x", "0.100000000000000000 x")).rationals == {}


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("x <= 3", "xx <= 3", "in no constraint or objective, so check them (xx)"),
        ("x <= 3", "x <= -3", "leaves the lower bound at 0"),
        ("x <= 3", "x <= 3\n x <= 2", "the later one holds (x)"),
        ("Bounds", "User Cuts\n cut: x <= 9\nBounds", "user cuts are not part of the model (cut)"),
        ("Subject To", "\\* constant term = 7 *\\\nSubject To", "constant 7 is only in a comment"),
    ],
)
def test_a_doubtful_reading_is_named(read_model, old, new, note):
    with recorded() as reading:
        read_model(edited(old, new))
    assert note in str(reading)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("3 x + 2 y", "3 x 2 y", 2, "'2' where a sign or Subject To is due"),
        ("3 x", "3 0001", 2, "no name in LP begins with a digit"),
        ("3 x", "1,5 x", 2, "'1,5' is not a number"),
        ("3 x", "1/3 x", 2, "'1/3' is not a number"),
        ("3 x", "nan x", 2, "'nan' is not a number"),
        ("3 x", "1e308 x", 2, "above 1e.100; rescale"),
        ("3 x", "1e-999 x", 2, "too small for floating point"),
        ("3 x + 2 y", "3 (x + y)", 2, "no parentheses"),
        ("2 y\n", "[ y ^ 2 ] / 2\n", 2, "quadratic"),
        ("Subject To\n", "", 3, "second objective, or a constraint before Subject To"),
        ("x + y <= 4", "x + y <= y", 4, "keep the variables on the left"),
        ("x + y <= 4", "x <= 4 - y", 4, "keep one number on the right"),
        ("x + y <= 4", "4 >= x + y", 4, "variables are on the right"),
        ("x + y <= 4", "1 <= x + y >= 4", 4, "no range"),
        ("x + y <= 4", "x + y \u2264 4", 4, "a sign or a comparison"),
        ("x + y <= 4", "y = 1 -> x <= 2", 4, "indicator"),
        ("x + y <= 4", "x + y >= 1e30", 4, "stands for infinity"),
        ("Bounds", "Bonds", 6, "'Bonds' is neither a section nor a constraint"),
        ("x <= 3", "2 x <= 3", 7, "a bound has no coefficient"),
        ("x <= 3", "x <= 7\nBinary\n x", 7, "declared binary but has the bounds 0 and 7"),
        ("x <= 3", "x >= -1\nBinary\n x", 7, "declared binary"),
        ("x <= 3", "x <= 3\n x free", 8, "declared free after its upper bound"),
        ("General", "Generel", 8, "'Generel' is neither a section"),
        ("End", "Semi-continuous\n x\nEnd", 11, "semi-continuous"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", 11, "special ordered sets"),
        ("End", "End\n x >= 1", 11, "comes after End"),
        ("End\n", "", 9, "no End"),
    ],
)
def test_an_error_names_its_line_and_cause(read_model, old, new, line, cause):
    with pytest.raises(InputError, match=f"model, line {line}: .*{cause}"):
        read_model(edited(old, new))
