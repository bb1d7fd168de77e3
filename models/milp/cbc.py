"""Run the CBC program on an MPS file, under a deadline of our own."""

import math
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from ..errors import InputError
from .answer import Answer

_GRACE_SECONDS = 2.0
# CBC's preprocessing has cut off the optimum of a knapsack with four items, and then called the rest optimal.
_OPTIONS = ("-ratioGap", "0", "-allowableGap", "0", "-preprocess", "off")
_NUMBER = r"(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)"


class Crashed(RuntimeError):
    pass


def solve_file(file: Path, columns: int, seconds: float) -> Answer:
    """Columns must be named X0000000, X0000001 and so on."""
    limit = ["-timeMode", "elapsed", "-seconds", f"{seconds:.3f}"] if math.isfinite(seconds) else []
    # Relative file names keep a space in the folder's path away from CBC's own parser.
    command = [_program(), file.name, *limit, *_OPTIONS, "-solve", "-solution", "answer"]
    with (file.parent / "log").open("wb") as log:
        try:
            finished = subprocess.run(
                command,
                cwd=file.parent,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                timeout=1.1 * seconds + _GRACE_SECONDS if limit else None,
            )
        except subprocess.TimeoutExpired:
            return Answer()
    text = (file.parent / "log").read_text(errors="replace")
    if not (file.parent / "answer").exists():
        raise Crashed(f"CBC ended with code {finished.returncode} and no answer")
    return read_answer((file.parent / "answer").read_text(), text, columns)


def read_answer(answer: str, log: str, columns: int) -> Answer:
    """Interpret CBC's solution file and its log."""
    verdict, *rows = answer.splitlines() or [""]
    if "infeasible" in verdict.lower():
        return Answer(complete=True)
    if verdict.startswith("Unbounded"):
        raise RuntimeError("the model is unbounded")
    complete = verdict.startswith("Optimal") and not re.search(r"Stopped on|Exiting on maximum", log)
    if "no integer solution" in verdict:
        return Answer(bound=_bound(log))
    values = np.zeros(columns)
    for name, value in (row.split()[-3:-1] for row in rows if row.strip()):
        if name.startswith("X"):
            values[int(name[1:])] = float(value)
    return Answer(values, _bound(log), complete)


def _bound(log: str) -> float | None:
    """The last bound in the log, less a unit of its last printed digit."""
    printed = re.findall(rf"Lower bound:\s+{_NUMBER}", log) or re.findall(rf"best possible {_NUMBER}", log)
    if not printed or abs(float(printed[-1])) >= 1e30:
        return None
    mantissa, _, exponent = printed[-1].partition("e")
    return float(printed[-1]) - 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))


def _program() -> str:
    """PuLP 3 ships CBC itself; PuLP 4 finds the one that `pulp[cbc]` installs."""
    bundled: Any = getattr(pulp, "PULP_CBC_CMD", None)
    program = pulp.COIN_CMD(path=bundled.pulp_cbc_path if bundled else None).available()
    if not program:
        raise InputError("CBC was not found: install 'pulp[cbc]', or choose --backend highs")
    return str(program)
