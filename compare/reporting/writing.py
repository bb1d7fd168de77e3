"""Put a report together, and write its files."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..files import write_atomically
from ..results import Results
from ..suite import safe_name
from . import plots, tables
from .blocks import Block, Bullets, Heading, Paragraph, Picture, Table, from_json
from .finding import finding
from .markdown import FIGURE_FOLDER, to_markdown
from .method import method
from .wording import count


def compose(results: Results) -> Iterator[Block]:
    manifest = results.manifest
    yield Heading(manifest.title, 1)
    yield Paragraph(finding(results))
    if results.contradictions:
        yield Bullets(results.contradictions)
    if results.missing:
        yield Paragraph(f"This report is incomplete: it lacks {count(results.missing, 'run')}. Run bench again.")
    if results.runs.empty:
        return
    several = len(results.groups) > 1
    if not several:
        yield tables.overview(results)
    if manifest.description:
        yield Paragraph(manifest.description)
    yield from map(from_json, manifest.extras)
    if several:
        yield from (Heading("Overview"), tables.overview(results))
    for group in results.runs["group"].unique():
        yield from _group(results, group, several)
    if results.runs["failed"].to_numpy().any():
        yield from (Heading("Failed runs"), tables.failures(results))
    yield from method(results)


def _group(results: Results, group: str, titled: bool) -> Iterator[Block]:
    runs = results.runs_of(group)
    if not any(case.details for case in results.cases if case.group == group):
        return
    yield Heading(group if titled else "Results")
    for solver in runs["solver"].unique():
        yield from (Heading(solver, 3), tables.error_table(results, group, solver))
    if not plots.measurable(runs).empty:
        yield from (Heading("Plots", 3), plots.convergence(results, group), plots.errors(results, group))


def write_report(results: Results, folder: Path) -> Path:
    write_atomically(folder / "runs.csv", to_csv(runs_table(results)))
    return write_document(compose(results), folder)


def write_document(blocks: Iterable[Block], folder: Path) -> Path:
    """All is drawn before anything is written, and each file is replaced whole, the page last."""
    document = list(_with_file_names(blocks))
    files = {
        folder / FIGURE_FOLDER / f"{block.name}.png": block.png for block in document if isinstance(block, Picture)
    }
    for file, content in files.items():
        write_atomically(file, content)
    write_atomically(folder / "report.md", to_markdown(document))
    for stale in set(folder.glob(f"{FIGURE_FOLDER}/*.png")) - set(files):
        stale.unlink(missing_ok=True)
    return folder / "report.md"


def _with_file_names(blocks: Iterable[Block]) -> Iterator[Block]:
    taken: set[str] = set()
    for block in blocks:
        if isinstance(block, Picture | Table):
            name = safe_name(block.name).lower()
            while name in taken:
                name += "_"
            taken.add(name)
            block = replace(block, name=name)
        yield block


def runs_table(results: Results) -> pd.DataFrame:
    return results.runs.drop(columns=["case", "key", "failed"]).round({"seconds": 6, "seconds_to_best": 6})


def to_csv(table: Any) -> str:
    text = io.StringIO()
    rows = table.astype(object).where(table.notna(), "").itertuples(index=False)
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in [table.columns, *rows])
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    formula = isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") and cell.strip("+-.%0123456789")
    return f"'{cell}" if formula else cell
