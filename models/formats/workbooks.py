"""An xlsx workbook as a grid."""

import io
import re
import warnings
import zipfile
from datetime import datetime
from typing import Any

from ..errors import InputError, unknown
from .cells import Grid, NumericCell, UnsavedFormula, as_cell
from .file_kinds import is_xlsx
from .reading import aside
from .text import LARGEST_FILE_BYTES, is_path, read_bytes

Page = list[tuple[int, list[str]]]
_DAY_0 = datetime(1899, 12, 31)


def is_workbook(source: Any) -> bool:
    return is_path(source) and is_xlsx(read_bytes(source))


def workbook_grid(path: Any, sheet: str | None) -> Grid:
    try:
        pages = _pages(io.BytesIO(read_bytes(path)))
    except Exception as error:  # A damaged workbook fails in openpyxl, zipfile, zlib or the XML parser.
        raise InputError(f"{path}: the workbook cannot be read ({error}); save it again as xlsx or CSV") from None
    if sheet is not None and sheet not in pages:
        raise InputError(f"{path}: {unknown('sheet', sheet, pages)}")
    if sheet is None:
        # A sheet of one column holds notes, not a table.
        tables = [title for title, rows in pages.items() if any(sum(map(bool, values)) > 1 for _, values in rows)]
        if len(tables) > 1:
            raise InputError(f"{path}: the sheets {', '.join(tables)} all hold tables; choose one with --sheet")
        sheet = next(iter(tables or pages), "")
    if len(pages) > 1:
        aside(f"from the sheet {sheet}")
    return Grid.of(str(path), pages.get(sheet, []))


def _pages(archive: io.BytesIO) -> dict[str, Page]:
    """The visible sheets. openpyxl gives either the formulas or their values, so a book with formulas is read twice."""
    if sum(member.file_size for member in zipfile.ZipFile(archive).infolist()) > LARGEST_FILE_BYTES:
        raise ValueError("it unpacks to more than the limit of 1 GiB")
    pages = _read(archive, values=False)
    if not any(isinstance(cell, UnsavedFormula) for page in pages.values() for _, row in page for cell in row):
        return {title: [(line, [cell or "" for cell in row]) for line, row in page] for title, page in pages.items()}
    return {
        title: [
            (
                line,
                [(formula or "") if value is None else value for formula, value in zip(formulas, values, strict=True)],
            )
            for (line, formulas), (_, values) in zip(pages[title], page, strict=True)
        ]
        for title, page in _read(archive, values=True).items()
    }


def _read(archive: io.BytesIO, values: bool) -> dict[str, list[tuple[int, list[str | None]]]]:
    import openpyxl

    pages = {}
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(archive, read_only=True, data_only=values)
        for page in (page for page in book.worksheets if page.sheet_state == "visible"):
            page.reset_dimensions()
            pages[page.title] = [(line, [_shown(cell) for cell in row]) for line, row in enumerate(page.iter_rows(), 1)]
    return pages


def _shown(cell: Any) -> str | None:
    """None if nothing is saved. A formula's saved value may well be empty text."""
    if cell.data_type == "f":
        return UnsavedFormula(cell.value if isinstance(cell.value, str) else "=")
    if cell.value is None:
        return "" if cell.data_type == "str" else None
    # Excel keeps an id like 007 as the number 7 with the format 000.
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return NumericCell(str(cell.value).zfill(len(cell.number_format)))
    if isinstance(cell.value, datetime) and cell.value.year <= _DAY_0.year + 1:  # A duration of a day or more.
        return str(cell.value - _DAY_0)
    return as_cell(cell.value)
