"""Put a report together, and write its files."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...models.formats.reading import counted
from ..results.files import safe_name, write_atomically
from ..results.records import Tuning
from ..results.results import Results
from . import plots, tables
from .blocks import Block, Bullets, Heading, Paragraph, Picture, Table, from_json
from .comparison import Comparison
from .exports import to_csv, to_html, to_latex
from .fairness import unequal_budgets
from .finding import finding
from .markdown import FIGURE_FOLDER, to_markdown
from .method import LOG_FILE, method
from .tuning import tuning_sections

_TABLE_FOLDER = "tables"


def compose(results: Results, study: Iterable[Block]) -> Iterator[Block]:
    manifest = results.manifest
    yield Heading(manifest.title, 1)
    yield Paragraph(finding(results))
    if results.contradictions:
        yield Bullets(results.contradictions)
    if results.missing:
        yield Paragraph(f"This report is incomplete: it lacks {counted(results.missing, 'run')}. Run bench again.")
    if results.runs.empty:
        return
    comparisons = [Comparison(results, group) for group in results.runs["group"].unique()]
    several = len(results.groups) > 1
    verdicts = [f"{one.group}: {text}" if several else text for one in comparisons if (text := _verdict(results, one))]
    if not several:
        yield tables.overview(results)
    if verdicts:
        yield Bullets(verdicts) if several else Paragraph(verdicts[0])
    if manifest.description:
        yield Paragraph(manifest.description)
    yield from (*study, *map(from_json, manifest.extras))
    if manifest.tuning and not results.missing:
        yield from tuning_sections(results, Tuning(**manifest.tuning))
    if several:
        yield from (Heading("Overview"), tables.overview(results))
    for comparison in comparisons:
        yield from _group(results, comparison, several)
    if results.runs["failed"].to_numpy().any():
        yield from (Heading("Failed runs"), tables.failures(results))
    yield from method(results)


def _verdict(results: Results, comparison: Comparison) -> str:
    return " ".join([comparison.verdict(), *unequal_budgets(results, comparison.runs)]) if comparison.rivals else ""


def _group(results: Results, comparison: Comparison, titled: bool) -> Iterator[Block]:
    group, runs = comparison.group, comparison.runs
    detailed = any(case.details for case in results.cases if case.group == group)
    yield Heading(group if titled else "Results")
    for solver in runs["solver"].unique() if detailed else ():
        yield from (Heading(solver, 3), tables.error_table(results, group, solver))
    yield from (Heading("Statistics", 3), *comparison.table())
    if detailed and not plots.measurable(runs).empty:
        yield from (Heading("Plots", 3), plots.convergence(results, group), plots.errors(results, group))
        yield from (*comparison.profile(), *comparison.scaling())


def write_report(results: Results, folder: Path, study: Iterable[Block]) -> Path:
    """`study` is a built-in suite's own part."""
    table = runs_table(results)
    rows = table.astype(object).where(table.notna(), "").itertuples(index=False)
    files = {"runs.csv": to_csv([table.columns, *rows])} | ({LOG_FILE: logs} if (logs := _logs(results)) else {})
    return write_document(compose(results, study), folder, files)


def _logs(results: Results) -> str:
    cases, planned = results.cases, results.manifest.planned
    titles = {case.proof_key: f"exact on {case.label}, for the reference" for case in cases}
    titles |= {key: f"{solver} on {cases[index].label}, seed {seed}" for index, solver, seed, key in planned}
    logged = ((title, results.stored.get(key or "")) for key, title in titles.items())
    return "".join(f"===== {title}: {run.status}\n{run.log.rstrip()}\n\n" for title, run in logged if run and run.log)


def write_document(blocks: Iterable[Block], folder: Path, further_files: dict[str, str] | None = None) -> Path:
    """All is drawn before anything is written, and each file is replaced whole, the page last."""
    document = list(_with_file_names(blocks))
    files: dict[str, str | bytes] = dict(further_files or {})
    for block in document:
        if isinstance(block, Picture):
            files[f"{FIGURE_FOLDER}/{block.name}.png"] = block.png
        elif isinstance(block, Table):
            files[f"{_TABLE_FOLDER}/{block.name}.csv"] = to_csv([block.header, *block.rows])
            files[f"{_TABLE_FOLDER}/{block.name}.tex"] = to_latex(block)
    files |= {"report.html": to_html(document), "report.md": to_markdown(document)}
    written = {folder / name for name in files} | {write_atomically(folder / name, files[name]) for name in files}
    for pattern in (f"{FIGURE_FOLDER}/*.png", f"{_TABLE_FOLDER}/*.csv", f"{_TABLE_FOLDER}/*.tex", LOG_FILE):
        for stale in set(folder.glob(pattern)) - written:
            with contextlib.suppress(OSError):  # A spreadsheet may hold it open.
                stale.unlink()
    return folder / "report.md"


def _with_file_names(blocks: Iterable[Block]) -> Iterator[Block]:
    taken: set[tuple[type, str]] = set()
    for block in blocks:
        if isinstance(block, Picture | Table):
            name = safe_name(block.name).lower()
            while (type(block), name) in taken:
                name += "_"
            taken.add((type(block), name))
            block = replace(block, name=name)
        yield block


def runs_table(results: Results) -> pd.DataFrame:
    return results.runs.drop(columns=["case", "key", "failed"]).round({"seconds": 6, "seconds_to_best": 6})
