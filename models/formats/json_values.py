"""The shapes of JSON that several readers look for."""

from typing import Any


def is_list_of(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)


def as_rows(records: list[dict[str, Any]]) -> list[list[Any]]:
    """A header of all their keys, and a row for each."""
    header = list(dict.fromkeys(key for record in records for key in record))
    return [header, *([record.get(key) for key in header] for record in records)]
