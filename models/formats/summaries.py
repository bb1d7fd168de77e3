"""Rows and columns that only sum up the others, and so are no places."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from ..arrays import Flags, Floats
from .headers import has_word
from .numbers import is_numeric, is_text, rough_values

TOTALS = "total totals grandtotal subtotal sum sums summe gesamt 合計 計"
_SUMMARIES = (
    f"{TOTALS} all overall mean average avg median min minimum max maximum count std stdev mittelwert durchschnitt 平均"
)
_ANYWHERE = re.compile("|".join(_SUMMARIES.split()), re.IGNORECASE)
"""Rules out nearly every label at little cost."""


def is_summary_label(cell: str) -> bool:
    return len(cell) < 40 and _ANYWHERE.search(cell) is not None and has_word(cell, _SUMMARIES)


def summary_rows(labels: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """The rows that are labelled as a summary and whose numbers bear that out. A place may be called Total or Max."""
    suspects = [index for index, label in enumerate(labels) if is_summary_label(label)]
    if not suspects or len(suspects) == len(rows):
        return []
    width = max(map(len, rows))
    values = np.column_stack(
        [rough_values(row[place] if place < len(row) else "" for row in rows) for place in range(width)]
    )
    is_plain = ~np.isin(np.arange(len(rows)), suspects)
    found = []
    for index, previous in zip(suspects, [-1, *suspects], strict=False):
        cells = [*rows[index], *[""] * (width - len(rows[index]))]
        if not has_word(labels[index], TOTALS) and any(is_text(cell) and not is_summary_label(cell) for cell in cells):
            continue  # Such as a pair from Max to Ann.
        slack = np.array([_rounding(cell) for cell in cells])
        groups = [values[previous + 1 : index], *[values[is_plain]] * (len(suspects) < 20 or index == suspects[-1])]
        if np.isnan(values[index]).all() or any(
            _sums_up(labels[index], values[index], group, slack) for group in groups
        ):
            found.append(index)
    return found


def _sums_up(label: str, row: Floats, others: Floats, slack: Floats) -> bool:
    """Whether a total has the sum of some column, or each of a row's numbers is some statistic of its column."""
    if len(others) == 0:
        return False
    with warnings.catch_warnings(action="ignore"):  # Columns of text have no statistics.
        statistics = [
            function(others, axis=0) for function in (np.nansum, np.nanmean, np.nanmedian, np.nanmin, np.nanmax)
        ]
        statistics += [np.nanstd(others, axis=0, ddof=1), np.isfinite(others).sum(axis=0)]
    matches: Flags = np.abs(np.array(statistics) - row) <= slack + 1e-4 * np.abs(row)
    if has_word(label, TOTALS) and matches[0].any():
        return True
    # A corner may hold a statistic of the margin beside it.
    needed = np.isfinite(row).sum() - (np.isfinite(row).sum() > 3)
    return len(others) > 1 and bool(matches.sum(axis=1).max() >= needed)


def _rounding(cell: str) -> float:
    """Half a unit of the last decimal that the cell shows."""
    decimals = re.search(r"[.,](\d+)$", cell) if is_numeric(cell) else None
    return 0.5 * 10.0 ** -len(decimals[1]) if decimals else 0.5


def ends_in_sums(values: Floats) -> bool:
    """Whether the last row of a matrix is the sum of the others, whatever it is called."""
    finite = np.where(np.isfinite(values), values, 0.0)
    *_, last = finite
    is_telling = min(values.shape) >= 3 and len(values) >= 4 and bool(np.all(last > finite[:-1].max(axis=0)))
    return is_telling and np.allclose(last, finite[:-1].sum(axis=0), rtol=1e-6, atol=0)
