"""Values by name, for people and from them."""

import re
from typing import Any

from ..errors import InputError, InvalidSolution
from ..formats.solutions import Written
from ..formats.text import is_number
from ..milp.matrix import Mip
from .scorer import point_of, values_of

_NOT_A_VALUE = re.compile(r"#|=obj=|(objective value|solution status):|[\w ()-]* - objective value", re.IGNORECASE)
"""Comments, and the first lines that MIPLIB, SCIP and CBC write."""


def describe(mip: Mip, solution: Any) -> dict[str, Any]:
    return {"values": values_of(mip, point_of(mip, solution))}


def rows(mip: Mip, solution: Any) -> list[dict[str, Any]]:
    values = describe(mip, solution)["values"] or {mip.names[0]: 0}
    return [{"name": name, "value": value} for name, value in values.items()]


def recognise(mip: Mip, written: Written) -> Any:
    if written.text is None:
        return written.under("values")
    values, names = {}, set(mip.names)
    for name, value in written.table("name", "value") or _pairs(written):
        name = name if name in names else name.removeprefix("'")
        if not is_number(value):
            raise InputError(f"{written.name}: '{value[:40]}' is not a number; write a name and a value on each line")
        if name in values:
            raise InvalidSolution(f"the variable '{name}' is given twice")
        values[name] = float(value)
    return values


def _pairs(written: Written) -> list[tuple[str, ...]]:
    lines = [line for line in written.lines if not _NOT_A_VALUE.match(line)]
    is_cbc = " - objective value" in written.lines[0]  # Its lines are an index, the name, the value and a price.
    pairs = [tuple(line.split()[-3:-1] if is_cbc else re.sub(r"\(obj:.*| = ", " ", line).split()) for line in lines]
    pairs = [tuple(pair[0].rsplit(",", 1)) if len(pair) == 1 else pair for pair in pairs]
    for line in (line for line, pair in zip(lines, pairs, strict=True) if len(pair) != 2):
        raise InputError(f"{written.name}: cannot read '{line[:60]}'; write a name and a value on each line")
    return pairs
