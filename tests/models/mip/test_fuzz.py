"""Damaged files give an `InputError` or a sound result, and never a crash."""

import contextlib
import random
import re
from pathlib import Path

import numpy as np
import pytest

from truegap.models import InputError, InvalidSolution
from truegap.models.formats.solutions import Written
from truegap.models.mip import score
from truegap.models.mip.present import recognise
from truegap.models.mip.readers import read

FILES = Path(__file__).parent / "files"
ROUNDS = 60
WORDS = (
    *("+", "-", "<=", ">=", "=", ":", "[", "]", "(", "*", "^", "\\", "$", "#", ",", '"', "<", "\n", "\n\n", " ", "é"),
    *(
        "0",
        "-0",
        "-1",
        ".",
        "1e",
        "1e15",
        "1e30",
        "-1e308",
        "1e999",
        "1e-999",
        "9" * 40,
        "\u0663",
        "nan",
        "inf",
        "-inf",
    ),
    *("End", "Bounds", "free", "Binary", "st", "Lazy Constraints", "max", "ENDATA", "RHS", "RANGES", "OBJNAME"),
    *("'MARKER'", "N", "UP", "BV", "MI", "Rows", "Columns", "null", "{}", "[]"),
)


def damaged(text, rng):
    pieces = re.findall(r"\s+|\S+", text) if rng.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        piece = pieces[at]
        word = rng.choice(WORDS)
        pieces[at] = rng.choice(["", word, piece + word, piece * 2, piece[: len(piece) // 2], rng.choice(pieces)])
    return "".join(pieces)


@pytest.mark.parametrize("name", sorted(file.name for file in FILES.glob("models/*")))
def test_a_damaged_model(read_model, name):
    rng = random.Random(name)
    text = (FILES / "models" / name).read_text("utf-8")
    for _ in range(ROUNDS):
        try:
            mip = read_model(damaged(text, rng))
        except InputError as error:
            assert re.search(r", line [1-9]\d*: |no variables|is empty", str(error))
            continue
        assert np.isfinite([mip.constant, *mip.costs, *mip.factors]).all()
        assert (np.append(mip.lower, mip.row_lower) < np.inf).all()
        assert (np.append(mip.upper, mip.row_upper) > -np.inf).all()
        assert len(set(mip.names)) == len(mip.costs) == len(mip.integer)
        mip.matrix.check_format()
        assert mip.matrix.has_canonical_format


@pytest.mark.parametrize("name", sorted(file.name for file in FILES.glob("solutions/*")))
def test_a_damaged_solution(name):
    rng = random.Random(name)
    text = (FILES / "solutions" / name).read_text("utf-8")
    mip = read(FILES / "models" / ("flow.lp" if name.startswith("flow") else "shop.lp"))
    objectives = []
    for _ in range(ROUNDS):
        with contextlib.suppress(InputError, InvalidSolution):
            objectives.append(score(mip, recognise(mip, Written.of_text(name, damaged(text, rng)))))
    assert np.isfinite(objectives).all()
