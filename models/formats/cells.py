"""The cells of a table: always text, with what else their source knew about them."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..errors import InputError


class NumericCell(str):
    """A cell that a spreadsheet or frame held as a number, and whose point is therefore a decimal point."""


class QuantityCell(str):
    """A number with a unit, in a column of such. It counts as a number where the layout is told."""

    rough_value: float


class UnsavedFormula(str):
    """A formula whose value the workbook does not hold, as when a script wrote it."""

    CAUSE = "the formula has no saved value; open the workbook in a spreadsheet program and save it again"


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Up to its last cell that is not empty."""
        return next((place + 1 for place in reversed(range(len(self.cells))) if self.cells[place]), 0)


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a source, with their cells trimmed."""

    name: str
    rows: list[Row]
    delimiter: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    """The layout, labels or columns that the source's own structure shows. The user's options come first."""

    @classmethod
    def of(cls, name: str, rows: Any, delimiter: str = "", **options: Any) -> "Grid":
        """From pairs of a line number and its values."""
        trimmed = (Row(line, [as_cell(value) for value in values]) for line, values in rows)
        return cls(name, [row for row in trimmed if any(row.cells)], delimiter, options)

    def fault(self, row: Row, cause: str, column: str = "") -> InputError:
        place = f"{'line' if self.delimiter else 'row'} {row.line}" + (f", column '{column}'" if column else "")
        return InputError(f"{self.name}, {place}: {cause}")


def as_cell(value: Any) -> str:
    if isinstance(value, NumericCell | QuantityCell | UnsavedFormula):
        return value
    if isinstance(value, str):
        text = value.strip()
        if text.isascii():
            return text
        # macOS may store an accent apart from its letter, which must not make two ids of one.
        text = text.replace("\xa0", " ").strip("\u200b\ufeff ")
        return unicodedata.normalize("NFC", text) if any(map(unicodedata.combining, text)) else text
    if isinstance(value, int | float) and not isinstance(value, bool):
        return NumericCell(repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value))
    return "" if value is None else str(value)
