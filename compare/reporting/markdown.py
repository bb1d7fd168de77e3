"""A report as Markdown."""

import re
from collections.abc import Iterable

from tabulate import tabulate

from .blocks import Block, Bullets, Code, Heading, Paragraph, Picture, Table

FIGURE_FOLDER = "figures"


def to_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_render, blocks)) + "\n"


def escape(text: str) -> str:
    """Make `text` read as it is, on one line, wherever it stands."""
    text = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])|<(?![\d ])|&(?=#?\w+;)", r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"^(\d*)((?<=\d)[.)] |(?<!\d)(?:[#>]|[-+] ))", r"\1\\\2", text)


def _render(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {escape(text)}"
        case Paragraph(text):
            return escape(text)
        case Bullets(items):
            return "\n".join(f"- {escape(item)}" for item in items)
        case Code(text):
            return "\n".join(f"    {line}" for line in text.splitlines())
        case Picture(name, caption, _):
            return f"![{escape(caption)}]({FIGURE_FOLDER}/{name}.png)\n\n{escape(caption)}"
        case Table(_, header, rows):
            cells = [[escape(cell) for cell in row] for row in rows]
            return tabulate(
                cells, [escape(cell) for cell in header], "pipe", disable_numparse=True, colalign=block.alignment
            )
