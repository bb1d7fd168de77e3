"""The parts of a report. All text is plain, and each format escapes it in its own way."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, name: str, rows: list[dict[str, Any]]) -> "Table":
        """From rows that share their keys."""
        header = list(rows[0]) if rows else []
        return cls(name, header, [[str(row[column]) for column in header] for row in rows])

    @property
    def numeric(self) -> list[bool]:
        """Which columns to align to the right."""
        return [all(row[column][:1] in "0123456789-+<>" for row in self.rows) for column in range(len(self.header))]

    @property
    def alignment(self) -> list[str] | None:
        """The same, as tabulate takes it."""
        return ["right" if numeric else "left" for numeric in self.numeric] if self.rows else None


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes


Block = Heading | Paragraph | Bullets | Code | Table | Picture
_KINDS: dict[str, Callable[..., Block]] = {
    kind.__name__: kind for kind in (Heading, Paragraph, Bullets, Code, Table, Picture)
}


def from_json(content: dict[str, Any]) -> Block:
    """A block as a store of format 1 holds it."""
    fields = {name: value for name, value in content.items() if name != "kind"}
    return _KINDS[content["kind"]](**fields | ({"png": base64.b64decode(fields["png"])} if "png" in fields else {}))
