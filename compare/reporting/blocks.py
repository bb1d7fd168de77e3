"""The parts of a report. All text is plain, and each format escapes it in its own way."""

import base64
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


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes


Block = Heading | Paragraph | Bullets | Code | Table | Picture
_KINDS = {kind.__name__: kind for kind in (Heading, Paragraph, Bullets, Code, Table, Picture)}


def to_json(block: Block) -> dict[str, Any]:
    encoded = {"png": base64.b64encode(block.png).decode()} if isinstance(block, Picture) else {}
    return {"kind": type(block).__name__, **vars(block), **encoded}


def from_json(content: dict[str, Any]) -> Block:
    fields: Any = {name: base64.b64decode(value) if name == "png" else value for name, value in content.items()}
    return _KINDS[fields.pop("kind")](**fields)
