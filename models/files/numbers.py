"""Numbers as people type them: either decimal mark, grouped thousands, full-width digits."""

import re
import unicodedata
from collections.abc import Iterable

from .grid import NumericCell

_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[ '{group}]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}|\d+|(?={point}\d))"
        rf"(?:{point}\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
_PLAIN = str.maketrans({"\u2212": "-", "\u2019": "'"})


def read_number(cell: str, mark: str) -> float | None:
    """The cell's value if `mark` is the decimal mark, or None if it is then no number."""
    if isinstance(cell, NumericCell):
        return float(cell)
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_PLAIN)
    if not _SPELLINGS[mark].fullmatch(text):
        return None
    for separator in (" ", "'", "," if mark == "." else "."):
        text = text.replace(separator, "")
    return float(text.replace(",", "."))


def is_numeric(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in ".,")


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark shown by the first cell that can be read with only one of them."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if read_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
