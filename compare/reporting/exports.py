"""A report as one HTML page, and its tables as CSV and LaTeX."""

import base64
import csv
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from tabulate import tabulate

from .blocks import Block, Bullets, Code, Heading, Paragraph, Picture, Table

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums }
th, td { padding: 0.25rem 0.7rem; text-align: left; border-bottom: 1px solid #e4e4e4 }
th { border-bottom: 2px solid #555 }
.number { text-align: right }
td.number { white-space: nowrap }
figure { margin: 1.5rem 0 }
img { max-width: 100% }
figcaption { color: #555; font-size: 0.9rem }
pre { background: #f4f4f4; padding: 0.7rem; overflow-x: auto }
"""
# What tabulate leaves as it is, although LaTeX would misprint it or take it for an argument of the row's end.
_LATEX = str.maketrans({"|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"})


def to_html(blocks: Sequence[Block]) -> str:
    """The page needs no other file, script or network."""
    title = next((block.text for block in blocks if isinstance(block, Heading)), "")
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    body = "\n".join(map(_html, blocks))
    page = f"<head>{head}<title>{escape(title)}</title><style>{_STYLE}</style></head>\n<body>\n{body}\n</body>"
    return f'<!doctype html>\n<html lang="en">{page}</html>\n'


def _html(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level}>{escape(text)}</h{level}>"
        case Paragraph(text):
            return f"<p>{escape(text)}</p>"
        case Bullets(items):
            return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"
        case Code(text):
            return f"<pre>{escape(text)}</pre>"
        case Picture(_, caption, png):
            image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
            return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"
        case Table(_, header, rows):
            classes = [' class="number"' * numeric for numeric in block.numeric]
            lines = (
                "".join(f"<{tag}{kind}>{escape(cell)}</{tag}>" for cell, kind in zip(row, classes, strict=True))
                for tag, row in [("th", header), *(("td", row) for row in rows)]
            )
            return f'<div class="table"><table>{"".join(f"<tr>{line}</tr>" for line in lines)}</table></div>'


def to_latex(table: Table) -> str:
    """A plain tabular, which needs no package."""
    header, *rows = ([" ".join(cell.split()) for cell in row] for row in [table.header, *table.rows])
    return tabulate(rows, header, "latex", disable_numparse=True, colalign=table.alignment).translate(_LATEX) + "\n"


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    formula = isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") and cell[1:].strip(".%0123456789")
    return f"'{cell}" if formula else cell
