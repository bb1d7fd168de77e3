"""A CSV, TSV or xlsx file, or a data frame, as rows of text cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..errors import InputError, unknown
from .text import LARGEST_FILE_BYTES, is_path, read_bytes, read_text

_DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 200


class Row(NamedTuple):
    line: int
    cells: list[str]


class NumericCell(str):
    """A cell that a spreadsheet or frame held as a number, and whose point is therefore a decimal point."""


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a source, with their cells trimmed."""

    name: str
    rows: list[Row]
    delimiter: str = ""

    def fault(self, row: Row, cause: str, column: str = "") -> InputError:
        place = f"{'line' if self.delimiter else 'row'} {row.line}" + (f", column '{column}'" if column else "")
        return InputError(f"{self.name}, {place}: {cause}")


def is_frame(source: object) -> bool:
    return hasattr(source, "itertuples")


def is_workbook(source: Any) -> bool:
    return is_path(source) and read_bytes(source)[:4] == b"PK\x03\x04"


def read_grid(source: Any, encoding: str | None = None, sheet: str | None = None) -> Grid:
    if is_frame(source):
        grid = _grid("the data frame", _frame_rows(source))
    elif not is_path(source):
        raise InputError(f"a table must be a path or a data frame, not {type(source).__name__}")
    elif is_workbook(source):
        grid = _grid(str(source), _workbook_rows(source, sheet))
    else:
        grid = _delimited(read_text(source, encoding), str(source))
    if not grid.rows:
        raise InputError(f"{grid.name}: the table is empty; check that it was saved completely")
    return grid


def _grid(name: str, rows: Any, delimiter: str = "") -> Grid:
    trimmed = (Row(line, [_cell(value) for value in values]) for line, values in rows)
    return Grid(name, [row for row in trimmed if any(row.cells)], delimiter)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = value.strip().strip("\u200b\ufeff")
        # macOS may store an accent apart from its letter, which must not make two ids of one.
        return (
            text if text.isascii() or not any(map(unicodedata.combining, text)) else unicodedata.normalize("NFC", text)
        )
    if isinstance(value, int | float) and not isinstance(value, bool):
        return NumericCell(repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value))
    return "" if value is None else str(value)


def _frame_rows(frame: Any) -> list[tuple[int, Any]]:
    """Rows count from 1 below the header. An index of labels becomes the first column."""
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        frame = frame.rename_axis(frame.index.name or "").reset_index(allow_duplicates=True)
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return list(enumerate([list(frame.columns), *body]))


def _workbook_rows(path: Any, sheet: str | None) -> list[tuple[int, Any]]:
    import openpyxl

    try:
        archive = io.BytesIO(read_bytes(path))
        unpacked = sum(member.file_size for member in zipfile.ZipFile(archive).infolist())
        if unpacked > LARGEST_FILE_BYTES:
            raise ValueError("it unpacks to more than the limit of 1 GiB")
        with warnings.catch_warnings(action="ignore"):
            book: Any = openpyxl.load_workbook(archive, read_only=True, data_only=True)
            pages = {page.title: _page_rows(page) for page in book.worksheets if page.sheet_state == "visible"}
    except Exception as error:  # A damaged workbook fails in openpyxl, zipfile, zlib or the XML parser.
        raise InputError(f"{path}: the workbook cannot be read ({error}); save it again as xlsx or CSV") from None
    if sheet is not None:
        if sheet not in pages:
            raise InputError(f"{path}: {unknown('sheet', sheet, pages)}")
        return pages[sheet]
    # A sheet of one column holds notes, not a table.
    tables = [title for title, rows in pages.items() if any(sum(map(bool, values)) > 1 for _, values in rows)]
    if len(tables) > 1:
        raise InputError(f"{path}: the sheets {', '.join(tables)} all hold tables; choose one with --sheet")
    return pages[tables[0]] if tables else next(iter(pages.values()), [])


def _page_rows(page: Any) -> list[tuple[int, Any]]:
    page.reset_dimensions()
    return [(line, [_shown(cell) for cell in cells]) for line, cells in enumerate(page.iter_rows(), 1)]


def _shown(cell: Any) -> str:
    """Excel keeps an id like 007 as the number 7 with the format 000."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return NumericCell(str(cell.value).zfill(len(cell.number_format)))
    return _cell(cell.value)


def _delimited(text: str, name: str) -> Grid:
    declared = re.match(r"\"?sep=(.)\"?\n", text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _detect_delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return _grid(name, [(reader.line_num, cells) for cells in reader], delimiter)
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}; check for an unclosed quotation mark") from None


def _detect_delimiter(text: str) -> str:
    """The delimiter that splits most lines into the same number of cells. Commas lose ties: they may be decimal."""
    sample = [line for line in text[:1_000_000].split("\n")[:_SAMPLE_ROWS] if line.strip()]

    def agreeing_lines(delimiter: str) -> int:
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in sample)
        return max((lines for width, lines in widths.items() if width), default=0)

    best = max(_DELIMITERS, key=agreeing_lines)
    return best if agreeing_lines(best) else " "
