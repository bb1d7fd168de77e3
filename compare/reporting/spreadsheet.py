"""Rows as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from typing import Any


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    formula = isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") and cell[1:].strip(".%0123456789")
    return f"'{cell}" if formula else cell
