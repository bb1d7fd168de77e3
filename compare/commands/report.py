"""`truegap report`."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated

import pandas as pd
from typer import Argument

from ...models import InputError
from ..reporting.document import runs_table, write_report
from ..reporting.finding import finding
from ..results.references import Contradiction
from ..results.results import Results
from ..results.store import FILE_NAME, Store
from ..studies.study import study_sections
from ..suites.datasets import DataFolder
from .options import Data


@dataclass(frozen=True)
class Report:
    """A written report: its Markdown file, its opening sentences, and one row for each run."""

    path: Path
    finding: str
    runs: pd.DataFrame


def report(folder: str | PathLike[str], *, data: DataFolder = None) -> list[Report]:
    """Write reports again from stored runs. No solver runs.

    Args:
        folder: A folder that `bench` or `tune` wrote, or the one above several of them.
        data: As for `bench`. Only a built-in study that draws a public instance needs it.

    Returns:
        A `Report` for each store.

    Raises:
        InputError: There is no store here, or it cannot be read.
        Contradiction: A stored solution beats an optimum or a bound. The report is written first.
    """
    stores = sorted(Path(folder).glob(FILE_NAME)) or sorted(Path(folder).glob(f"*/{FILE_NAME}"))
    if not stores:
        raise InputError(f"{folder}: there is no {FILE_NAME} here; name a folder that truegap bench wrote")
    reports = []
    for file in stores:
        with Store(file.parent) as store:
            results = Results.load(store, store.manifest())
        reports.append(publish(results, file.parent, data))
    return reports


def publish(results: Results, folder: Path, data: DataFolder) -> Report:
    path = write_report(results, folder, study_sections(results, data))
    if results.contradictions:
        raise Contradiction("\n".join([*results.contradictions, f"See {path}."]))
    return Report(path=path, finding=finding(results), runs=runs_table(results))


def shell(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that bench wrote.")], data: Data = None
) -> None:
    """Write a report again from its stored runs."""
    announce(report(folder, data=data))


def announce(reports: list[Report]) -> None:
    for written in reports:
        print(f"{written.finding}\nReport: {written.path}")
