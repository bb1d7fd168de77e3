"""A solution made elsewhere, before a problem has made sense of it."""

import csv
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import InputError, InvalidSolution
from .reading import aside
from .text import is_number, is_path, read_text


@dataclass(frozen=True)
class Written:
    """Either `text`, or a `value` from JSON or Python."""

    name: str
    text: str | None = None
    value: Any = None

    @classmethod
    def of(cls, source: Any) -> "Written":
        """From a file, from text that is plainly no file's name, or from a value."""
        if not is_path(source):
            return cls._of_value("the solution", source.tolist() if hasattr(source, "tolist") else source)
        is_list = isinstance(source, str) and re.search(r"[\s,;]", source) and not re.search(r"\.[a-z]\w*$", source)
        if is_list and (len(source) > 250 or not Path(source).exists()):
            return cls.of_text("the solution", source)
        return cls.of_text(str(source), read_text(source))

    @classmethod
    def of_text(cls, name: str, text: str) -> "Written":
        if not text.strip():
            raise InputError(f"{name}: the solution is empty; check that it was saved completely")
        if text.lstrip()[0] not in "[{":
            return cls(name, text)
        try:
            return cls._of_value(name, json.loads(text))
        except (ValueError, RecursionError) as error:
            if re.fullmatch(r"\s*\[[^\[\]]*\]\s*", text):  # As Python or NumPy prints a list.
                return cls(name, text.strip()[1:-1].replace("'", '"'))
            raise InputError(f"{name}: this is not valid JSON ({error}); correct it") from None

    @classmethod
    def _of_value(cls, name: str, value: Any) -> "Written":
        is_our_answer = isinstance(value, Mapping) and {"status", "solution"} <= value.keys()
        return cls(name, value=value["solution"] if is_our_answer else value)

    @cached_property
    def lines(self) -> list[str]:
        return [line.strip() for line in (self.text or "").splitlines() if line.strip()]

    def under(self, key: str) -> Any:
        """The value, taken out of the object that `solve --json` puts it in."""
        value = self.value
        for wrapper in ("solution", key):
            is_wrapped = isinstance(value, Mapping) and isinstance(value.get(wrapper), Mapping | list | tuple)
            value = value[wrapper] if is_wrapped else value
        return value

    def table(self, *columns: str) -> list[tuple[str, ...]]:
        """These columns of a CSV or GeoJSON file, by its `order` where it has one. Empty if it is no such table."""
        records = [record for record in self._records if all(record.get(column) for column in columns)]
        if records and all(is_number(record.get("order", "")) for record in records):
            records.sort(key=lambda record: float(record["order"]))
        return [tuple(record[column] for column in columns) for record in records]

    @cached_property
    def _records(self) -> list[dict[str, str]]:
        if isinstance(self.value, Mapping) and self.value.get("type") == "FeatureCollection":
            found = [feature.get("properties") or {} for feature in self.value.get("features", [])]
        else:
            delimiter = max(",;\t", key=self.lines[0].count) if self.lines else ","
            found = csv.DictReader((self.text or "").strip().splitlines(keepends=True), delimiter=delimiter)
        return [
            {str(name).strip().lower(): _as_id(cell).strip() for name, cell in record.items() if cell is not None}
            for record in found
        ]

    def ids(self, key: str, column: str, known: Iterable[str] = ()) -> list[str]:
        """From a list, a table's `column`, a TSPLIB tour or plain text. A `known` id may hold spaces and commas."""
        if rows := self.table(column):
            return [cell for (cell,) in rows]
        if self.text is None:
            listed = self.under(key)
            if not isinstance(listed, list | tuple | set | range):
                raise InputError(f"{self.name}: there is no list of ids here; give one, or an object with '{key}'")
            return list(map(_as_id, listed))
        if tour := re.search(r"(?s)TOUR_SECTION\s*:?(.*?)(-1\b|EOF|\Z)", self.text):
            return tour[1].split()
        known, words = set(known), []
        for line in self.lines:
            cells = [line] if line in known else next(csv.reader([line], skipinitialspace=True))
            for cell in map(str.strip, cells):
                words += [cell] if cell in known else [word.strip('"') for word in re.split(r"[\s;]+", cell) if word]
        return words

    def plain(self) -> Any:
        """For a problem with no form of its own: JSON as it is, and text as a list, or a list for each line."""
        if self.text is None:
            return self.under("solution")
        if rows := self.table("index"):
            return [_as_value(cell) for (cell,) in rows]
        lines = [[_as_value(word) for word in re.split(r"[\s,;]+", line) if word] for line in self.lines]
        is_nested = len(lines) > 1 and max(map(len, lines)) > 1
        return lines if is_nested else [item for line in lines for item in line]


def places(ids: Iterable[Any], known: Sequence[str], noun: str, *, distinct: bool = True) -> list[int]:
    """Where each id stands among the `known` ones. Raises `InvalidSolution` at one that is unknown or repeated."""
    place_of, found, seen = {name: place for place, name in enumerate(known)}, [], set()
    for name in map(_as_id, ids):
        # Our CSV files put a quote before what a spreadsheet would take for a formula.
        place = place_of.get(name, place_of.get(name.removeprefix("'")))
        if place is None:
            raise InvalidSolution(f"there is no {noun} '{name[:40]}'; the input's ids run {known[0]} to {known[-1]}")
        if distinct and place in seen:
            raise InvalidSolution(f"the {noun} '{name}' is listed twice")
        found.append(place)
        seen.add(place)
    return found


def opened(loop: list[str]) -> list[str]:
    """Without a last stop that only repeats the first."""
    if len(loop) > 1 and loop[0] == loop[-1]:
        aside("the last id repeats the first, and closes the loop")
        return loop[:-1]
    return loop


def _as_id(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _as_value(word: str) -> Any:
    try:
        return json.loads(word)
    except ValueError:
        return word
