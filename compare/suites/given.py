"""What a suite brings along in tables: optima, best known values, and results from outside."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...models import InputError
from ...models.formats.grid import read_grid
from ...models.formats.options import TableOptions
from ...models.formats.solutions import Written
from ...models.formats.tables import Table
from ...models.formats.text import is_number, is_path
from .datasets import DataFolder
from .inputs import located, relative_to

GIVEN_KEYS = ("optimum", "best_known")
_NAMES = ("file", "instance", "name", "input", "filename", "file_name")
_VALUES = ("value", "optimum", "optimal", "opt", "best_known", "best", "bks", "objective", "cost")
_FEWEST_DIGITS_OF_A_ROUNDED_VALUE = 6


@dataclass(frozen=True)
class GivenValues:
    """The `optimum` or `best_known` of some instances. A bare number is under the name ""."""

    key: str
    by_name: dict[str, dict[str, Any]]
    file: Path | None = None

    @classmethod
    def read(cls, key: str, given: Any, folder: Path, data: DataFolder) -> "GivenValues":
        if is_path(given) and not is_number(str(given)):
            file = Path(located(relative_to(folder, given), data))
            return cls(key, _values_in(file, key), file)
        values = given if isinstance(given, Mapping) else {"": given}
        for value in values.values():
            if isinstance(value, bool) or not is_number(str(value)) or not math.isfinite(float(value)):
                raise InputError(f"{key} is {value!r}; give a number, or a table of file names and values")
        return cls(key, {name: _given(float(value), key == "optimum", "the suite") for name, value in values.items()})

    def assign(self, names: Sequence[Sequence[str]]) -> list[dict[str, Any] | None]:
        """A value or None for each instance, by the first of its `names` that is listed."""
        matches = [next((name for name in [*own, ""] if name in self.by_name), None) for own in names]
        if not any(match is not None for match in matches):
            raise InputError(f"{self.key} lists none of the instances, such as {names[0][-1]}; use their file names")
        for match in (match for match in matches if match is not None and matches.count(match) > 1):
            labels = [own[0] for own, other in zip(names, matches, strict=True) if other == match]
            raise InputError(
                f"one {self.key} would stand for both '{labels[0]}' and '{labels[1]}'; give a table with a row for each"
            )
        return [None if match is None else self.by_name[match] for match in matches]


def _values_in(file: Path, key: str) -> dict[str, dict[str, Any]]:
    """A `status` other than optimal makes a row a best known value."""
    table = _table(file, {"file": _NAMES, "value": (key, *_VALUES)}, {"status": ("status",)}, or_in_order=True)
    statuses = table.cells("status") if "status" in table else [""] * len(table)
    values = table.numbers("value", low=-1e300, high=1e300, blank=math.inf).tolist()
    return {
        name: _given(value, key == "optimum" and status.lower() in ("", "optimal", "optimum", "proven"), file.name)
        for name, value, status in zip(table.ids("file"), values, statuses, strict=True)
        if value < math.inf
    }


def _given(value: float, optimal: bool, source: str) -> dict[str, Any]:
    """A long decimal such as 568.101 has been rounded or cut, so it stands for anything within its last digit."""
    whole, _, decimals = f"{abs(value):.15g}".partition(".")
    is_rounded = decimals.isdigit() and len((whole + decimals).lstrip("0")) >= _FEWEST_DIGITS_OF_A_ROUNDED_VALUE
    return {"value": value, "optimal": optimal, "slack": 10.0 ** -len(decimals) * is_rounded, "source": source}


@dataclass(frozen=True)
class Recorded:
    """A run that was made elsewhere. One without a solution has failed."""

    instance: str
    seed: int
    solution: Written | None
    seconds: float


def read_results(file: Path) -> tuple[Recorded, ...]:
    """A solution is the cell's own text, or the file beside the table that the cell names."""
    table = _table(file, {"instance": _NAMES, "seed": ("seed",), "solution": ("solution",), "seconds": ("seconds",)})
    table.require_cells(len(table.header))
    for row in (row for row, line in enumerate(table.rows) if any(line.cells[len(table.header) :])):
        raise table.fault(row, "solution", "there are more cells than headers; put the solution in quotation marks")
    columns = table.texts("instance"), table.numbers("seed").tolist(), table.cells("solution"), table.numbers("seconds")
    runs = []
    for row, (instance, seed, cell, seconds) in enumerate(zip(*columns, strict=True)):
        if not seed.is_integer():
            raise table.fault(row, "seed", f"{seed} is not a whole number; correct it")
        is_file = re.fullmatch(r"[^\n,]{1,200}\.[a-z]\w{1,6}", cell)
        where = f"{file}, line {table.rows[row].line}"
        solution = Written.of(file.parent / cell) if is_file else Written.of_text(where, cell) if cell else None
        runs.append(Recorded(instance=instance, seed=int(seed), solution=solution, seconds=float(seconds)))
    return tuple(runs)


def _table(
    file: Path,
    required: Mapping[str, Sequence[str]],
    optional: Mapping[str, Sequence[str]] | None = None,
    *,
    or_in_order: bool = False,
) -> Table:
    """Each column is the first of its titles that the header has. `or_in_order` takes any table of just that many."""
    grid = read_grid(file, TableOptions())
    header, rows = list(grid.rows[0].cells), grid.rows[1:]
    titles = [re.sub(r"[ -]", "_", title.lower()) for title in header]
    places = {}
    for column, accepted in {**required, **(optional or {})}.items():
        if found := [titles.index(title) for title in accepted if title in titles]:
            places[column] = found[0]
    if missing := [column for column in required if column not in places]:
        if not (or_in_order and len(header) == len(required)):
            raise InputError(f"{file}: there is no column {missing[0]}; start with the line {','.join(required)}")
        places = {column: place for place, column in enumerate(required)}
        header, rows = (list(required), grid.rows) if is_number(header[-1]) else (header, rows)
    return Table(grid=grid, layout=",".join(required), header=header, places=places, rows=list(rows), decimal=None)
