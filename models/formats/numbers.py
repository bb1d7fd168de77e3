"""Numbers as people type them: either decimal mark, grouped thousands, full-width digits."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from ..arrays import Floats
from .cells import NumericCell, QuantityCell, UnsavedFormula

_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[ '{group}]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}|\d+|(?={point}\d))"
        rf"(?:{point}\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
_PLAIN = str.maketrans({"\u2212": "-", "\u2019": "'"})
_MISSING = {"", "null", "none", "na", "n/a", "#n/a", "<na>", "nan", "inf", "+inf", "infinity", "∞", "\\n", "--"}
_MISSING |= set("-\u2010\u2012\u2013\u2014\u2212")


def read_number(cell: str, mark: str) -> float | None:
    """The cell's value if `mark` is the decimal mark, or None if it is then no number."""
    if isinstance(cell, NumericCell):
        return float(cell)
    if cell.isascii() and (cell.replace(".", "", 1) if mark == "." else cell).isdecimal():
        return float(cell)
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_PLAIN)
    if not _SPELLINGS[mark].fullmatch(text):
        return None
    for separator in (" ", "'", "," if mark == "." else "."):
        text = text.replace(separator, "")
    return float(text.replace(",", "."))


def is_numeric(cell: str) -> bool:
    return isinstance(cell, QuantityCell) or any(read_number(cell, mark) is not None for mark in ".,")


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or holds a mark that tools write for a pair without a cost."""
    return cell.lower() in _MISSING


def is_text(cell: str) -> bool:
    """Whether the cell could not stand among costs."""
    return not (is_missing(cell) or is_numeric(cell) or isinstance(cell, UnsavedFormula))


def rough_values(cells: Iterable[str]) -> Floats:
    """The cells as numbers under their likeliest decimal mark, or NaN. Good for evidence, not for an instance."""
    cells = list(cells)
    mark = evident_mark(cells) or "."
    numbers = [cell.rough_value if isinstance(cell, QuantityCell) else read_number(cell, mark) for cell in cells]
    values = np.array(numbers, dtype=float)
    return np.where(np.abs(values) < 1e100, values, np.nan)


def is_count(cells: Iterable[str]) -> bool:
    """Whether the cells count up in ones from 0 or 1, as row numbers do."""
    cells = list(cells)
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark shown by the first cell that can be read with only one of them."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if read_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
