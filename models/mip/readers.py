"""Read a model from an MPS or LP file, or take it from PuLP."""

import re
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..errors import InputError
from ..formats.reading import aside, counted, say
from ..formats.text import is_path, read_text
from ..milp.matrix import Mip
from ..milp.pulp_model import PulpModel

_LP_OPENING = r"(?i)\A(\s*\\.*\n)*\s*(min|max)(imi[sz]e|imum)?\b"
_BEYOND_LINEAR = r"(?m)^(SOS|SETS|QUADOBJ|QMATRIX|QSECTION|QCMATRIX|CSECTION|INDICATORS|GENCONS|PWLOBJ)\b"
_Type = highspy.HighsVarType


def read(source: Any) -> Mip:
    """`source` is a file, a PuLP problem, or a function that returns one."""
    if is_path(source):
        mip, origin = _read_file(source)
    else:
        built = source() if callable(source) else source
        mip, origin = PulpModel(built[0] if isinstance(built, tuple) and built else built).mip, "a PuLP model"
    if not mip.names:
        raise InputError("the model has no variables; check that it is complete")
    for name in (name for name, count in Counter(mip.names).items() if count > 1):
        raise InputError(f"two variables are called '{name}'; give each its own name")
    say(
        f"{origin}: {'minimise' if mip.sense == 'min' else 'maximise'} over {counted(len(mip.names), 'variable')} "
        f"({mip.integer.sum():,} integer) and {counted(len(mip.row_names), 'row')}"
    )
    return mip


def _read_file(path: Any) -> tuple[Mip, str]:
    """The content tells the format: MIPLIB's files have no suffix."""
    text = read_text(path)
    kind = "mps" if re.search(r"(?m)^ROWS\s*$", text) else "lp" if re.match(_LP_OPENING, text) else None
    if kind is None:
        raise InputError(f"{path}: this is neither MPS (no ROWS) nor LP (no Minimize or Maximize); give one of those")
    last_word = "ENDATA" if kind == "mps" else "End"
    if not re.search(rf"(?im)^\s*{last_word}\s*$", text):
        raise InputError(f"{path}: the file has no {last_word}; check that it was saved completely")
    if kind == "mps" and (section := re.search(_BEYOND_LINEAR, text)):
        raise InputError(f"{path}: the section {section[1]} is not supported; give a linear model")
    mip = _as_arrays(_parse(text, kind, path), path)
    # PuLP states the sense only in a comment. PuLP 3, which writes 1.0e+00, keeps the costs; PuLP 4 may negate them.
    if kind == "mps" and re.match(r"\*SENSE:Maximize", text) and not re.search(r"(?m)^OBJSENSE", text):
        if not re.search(r"\d{12}e\+\d\d\s", text):
            raise InputError(
                f"{path}: only a comment says to maximise, and the costs may be negated already; "
                "write it with writeMPS(..., with_objsense=True), or as LP"
            )
        aside("the sense is from PuLP's comment in the first line")
        mip = replace(mip, sense="max")
    return mip, f"{Path(path).name} as {kind.upper()}"


def _parse(text: str, kind: str, path: Any) -> Any:
    solver = highspy.Highs()
    solver.setOptionValue("log_to_console", False)
    solver.setOptionValue("small_matrix_value", 1e-12)
    with tempfile.TemporaryDirectory(prefix="truegap-") as folder:
        (file := Path(folder, f"model.{kind}")).write_text(text, "utf-8")
        solver.setOptionValue("log_file", str(log := Path(folder, "log")))  # Older versions call no callback here.
        status = solver.readModel(str(file))
        solver.setOptionValue("log_file", "")
        complaints = log.read_text("utf-8", errors="replace").splitlines()
    # HiGHS reads on past a misspelt name or a repeated entry, which would make this another model.
    faults = [line for line in complaints if line.startswith("ERROR") or re.match("WARNING.*ignored", line)]
    if faults or status == highspy.HighsStatus.kError:
        cause = " ".join(faults[0].replace(str(file), Path(path).name).split()[1:]) if faults else "bad syntax"
        cause = cause.removesuffix(": ignored")
        raise InputError(f"{path}: this cannot be read as {kind.upper()} ({cause}); correct the file")
    if solver.getHessianNumNz():
        raise InputError(f"{path}: the objective is quadratic; give a linear model")
    return solver.getLp()


def _as_arrays(model: Any, path: Any) -> Mip:
    kinds = list(model.integrality_) or [_Type.kContinuous] * model.num_col_
    if {*kinds} - {_Type.kContinuous, _Type.kInteger}:
        raise InputError(f"{path}: semi-continuous variables are not supported; write them with binary variables")
    if len(model.col_names_) != model.num_col_:
        raise InputError(f"{path}: a variable's name is repeated, or its lines stand apart; keep them together")
    entries, shape = model.a_matrix_, (model.num_row_, model.num_col_)
    matrix = sparse.csc_array((entries.value_, entries.index_, entries.start_), shape=shape).tocsr()
    return Mip(
        sense="max" if model.sense_ == highspy.ObjSense.kMaximize else "min",
        names=tuple(model.col_names_),
        costs=np.array(model.col_cost_, dtype=float),
        constant=float(model.offset_),
        lower=np.array(model.col_lower_, dtype=float),
        upper=np.array(model.col_upper_, dtype=float),
        integer=np.array([kind == _Type.kInteger for kind in kinds], dtype=bool),
        row_names=tuple(model.row_names_) or tuple(str(row + 1) for row in range(model.num_row_)),
        row_lower=np.array(model.row_lower_, dtype=float),
        row_upper=np.array(model.row_upper_, dtype=float),
        starts=matrix.indptr.astype(np.int64),
        columns=matrix.indices.astype(np.int64),
        factors=matrix.data.astype(float),
    )
